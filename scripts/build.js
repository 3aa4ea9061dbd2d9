// Installs the dependencies and compiles src/, each only if it is out of date, so that any npm script works in a fresh clone.
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const modifiedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const node = (...args) => execFileSync(process.execPath, args, { stdio: ["ignore", 2, 2] });
const tsc = "node_modules/typescript/bin/tsc";

// During `npm install`, npm is still writing its record of what it installed.
const outdated =
  process.env.npm_lifecycle_event !== "prepare" &&
  modifiedAt("package-lock.json") > modifiedAt("node_modules/.package-lock.json") + 1000;
if (outdated || !existsSync(tsc)) {
  // `npm install --global <git URL>` hands its own settings down, and has not installed the compiler here.
  node(
    process.env.npm_execpath,
    "ci",
    "--ignore-scripts",
    "--include=dev",
    "--global=false",
    "--dry-run=false",
    `--prefix=${process.cwd()}`,
  );
}

const inputs = [
  ...readdirSync("src", { recursive: true }).map((file) => join("src", file)),
  "src",
  "tsconfig.json",
  "package-lock.json",
  "scripts/bundle-cli.js",
];
if (inputs.some((file) => modifiedAt(file) > modifiedAt("dist/schema.json"))) {
  rmSync("dist", { recursive: true, force: true });
  // "npm run typecheck" checks the types, which takes longer than all the rest.
  node(tsc, "--noCheck");
  await (await import("./bundle-cli.js")).bundleCli();
  const { jsonSchema } = await import("../dist/core/config/schema.js");
  writeFileSync("dist/schema.json", `${JSON.stringify(jsonSchema(), undefined, 2)}\n`);
}
