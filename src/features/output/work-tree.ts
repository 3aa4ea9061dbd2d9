// Refs move in one step, but a work tree cannot. A journal says which commits it lies between, so that the run after a
// kill can tell a half-done checkout from people's changes, and finish it.

import { existsSync, lstatSync } from "node:fs";
import { copyFile, readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { refuse } from "../../core/refusal.js";
import { invalidateRecords, recordPath, writeRecord } from "../../core/state/map-files.js";
import { messageOf } from "../../lib/errors.js";
import { emptyTree } from "../../lib/git/format/object-id.js";
import { fileOf } from "../../lib/git/history/revisions.js";
import { changedPaths } from "../../lib/git/objects/diff-trees.js";
import { removeRefLocks } from "../../lib/git/refs/ref-storage.js";
import { checkedOutRef } from "../../lib/git/refs/refs.js";
import { type RefUpdate, swapRefs } from "../../lib/git/refs/swap-refs.js";
import type { Repository } from "../../lib/git/run/repositories.js";
import { toBytes } from "../../lib/text/bytes.js";
import { formatList } from "../../lib/text/display.js";
import { shortRef } from "../../lib/text/ref-name.js";
import { inWorkTree, isAsCheckedOut, workTreeStatus } from "../../lib/work-tree/edits.js";
import { findOperations, howToEnd } from "../../lib/work-tree/operations.js";
import { emptySubmodules } from "./submodule-checkouts.js";

/** The commits that a work tree is being moved between. The journal holds this, or `{}` if only other refs move. */
interface Checkout {
  from: string;
  to: string;
}

const journalPath = ({ commonDir }: Repository): string => recordPath(commonDir, "journal.json");
const READ_TREE = ["read-tree", "-m", "-u", "--no-recurse-submodules"];

/** Refuses a work tree in which someone is in the middle of something. Untracked files matter only if they are in the way. */
export async function requireNoEdits(repository: Repository, path: string): Promise<void> {
  const { edited } = await workTreeStatus(repository);
  if (edited.length > 0 && !existsSync(join(repository.git.dir, "index")))
    refuse(`${path} has nothing checked out. Run "git checkout" in it, or use a bare clone.`);
  const operation = (await findOperations(repository)).find(({ gitDir }) => gitDir === repository.git.dir);
  if (operation && (edited.length > 0 || operation.name === "merge"))
    refuse(`${path} has uncommitted changes, in an unfinished ${operation.name}. ${howToEnd(operation)}`);
  if (edited.length > 0)
    refuse(`${path} has uncommitted changes (${formatList(edited, 3)}). Commit or stash them first.`);
}

/** Moves refs all at once, and then the work tree if its branch is among them. Call `endTransaction` afterwards. */
export async function moveRefsAndWorkTree(repository: Repository, updates: readonly RefUpdate[]): Promise<void> {
  const { git, workTree } = repository;
  const head = workTree && (await checkedOutRef(git));
  await requireIdleBranches(repository, updates, head);
  const moving = updates.find(({ ref }) => ref === head);
  const checkout = moving?.to ? { from: moving.from ?? emptyTree(git.format), to: moving.to } : undefined;

  await writeRecord(journalPath(repository), JSON.stringify(checkout ?? {}));
  let untouched: readonly string[] = [];
  try {
    if (checkout) await emptySubmodules(repository, checkout.from, checkout.to);
    if (checkout) untouched = await rehearse(repository, checkout);
    await swapRefs(repository, updates);
  } catch (error) {
    await endTransaction(repository);
    throw error;
  }
  if (!checkout || !workTree) return;
  // Git will not replace a file that it calls modified, but does not mind one that is missing.
  for (const path of untouched) await rm(toBytes(join(workTree, path)), { force: true });
  await git.run([...READ_TREE, checkout.from, checkout.to], inWorkTree(repository));
}

/** Runs `work`, which moves no checked-out branch, so that the run after a kill clears the locks that it leaves. */
export async function withJournal(repository: Repository, work: () => Promise<void>): Promise<void> {
  await writeRecord(journalPath(repository), "{}");
  await work().finally(() => endTransaction(repository));
}

export async function endTransaction(repository: Repository): Promise<void> {
  await rm(journalPath(repository), { force: true });
}

/** Clears up after an update that was killed. */
export async function recoverWorkTree(repository: Repository): Promise<void> {
  const { git, commonDir, workTree } = repository;
  if (!existsSync(journalPath(repository))) return;
  const { from, to } = JSON.parse(await readFile(journalPath(repository), "utf8")) as Partial<Checkout>;
  await Promise.all([removeRefLocks(git, commonDir), rm(join(git.dir, "index.lock"), { force: true })]);

  if (workTree && from && to && (await git.text(["rev-parse", "--verify", "--quiet", "HEAD"], { allow: [1] })) === to) {
    const edited = await findEditsDuring(repository, workTree, { from, to });
    if (edited.length > 0) {
      refuse(
        `An earlier update was killed during its checkout, and there are uncommitted changes too (${formatList(edited, 3)}). Copy what you need, run "git reset --hard", and update again.`,
      );
    }
    await git.run(["read-tree", "--reset", "-u", "--no-recurse-submodules", to], inWorkTree(repository));
  }
  await invalidateRecords(commonDir);
  await endTransaction(repository);
}

/** The files that are neither as before a checkout nor as after it, nor were being written when it was killed. */
async function findEditsDuring(repository: Repository, workTree: string, { from, to }: Checkout): Promise<string[]> {
  const { git } = repository;
  const differingFrom = (commit: string): Promise<string[]> =>
    git.list(["diff", "-z", "--name-only", "--no-renames", "--ignore-submodules", commit], inWorkTree(repository));
  const isAsIn = async (commit: string, path: string): Promise<boolean> => {
    const blob = await fileOf(git, commit, path);
    return blob !== undefined && isAsCheckedOut(repository, path, blob);
  };
  const [notOld, updated] = [new Set(await differingFrom(from)), new Set(await changedPaths(git, from, to))];
  const edited: string[] = [];
  for (const path of (await differingFrom(to)).filter((each) => notOld.has(each))) {
    const isCutShort = updated.has(path) && !lstatSync(toBytes(join(workTree, path)), { throwIfNoEntry: false })?.size;
    if (!isCutShort && !(await isAsIn(from, path)) && !(await isAsIn(to, path))) edited.push(path);
  }
  return edited;
}

/** Refuses if a checkout would overwrite anything of anyone's. Returns the files that it changes and git wrongly calls modified. */
async function rehearse(repository: Repository, checkout: Checkout): Promise<string[]> {
  const { git, commonDir } = repository;
  const options = inWorkTree(repository);
  await git.run(["update-index", "-q", "--refresh", "--ignore-submodules"], options);
  const { untouched } = await workTreeStatus(repository);
  const changing = new Set(untouched.length > 0 ? await changedPaths(git, checkout.from, checkout.to) : []);
  const toReplace = untouched.filter((path) => changing.has(path));

  // Those files would stop the rehearsal too, so it starts from a copy of the index that has them as they are.
  const index = recordPath(commonDir, "rehearsal-index");
  const inCopy =
    toReplace.length > 0
      ? { ...options, env: { ...options.env, GIT_INDEX_FILE: index }, config: ["core.safecrlf=false"] }
      : options;
  try {
    let { from } = checkout;
    if (toReplace.length > 0) {
      await copyFile(join(git.dir, "index"), index);
      await git.run(["update-index", "--force-remove", "-z", "--stdin"], { ...inCopy, input: toNulList(toReplace) });
      await git.run(["update-index", "--add", "-z", "--stdin"], { ...inCopy, input: toNulList(toReplace) });
      from = await git.text(["write-tree"], inCopy);
    }
    const inTheWay = await git
      .run([...READ_TREE, "--dry-run", from, checkout.to], inCopy)
      .then(() => ignoredInTheWay(repository, checkout), messageOf);
    if (inTheWay) refuse(`Uncommitted files in the work tree are in the way. Move or commit them.\n${inTheWay}`);
  } finally {
    await rm(index, { force: true });
  }
  return toReplace;
}

/** The ignored files that a checkout would overwrite, as a list to show. Git itself would do so without a word. */
async function ignoredInTheWay(repository: Repository, { from, to }: Checkout): Promise<string> {
  const { git, workTree } = repository;
  const added = await git.list(["diff-tree", "-r", "-z", "--name-only", "--diff-filter=A", from, to]);
  const present = added.filter((path) => workTree && existsSync(toBytes(join(workTree, path))));
  if (present.length === 0) return "";
  return formatList(
    await git.list(["check-ignore", "-z", "--stdin"], {
      ...inWorkTree(repository),
      input: toNulList(present),
      allow: [1],
    }),
  );
}

/** A branch must not move under a rebase or the like, nor under a work tree that this run does not update. */
async function requireIdleBranches(
  repository: Repository,
  updates: readonly RefUpdate[],
  head: string | undefined,
): Promise<void> {
  const { git, commonDir } = repository;
  for (const operation of await findOperations(repository)) {
    const branches = operation.branches ?? (operation.gitDir === git.dir ? [head] : []);
    const busy = updates.find(({ ref }) => branches.includes(ref));
    if (busy)
      refuse(
        `${shortRef(busy.ref)} must be updated, but is in the middle of a ${operation.name}. ${howToEnd(operation)}`,
      );
  }
  if (updates.some(({ ref, to }) => ref === head && !to))
    refuse(
      `The checked-out branch was deleted on origin, and its name conflicts with that of a new branch. Check out another branch first.`,
    );
  if (!existsSync(join(commonDir, "worktrees"))) return;
  const rows = new Set(await git.list(["worktree", "list", "--porcelain", "-z"]));
  const busy = updates.find(({ ref }) => ref !== head && rows.has(`branch ${ref}`));
  if (busy)
    refuse(
      `${busy.ref} must be updated, but is checked out in another work tree. Run "git switch --detach" there, or remove that work tree.`,
    );
}

function toNulList(paths: readonly string[]): Buffer {
  return toBytes(`${paths.join("\0")}\0`);
}
