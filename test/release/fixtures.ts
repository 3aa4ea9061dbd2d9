import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { git, gitBytes } from "../helpers/git.js";
import { ROOT } from "../helpers/sandbox.js";

export const RELEASES = ["3c82fb1", "36b0295"];

export const fixturePath = (release, ...parts) => join(ROOT, "fixtures", `release-${release}`, ...parts);
export const fixture = (release, path) => readFileSync(fixturePath(release, path), "utf8");

/** Makes a repository of a release's stream. One whose name ends in `.git` is bare. */
export function restoreRepository(dir, release, stream) {
  const isBare = dir.endsWith(".git");
  git(dirname(dir), "init", "--template=", ...(isBare ? ["--bare"] : []), "-b", "main", dir);
  gitBytes(dir, ["fast-import", "--quiet"], readFileSync(fixturePath(release, `${stream}.fi`)));
  if (!isBare) git(dir, "reset", "--hard");
}
