import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";

export const CLI = fileURLToPath(new URL("../dist/cli/main.js", import.meta.url));
const PEAK = fileURLToPath(new URL("peak-memory.cjs", import.meta.url));
const EXPRESSIONS = ["token==>ticket", "regex:(?i)pass(word)=\\w+==>pass\\1=hidden"];
export const FILTERS = { exclude: ["docs/"], replaceText: EXPRESSIONS };

export function seconds(work) {
  const start = performance.now();
  work();
  return (performance.now() - start) / 1000;
}

export function freshFolder(folder) {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  // Otherwise the next contender's first fsync waits for what the last one wrote, and for its removal.
  execFileSync("sync");
  return folder;
}

export function bytesIn(folder) {
  const files = readdirSync(folder, { recursive: true }).map((name) => statSync(join(folder, name)));
  return files.reduce((total, file) => total + (file.isFile() ? file.size : 0), 0);
}

/** One whole run of merge-repos in `folder`. */
export function mergeRepos(folder, config, ...flags) {
  writeFileSync(join(folder, "config.json"), JSON.stringify(config));
  const options = { cwd: folder, stdio: "pipe", maxBuffer: 1 << 30 };
  const time = seconds(() =>
    execFileSync(process.execPath, ["--require", PEAK, CLI, "config.json", ...flags], options),
  );
  const peak = Number(readFileSync(join(folder, "peak-memory"), "utf8"));
  return { time, peak, bytes: bytesIn(join(folder, "monorepo/.git")) };
}

/** What people do without it: filter each source with git-filter-repo, then fetch and merge them all. */
export function peer(folder, repos, filtered) {
  const identity = ["-c", "user.name=Bench", "-c", "user.email=bench@example.com"];
  const git = (dir, ...args) => execFileSync("git", [...identity, ...args], { cwd: join(folder, dir), stdio: "pipe" });
  writeFileSync(join(folder, "expressions"), EXPRESSIONS.join("\n"));
  const filters = filtered ? ["--invert-paths", "--path", "docs/", "--replace-text", "../expressions"] : [];
  const time = seconds(() => {
    git(".", "init", "-b", "main", "monorepo");
    git("monorepo", "commit", "--allow-empty", "-m", "Start");
    for (const repo of repos) {
      const name = basename(repo, ".git");
      git(".", "clone", "--bare", repo, `${name}.git`);
      git(
        `${name}.git`,
        "filter-repo",
        "--force",
        "--quiet",
        ...filters,
        "--to-subdirectory-filter",
        name,
        "--tag-rename",
        `:${name}/`,
      );
      git("monorepo", "fetch", "--quiet", "--tags", `../${name}.git`, "HEAD");
      git("monorepo", "merge", "--quiet", "--allow-unrelated-histories", "--no-edit", "FETCH_HEAD");
    }
  });
  return { time, bytes: bytesIn(join(folder, "monorepo/.git")) };
}
