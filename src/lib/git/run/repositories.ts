import { existsSync, readFileSync, realpathSync } from "node:fs";
import { mkdir, writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { alwaysQuotePath } from "../../stream/path-quoting.js";
import type { ObjectFormat } from "../format/object-id.js";
import { Git } from "./git.js";
import type { Processes } from "./processes.js";

export interface Repository {
  git: Git;
  /** The folder with the objects and shared refs. It differs from `git.dir` in a linked work tree. */
  commonDir: string;
  workTree: string | undefined;
  shallow: boolean;
}

/** Opens the repository at exactly this folder, never one above it. */
export async function openRepository(path: string, processes: Processes): Promise<Repository | undefined> {
  const hasWorkTree = existsSync(join(path, ".git"));
  if (!hasWorkTree && !(existsSync(join(path, "HEAD")) && existsSync(join(path, "objects")))) return undefined;
  const probe = new Git(hasWorkTree ? join(path, ".git") : path, processes);
  const workTree = hasWorkTree ? path : undefined;
  if (isPlainGitDir(probe.dir)) {
    const real = realpathSync(probe.dir);
    return { git: new Git(real, processes), commonDir: real, workTree, shallow: false };
  }
  const flags = ["--show-object-format", "--is-shallow-repository", "--absolute-git-dir", "--git-common-dir"];
  const [format, shallow, dir, commonDir] = await probe.list(["rev-parse", ...flags]);
  // Git for Windows prints forward slashes, and these folders are compared with others.
  return {
    git: new Git(resolve(dir!), processes, format as ObjectFormat),
    commonDir: resolve(commonDir!),
    workTree,
    shallow: shallow === "true",
  };
}

/** Whether a git directory is certainly SHA-1, not shallow and not a linked work tree, which saves asking git. */
function isPlainGitDir(dir: string): boolean {
  const has = (name: string): boolean => existsSync(join(dir, name));
  if (!["HEAD", "objects", "refs"].every(has) || has("commondir") || has("shallow")) return false;
  return !mayHaveSetting(dir, /objectformat/i);
}

/** Whether a git directory's own config has one of these words. If it has none, git need not be asked for that setting. */
export function mayHaveSetting(dir: string, words: RegExp): boolean {
  try {
    return words.test(readFileSync(join(dir, "config"), "latin1"));
  } catch {
    // The config cannot be read. Git is asked instead, and gives the better error message.
    return true;
  }
}

/**
 * Creates an empty bare repository that can read the objects of `alternates`. Their config, hooks, grafts and promisor
 * remotes do not apply in it, and what is written to it leaves them untouched.
 */
export async function createView(
  dir: string,
  processes: Processes,
  format: ObjectFormat,
  alternates: readonly string[],
): Promise<Git> {
  await mkdir(join(dir, "objects", "info"), { recursive: true });
  const extension = format === "sha1" ? "" : `[extensions]\nobjectformat = ${format}\n`;
  await Promise.all([
    mkdir(join(dir, "refs")),
    mkdir(join(dir, "objects", "pack")),
    writeFile(join(dir, "HEAD"), "ref: refs/heads/main\n"),
    writeFile(join(dir, "config"), `[core]\nrepositoryformatversion = 1\nbare = true\n${extension}`),
    writeAlternates(dir, alternates),
  ]);
  return new Git(dir, processes, format);
}

export async function writeAlternates(gitDir: string, alternates: readonly string[]): Promise<void> {
  const lines = alternates.map((alternate) => `${alwaysQuotePath(join(alternate, "objects"))}\n`);
  await writeFile(join(gitDir, "objects", "info", "alternates"), lines.join(""));
}

/** Creates a repository for people to use. `git init` makes it, so that its config suits the file system. */
export async function initRepository(
  path: string,
  processes: Processes,
  { format, branch, bare }: { format: ObjectFormat; branch: string; bare: boolean },
): Promise<Repository> {
  const flags = ["--quiet", "--template=", `--object-format=${format}`, `--initial-branch=${branch}`];
  // The refs are written as a packed-refs file, whatever a newer git would choose.
  const env = { GIT_DEFAULT_REF_FORMAT: "files" };
  await new Git("", processes).run(["init", ...flags, ...(bare ? ["--bare"] : []), "--", path], { env });
  const dir = bare ? path : join(path, ".git");
  await Promise.all(["hooks", "info"].map((folder) => mkdir(join(dir, folder), { recursive: true })));
  return { git: new Git(dir, processes, format), commonDir: dir, workTree: bare ? undefined : path, shallow: false };
}
