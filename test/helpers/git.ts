import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { toBytes, toText } from "../../src/lib/text/bytes.js";
import { TEST_SETTINGS } from "./git-settings.js";

export function gitBytes(dir, args, input?) {
  return execFileSync("git", [...TEST_SETTINGS, "-C", dir, ...args], { input, maxBuffer: 1 << 30, stdio: "pipe" });
}

export const git = (dir, ...args) => toText(gitBytes(dir, args)).replace(/\n$/, "");
export const lines = (dir, ...args) =>
  git(dir, ...args)
    .split(args.includes("-z") ? "\0" : "\n")
    .filter(Boolean);
export const subjects = (dir, ...args) =>
  lines(dir, "log", "--reverse", "--topo-order", "--format=%s", ...args).join(" ");
export const timeline = (dir, rev = "main") => subjects(dir, "--first-parent", rev);
export const paths = (dir, rev = "main") => lines(dir, "ls-tree", "-r", "-z", "--name-only", rev);
export const refNames = (dir) => lines(dir, "for-each-ref", "--format=%(refname)", "refs/heads", "refs/tags");
export const allRefs = (dir) => git(dir, "for-each-ref");
export const show = (dir, name) => toText(gitBytes(dir, ["cat-file", "-p", name]));
export const messageOf = (dir, rev) => show(dir, rev).split("\n\n").slice(1).join("\n\n");
export const gitStatus = (dir) => git(dir, "status", "--porcelain");

/** Git itself, for a script that stands in its place on the PATH. */
export const REAL_GIT = `${git(".", "--exec-path")}/git`;

/** Like `show` for many blobs, commits or tags, with one process. */
export const showAll = (dir, names) => readObjects(dir, names).map((bytes) => toText(bytes));

export function readObjects(dir, names) {
  const output = gitBytes(dir, ["cat-file", "--batch=%(objectsize)"], names.map((name) => `${name}\n`).join(""));
  let at = 0;
  return names.map((name) => {
    const start = output.indexOf("\n", at) + 1;
    const size = Number(output.toString("latin1", at, start));
    if (Number.isNaN(size)) throw new Error(`${dir} has no ${name}`);
    at = start + size + 1;
    return output.subarray(start, start + size);
  });
}

/** Every object, reachable or not. */
export const allObjects = (dir) => gitBytes(dir, ["cat-file", "--batch-all-objects", "--batch"]).toString("latin1");

/** What git has against a repository: faults and unreachable objects. */
export function fsck(dir) {
  const { stdout, stderr } = spawnSync(
    "git",
    [...TEST_SETTINGS, "-C", dir, "fsck", "--strict", "--unreachable", "--no-reflogs"],
    {
      encoding: "utf8",
    },
  );
  return (stdout + stderr).trim();
}

export function write(dir, files) {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    writeFileSync(join(dir, path), typeof text === "string" ? toBytes(text) : text);
  }
}

/** The contents of every file below a folder, by its path. */
export function readAll(dir) {
  const files = readdirSync(dir, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));
  return Object.fromEntries(files.map((file) => [relative(dir, file), readFileSync(file, "latin1")]));
}

/** A person's commit in a work tree. */
export function commitFiles(dir, message, files) {
  write(dir, files);
  git(dir, "add", "-A");
  git(dir, "commit", "-m", message);
  return git(dir, "rev-parse", "HEAD");
}

/** Whether a program is there. If not, it says that its tests are skipped. */
export function installed(command, ...args) {
  const found = spawnSync(command, args).status === 0;
  if (!found) process.stderr.write(`Skipping the tests that need ${command}: it is not installed.\n`);
  return found;
}

/** Whether the git on the PATH has this version or a later one. If not, it says that the tests for it are skipped. */
export function gitIsAtLeast(version) {
  const isNewEnough = /[\d.]+/.exec(git(".", "version"))[0].localeCompare(version, "en", { numeric: true }) >= 0;
  if (!isNewEnough) process.stderr.write(`Skipping the tests that need git ${version}.\n`);
  return isNewEnough;
}
