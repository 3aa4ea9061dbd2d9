// Merges the example config, shows the result's history, and sends a commit back to one of the sources.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

const EXAMPLE = "monorepo.config.example.json";

function run(command, args, input) {
  const { status } = spawnSync(command, args, { input, stdio: ["pipe", "inherit", "inherit"] });
  if (status !== 0) process.exit(status ?? 1);
}

const mergeRepos = (...args) => run(process.execPath, ["dist/cli/main.js", ...args]);
const git = (dir, ...args) => run("git", ["--no-pager", "-C", dir, ...args]);
const showLog = (dir, ...args) =>
  git(dir, "log", "--graph", "--date-order", "--date=short", "--format=%C(auto)%h %cd %s%d", ...args);

mergeRepos(EXAMPLE, "--force");
console.log("\nThe interleaved history:\n");
showLog("monorepo", "--branches");

// The example's sources are streams, and git can push only to a repository. All this happens in copies.
const scratch = mkdtempSync(join(tmpdir(), "merge-repos-demo-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));
const [api, clone, config] = ["api.git", "monorepo", "config.json"].map((name) => join(scratch, name));
git(".", "init", "--quiet", "--bare", "--initial-branch=main", api);
run("git", ["-C", api, "fast-import", "--quiet"], readFileSync("fixtures/api.fi"));
git(".", "clone", "--quiet", "monorepo", clone);
const { defaults, repos } = JSON.parse(readFileSync(EXAMPLE, "utf8"));
const [first, ...others] = repos.map((repo) => ({ ...repo, url: resolve(repo.url) }));
writeFileSync(
  config,
  JSON.stringify({ defaults, repos: [{ ...first, url: "api.git", exportTo: "api.git" }, ...others] }),
);

console.log(
  "\nOne commit in the monorepo changes api and web. Its part for api goes back, on top of api's own hashes:\n",
);
for (const dir of ["services/api", "apps/web"]) writeFileSync(join(clone, dir, "SUPPORT.md"), "Ask in the monorepo.\n");
git(clone, "add", "--all");
git(
  clone,
  "-c",
  "user.name=Demo",
  "-c",
  "user.email=demo@example.com",
  "-c",
  "commit.gpgSign=false",
  "commit",
  "--quiet",
  "--no-verify",
  "--message=Say where to ask",
);
mergeRepos("export", config);
console.log();
showLog(api, "--max-count=2", "--stat", "main");
