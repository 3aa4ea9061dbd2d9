import { rm } from "node:fs/promises";
import { toBytes } from "../../text/bytes.js";
import { PORTABLE_PATHS } from "../run/environment.js";
import type { GitOptions } from "../run/git-process.js";
import type { Git } from "../run/git.js";
import type { TreeEntry } from "./trees.js";

/** Makes an index with just these files, and gives the options with which git uses it. */
export async function writeScratchIndex(git: Git, files: readonly TreeEntry[], path: string): Promise<GitOptions> {
  const options = { env: { GIT_INDEX_FILE: path }, config: PORTABLE_PATHS };
  await rm(path, { force: true });
  const entries = files.map(({ mode, id, name }) => `${mode} ${id}\t${name}\0`);
  await git.run(["update-index", "-z", "--index-info"], { ...options, input: toBytes(entries.join("")) });
  return options;
}
