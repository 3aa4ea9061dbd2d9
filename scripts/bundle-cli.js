import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { rolldown } from "rolldown";

/** These packages are loaded only for remote sources, a forge, a terminal, non-ASCII text or files to parse, so they stay in node_modules. */
const ON_DEMAND = [
  "simple-git",
  "p-retry",
  "listr2",
  "string-width",
  "smol-toml",
  "semver",
  /^@(octokit|gitbeaker)\//,
  /^micromark/,
];

/**
 * Replaces dist/cli with a few files that hold all that the command line loads. Node.js takes longer to find and read
 * hundreds of modules than to run them. The library stays as the compiler wrote it.
 */
export async function bundleCli() {
  const bundle = await rolldown({ input: "dist/cli/main.js", platform: "node", external: ON_DEMAND });
  const { output } = await bundle.generate({ format: "esm", chunkFileNames: "[name].js", comments: false });
  await bundle.close();
  for (const file of readdirSync("dist/cli")) rmSync(join("dist/cli", file));
  for (const { fileName, code, isEntry } of output)
    writeFileSync(join("dist/cli", fileName), code, { mode: isEntry ? 0o755 : 0o644 });
  writeFileSync("dist/cli/LICENSES.txt", licenses(output.flatMap(({ moduleIds }) => moduleIds)));
}

/** The bundled packages' licenses ask that their notices go with every copy. */
function licenses(modules) {
  const packages = modules.map((path) => /^.*node_modules[/\\]((?:@[^/\\]+[/\\])?[^/\\]+)/.exec(path)).filter(Boolean);
  const notices = [...new Map(packages.map(([folder, name]) => [folder, name]))].map(([folder, name]) => {
    const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
    if (!file) throw new Error(`${name} has no license file, so it cannot be bundled.`);
    return `# ${name}\n\n${readFileSync(join(folder, file), "utf8").trim()}\n`;
  });
  return notices.sort().join("\n");
}
