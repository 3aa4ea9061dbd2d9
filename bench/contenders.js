import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";

export const CLI = fileURLToPath(new URL("../dist/cli/main.js", import.meta.url));
const PEAK = fileURLToPath(new URL("peak-memory.cjs", import.meta.url));
const LIBRARY = fileURLToPath(new URL("library.js", import.meta.url));

/** GNU time reports the largest of a process and all that it started. */
const HAS_GNU_TIME = spawnSync("time", ["--format=%M", "true"]).status === 0;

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
export const mergeRepos = (folder, config, ...flags) => measure(folder, config, [CLI, "config.json", ...flags]);

/** The same by a program that uses the library. */
export const mergeWithLibrary = (folder, config) => measure(folder, config, [LIBRARY]);

function measure(folder, config, args) {
  writeFileSync(join(folder, "config.json"), JSON.stringify(config));
  const timer = HAS_GNU_TIME ? ["time", "--format=%M", "--output=largest-process"] : [];
  const [program, ...rest] = [...timer, process.execPath, "--require", PEAK, ...args];
  const time = seconds(() => execFileSync(program, rest, { cwd: folder, stdio: "pipe", maxBuffer: 1 << 30 }));
  const numberIn = (file) => Number(readFileSync(join(folder, file), "utf8"));
  return {
    time,
    peak: numberIn("peak-memory"),
    largest: HAS_GNU_TIME ? numberIn("largest-process") * 1024 : undefined,
    bytes: bytesIn(join(folder, config.bare ? "monorepo" : "monorepo/.git")),
  };
}

/** What people do without it: filter each source with git-filter-repo, then fetch and merge them all. */
export function peer(folder, repos, { exclude = [], replaceText = [], rename = {}, stripBlobsBiggerThan }) {
  const identity = ["-c", "user.name=Bench", "-c", "user.email=bench@example.com"];
  const git = (dir, ...args) => execFileSync("git", [...identity, ...args], { cwd: join(folder, dir), stdio: "pipe" });
  writeFileSync(join(folder, "expressions"), replaceText.join("\n"));
  const filters = [
    ...(exclude.length > 0 ? ["--invert-paths", ...exclude.flatMap((path) => ["--path", path])] : []),
    ...(replaceText.length > 0 ? ["--replace-text", "../expressions"] : []),
    ...Object.entries(rename).flatMap(([from, to]) => ["--path-rename", `${from}:${to}`]),
    ...(stripBlobsBiggerThan ? ["--strip-blobs-bigger-than", stripBlobsBiggerThan] : []),
  ];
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

/** git-lfs alone, in a clone whose making is not timed. It leaves pointers in the work tree, and checks nothing. */
export function migrateToLfs(folder, repo, pattern) {
  execFileSync("git", ["clone", "--quiet", repo, folder]);
  execFileSync("sync");
  const args = ["lfs", "migrate", "import", "--everything", `--include=${pattern}`];
  return { time: seconds(() => execFileSync("git", args, { cwd: folder, stdio: "pipe" })) };
}

/** Runs a command. With GNU time, it also counts the CPU time of all that this starts. */
export function timed(folder, ...command) {
  const [program, ...args] = [...(HAS_GNU_TIME ? ["time", "--format=%U %S", "--output=cpu-time"] : []), ...command];
  const time = seconds(() => execFileSync(program, args, { cwd: folder, stdio: "pipe" }));
  const [user, system] = HAS_GNU_TIME ? readFileSync(join(folder, "cpu-time"), "utf8").split(" ").map(Number) : [];
  return { time, cpu: user + system };
}

/** An empty repository to push to. */
export function emptyServer(path) {
  execFileSync("git", ["init", "--quiet", "--bare", "--initial-branch=main", freshFolder(path)]);
  execFileSync("git", ["-C", path, "config", "receive.autogc", "false"]);
  return path;
}
