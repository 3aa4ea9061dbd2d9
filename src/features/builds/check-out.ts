import { constants, copyFile, mkdir } from "node:fs/promises";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { messageOf } from "../../lib/errors.js";
import type { Remote } from "../../lib/git/network/remote.js";
import { HEADS, type Refs, refsUnder, TAGS } from "../../lib/git/refs/refs.js";
import { initRepository, type Repository, writeAlternates } from "../../lib/git/run/repositories.js";
import { listLfsPointers } from "../../lib/lfs/pointers.js";
import { hasLfsObject, installLfs, KEEP_POINTERS, lfsObjectPath, requireLfs } from "../../lib/lfs/store.js";
import { formatCount, formatList } from "../../lib/text/display.js";

/** What a fresh clone is made from. None of it is written to. */
export interface Original {
  readonly repository: Repository;
  readonly refs: Refs;
  /** The short name of the branch to check out, and the commit to put it at. */
  readonly branch: string;
  readonly commit: string;
  /** What relative submodule URLs start at. It has no credentials, as the projects' commands can read it. */
  readonly url: string;
  /** Where LFS objects may be: in folders on this machine, and else on a server. */
  readonly lfsStores: readonly string[];
  readonly lfsRemote: Remote | undefined;
}

/**
 * Makes what "git clone" would, but borrows the objects, and without submodules. It returns a sentence if some files
 * had to stay LFS pointers.
 */
export async function checkOut(original: Original, path: string): Promise<string | undefined> {
  const { repository, refs, branch, commit, url } = original;
  const { processes, format } = repository.git;
  const clone = await initRepository(path, processes, { format, branch, bare: false });
  const { git } = clone;
  await writeAlternates(git.dir, [repository.commonDir]);
  const branches = [...refsUnder(refs, HEADS), [HEADS + branch, commit] as const];
  const wanted = new Map([
    ...refsUnder(refs, TAGS),
    ...branches.map(([ref, id]) => [`refs/remotes/origin/${ref.slice(HEADS.length)}`, id] as const),
    [HEADS + branch, commit],
  ]);
  await git.run(["update-ref", "--stdin"], { input: Array.from(wanted, ([ref, id]) => `create ${ref} ${id}`) });
  await git.run(["config", "--", "remote.origin.url", url]);
  // A release script that a test runs by accident must not reach the real repository.
  await git.run(["config", "remote.origin.pushurl", join(git.dir, "no-push")]);
  const lacking = await addLfsObjects(original, clone);
  // git-lfs would ask the server once more for each object that is missing, with no limit on the time.
  const config = [`lfs.url=${pathToFileURL(git.dir).href}`];
  await git.run(["read-tree", "-u", "--reset", commit], { workTree: path, env: KEEP_POINTERS, config });
  return lacking;
}

async function addLfsObjects(
  { commit, lfsStores, lfsRemote }: Original,
  clone: Repository,
): Promise<string | undefined> {
  const { git } = clone;
  const pointers = await listLfsPointers(git, [`${commit}^{tree}`]);
  if (pointers.length === 0) return undefined;
  await requireLfs(git, "so that the tests get the real files");
  await installLfs(clone);
  const own = join(git.dir, "lfs");
  for (const pointer of pointers) {
    const store = lfsStores.find((each) => hasLfsObject(each, pointer));
    if (!store) continue;
    await mkdir(dirname(lfsObjectPath(own, pointer.oid)), { recursive: true });
    await copyFile(lfsObjectPath(store, pointer.oid), lfsObjectPath(own, pointer.oid), constants.COPYFILE_FICLONE);
  }
  const findMissing = (): string[] => pointers.flatMap((each) => (hasLfsObject(own, each) ? [] : each.path));
  // The user's config may name another store, which "git lfs fetch" would then fill.
  await git.run(["config", "lfs.storage", own]);
  let failure = "";
  if (findMissing().length > 0)
    await lfsRemote
      ?.run(git.dir, ["lfs", "fetch"], [commit])
      .catch((error: unknown) => (failure = ` ${messageOf(error)}`));

  const missing = findMissing();
  if (missing.length === 0) return undefined;
  return `${formatCount(missing.length, "LFS object")} could not be found, so the tests ran with pointer files for ${formatList(missing)}.${failure}`;
}
