import { existsSync, lstatSync } from "node:fs";
import { readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { KEEP_POINTERS } from "../lfs/store.js";
import { MergeReposError, messageOf } from "../errors.js";
import { changedPaths } from "../git/diff-trees.js";
import type { GitOptions } from "../git/git.js";
import { emptyTree } from "../git/object-id.js";
import { checkedOutRef, removeRefLocks } from "../git/refs.js";
import type { Repository } from "../git/repositories.js";
import { type RefUpdate, swapRefs } from "../git/swap-refs.js";
import { recordPath, writeRecord } from "../state/map-files.js";
import { toBytes } from "../text/bytes.js";
import { formatList } from "../text/display.js";

// Refs move in one step, but a work tree cannot. A journal says which commits it lies between, so that the run after a
// kill can tell a half-done checkout from people's changes, and finish it.

/** The commits that a work tree is being moved between. The journal holds this, or `{}` if only other refs move. */
interface Checkout {
  from: string;
  to: string;
}

const journalPath = ({ commonDir }: Repository): string => recordPath(commonDir, "journal.json");

/** Options for git in people's work tree, where their own filters and line endings must apply. */
const inWorkTree = ({ workTree }: Repository): GitOptions => ({
  workTree,
  asUser: true,
  env: { ...KEEP_POINTERS, GIT_OPTIONAL_LOCKS: "0" },
});

/** Tracked files that differ from HEAD. Untracked ones matter only if the update would overwrite them. */
export async function uncommittedChanges(repository: Repository): Promise<string[]> {
  if (!repository.workTree) return [];
  if (existsSync(join(repository.git.dir, "MERGE_HEAD"))) return ["an unfinished merge"];
  const args = ["status", "--porcelain", "-z", "--no-renames", "--untracked-files=no", "--ignore-submodules=all"];
  return (await repository.git.list(args, inWorkTree(repository))).map((row) => row.slice(3));
}

/** Moves refs all at once, and then the work tree if its branch is among them. Call `endTransaction` afterwards. */
export async function moveRefsAndWorkTree(repository: Repository, updates: RefUpdate[]): Promise<void> {
  const { git, workTree } = repository;
  const head = workTree && (await checkedOutRef(git));
  await refuseOtherWorkTrees(
    repository,
    updates.filter(({ ref }) => ref !== head),
  );
  const moving = updates.find(({ ref }) => ref === head);
  const checkout = moving?.to ? { from: moving.from ?? emptyTree(git.format), to: moving.to } : undefined;
  const readTree = ({ from, to }: Checkout, ...flags: string[]): Promise<unknown> =>
    git.run(["read-tree", "-m", "-u", "--no-recurse-submodules", ...flags, from, to], inWorkTree(repository));

  await writeRecord(journalPath(repository), JSON.stringify(checkout ?? {}));
  try {
    if (checkout) {
      await git.run(["update-index", "-q", "--refresh", "--ignore-submodules"], inWorkTree(repository));
      const inTheWay = await readTree(checkout, "--dry-run").then(
        () => ignoredInTheWay(repository, checkout),
        messageOf,
      );
      if (inTheWay)
        throw new MergeReposError(
          "refused",
          `Uncommitted files in the work tree are in the way. Move or commit them.\n${inTheWay}`,
        );
    }
    await swapRefs(repository, updates);
  } catch (error) {
    await endTransaction(repository);
    throw error;
  }
  if (checkout) await readTree(checkout);
}

/** The ignored files that a checkout would overwrite, as a list to show. Git itself would do so without a word. */
async function ignoredInTheWay(repository: Repository, { from, to }: Checkout): Promise<string> {
  const { git, workTree } = repository;
  const added = await git.list(["diff-tree", "-r", "-z", "--name-only", "--diff-filter=A", from, to]);
  const present = added.filter((path) => workTree && existsSync(toBytes(join(workTree, path))));
  if (present.length === 0) return "";
  const input = toBytes(`${present.join("\0")}\0`);
  return formatList(
    await git.list(["check-ignore", "-z", "--stdin"], { ...inWorkTree(repository), input, allow: [1] }),
  );
}

export async function endTransaction(repository: Repository): Promise<void> {
  await rm(journalPath(repository), { force: true });
}

/** Clears up after an update that was killed. */
export async function recoverWorkTree(repository: Repository): Promise<void> {
  const { git, commonDir, workTree } = repository;
  if (!existsSync(journalPath(repository))) return;
  const { from, to } = JSON.parse(await readFile(journalPath(repository), "utf8")) as Partial<Checkout>;
  await Promise.all([removeRefLocks(commonDir), rm(join(git.dir, "index.lock"), { force: true })]);

  if (workTree && from && to && (await git.text(["rev-parse", "--verify", "--quiet", "HEAD"], { allow: [1] })) === to) {
    const differing = (commit: string): Promise<string[]> =>
      git.list(["diff", "-z", "--name-only", "--no-renames", "--ignore-submodules", commit], inWorkTree(repository));
    const [fromOld, updated] = [new Set(await differing(from)), new Set(await changedPaths(git, from, to))];
    const isCutShort = (path: string): boolean =>
      updated.has(path) && !lstatSync(toBytes(join(workTree, path)), { throwIfNoEntry: false })?.size;
    const edited = (await differing(to)).filter((path) => fromOld.has(path) && !isCutShort(path));
    if (edited.length > 0) {
      throw new MergeReposError(
        "refused",
        `An update was killed while it checked files out, and there are uncommitted changes too (${formatList(edited, 3)}). Copy what you need, run "git reset --hard", and update again.`,
      );
    }
    await git.run(["read-tree", "--reset", "-u", "--no-recurse-submodules", to], inWorkTree(repository));
  }
  // Without its report, the output gets its maps written again.
  await rm(recordPath(commonDir, "report.json"), { force: true });
  await endTransaction(repository);
}

async function refuseOtherWorkTrees({ git, commonDir }: Repository, updates: RefUpdate[]): Promise<void> {
  if (!existsSync(join(commonDir, "worktrees"))) return;
  const rows = new Set(await git.list(["worktree", "list", "--porcelain", "-z"]));
  const busy = updates.find(({ ref }) => rows.has(`branch ${ref}`));
  if (busy)
    throw new MergeReposError(
      "refused",
      `${busy.ref} would move, but is checked out in another work tree. Detach that one first.`,
    );
}
