import { spawnSync } from "node:child_process";
import { devNull } from "node:os";
import { TEST_SETTINGS } from "../helpers/git-settings.js";

// The helpers' git decodes with code from src/. These tests judge src/, so they run git by themselves.

/** Taken once, so that the settings which a test gives to the tool never reach the git that judges it. */
const ENVIRONMENT = { ...process.env, XDG_CONFIG_HOME: devNull, GIT_EDITOR: "true", LC_ALL: "C" };

export function git(dir, args, options?) {
  const { ok, stdout, stderr } = tryGit(dir, args, options);
  if (!ok) throw new Error(`git ${args.join(" ")} failed in ${dir}:\n${stdout}\n${stderr}`);
  return stdout;
}

export function tryGit(dir, args, { input, env, encoding = "utf8" } = {}) {
  const { status, stdout, stderr, error } = spawnSync(
    "git",
    [...TEST_SETTINGS, "-C", dir, "-c", "gc.auto=0", ...args],
    {
      input,
      env: { ...ENVIRONMENT, ...env },
      maxBuffer: 1 << 30,
    },
  );
  if (error) throw error;
  return { ok: status === 0, status, stdout: stdout.toString(encoding).replace(/\n$/, ""), stderr: `${stderr}` };
}

export const lines = (dir, args, options?) =>
  git(dir, args, options)
    .split(args.includes("-z") ? "\0" : "\n")
    .filter(Boolean);

export const isAncestor = (dir, older, newer) => tryGit(dir, ["merge-base", "--is-ancestor", older, newer]).ok;

/** The object of each ref, by its full name. */
export const readRefs = (dir) =>
  new Map(lines(dir, ["for-each-ref", "--format=%(refname) %(objectname)"]).map((row) => row.split(" ")));

/** `<mode> <id>` of each file, by its path. */
export const readFiles = (dir, tree) =>
  new Map(
    lines(dir, ["ls-tree", "-r", "-z", tree]).map((row) => {
      const [, mode, id, path] = /^(\d+) \w+ (\w+)\t(.*)$/s.exec(row);
      return [path, `${mode} ${id}`];
    }),
  );

/** The id that each name, such as `main:api`, stands for; undefined where there is none. */
export function resolveAll(dir, names) {
  if (names.length === 0) return [];
  const rows = lines(dir, ["cat-file", "--batch-check=%(objectname)"], { input: `${names.join("\n")}\n` });
  return rows.map((row) => (row.endsWith(" missing") ? undefined : row));
}
