import { writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { execa } from "execa";
import { ROOT } from "../../helpers/sandbox.js";

export const json = (value) => `${JSON.stringify(value, undefined, 2)}\n`;
export const npmPackage = (name, more = {}) => json({ name, version: "1.2.0", ...more });

/** Makes a source with one commit for each key, and merges them all. `dirs` has the folders that are not named like their repo. */
export function mergeProjects(box, sources, { dirs = {}, ...config } = {}) {
  for (const [name, files] of Object.entries(sources)) box.repo(name).commit(`Start ${name}`, files);
  const repos = Object.keys(sources).map((name) => ({ url: name, dir: dirs[name] ?? name }));
  return box.merge({ repos, hoist: ["workspaces"], ...config });
}

export const itemsOf = (report, code?) =>
  report.todo.flatMap(({ items }) => items).filter((item) => item.code === (code ?? item.code));

/** Where the items of a code point, as `file` or `file:line`. */
export const placesOf = (report, code?) =>
  itemsOf(report, code).map(({ file = "", line }) => (line ? `${file}:${line}` : file));

export const PNPM = join(ROOT, "node_modules/.bin/pnpm");
export const YARN = join(ROOT, "node_modules/.bin/yarn");

/** Runs a build tool in a folder of the output, with no network and none of the user's settings. Returns its stdout. */
export async function runTool(box, dir, command, ...args) {
  writeFileSync(
    box.path("npmrc"),
    "offline=true\naudit=false\nupdate-notifier=false\nmanage-package-manager-versions=false\n",
  );
  const env = {
    PATH: process.env.PATH,
    HOME: box.path("home"),
    npm_config_userconfig: box.path("npmrc"),
    YARN_ENABLE_NETWORK: "0",
    YARN_ENABLE_TELEMETRY: "0",
    GOPROXY: "off",
    GOTOOLCHAIN: "local",
    CGO_ENABLED: "0",
    CARGO_NET_OFFLINE: "true",
    RUSTUP_HOME: process.env.RUSTUP_HOME ?? join(homedir(), ".rustup"),
  };
  return (await execa(command, args, { cwd: join(box.out, dir), env, extendEnv: false })).stdout;
}
