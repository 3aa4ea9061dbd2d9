import { groupBy } from "../collections.js";
import type { Git } from "../git/run/git.js";
import { type LfsPointer, withoutLfsAttribute } from "./pointers.js";

export interface PointerSearch {
  /** They select the commits that bring the pointers. */
  readonly revisions: readonly string[];
  /** The tip of the default branch. */
  readonly head: string | undefined;
  readonly scratchIndex: string;
  /** Whether the objects of the files at a path are carried at all. */
  readonly isCarried: (path: string) => boolean;
}

/** A commit that adds a pointer at its `path`, or removes it from there. */
interface PointerChange extends LfsPointer {
  readonly commit: string;
}

/**
 * Those of the pointers that must not go without their objects. A file that only looks like a pointer may, as no attribute
 * hands it to LFS. A pointer can be at several paths, and each counts.
 */
export async function findPointersInNeed(
  git: Git,
  pointers: readonly LfsPointer[],
  { revisions, head, scratchIndex, isCarried }: PointerSearch,
): Promise<LfsPointer[]> {
  if (pointers.length === 0) return [];
  const changes = await listChanges(git, pointers, revisions);
  // Only the tag of a tree brings a pointer without a commit, and there are no attributes to go by then.
  const committed = new Set(changes.map(({ blob }) => blob));
  const inNeed = new Map(
    pointers
      .filter((each) => !committed.has(each.blob) && each.path !== "" && isCarried(each.path))
      .map((each) => [each.blob, each]),
  );

  const carried = changes.filter(({ path }) => isCarried(path));
  // The attribute may have come after the file.
  const atHead = head ? [[head, carried] as const] : [];
  for (const [commit, group] of [...atHead, ...groupBy(carried, (change) => change.commit)]) {
    const undecided = group.filter(({ blob }) => !inNeed.has(blob));
    const paths = undecided.map(({ path }) => path);
    const plain = new Set(await withoutLfsAttribute(git, commit, paths, scratchIndex));
    for (const pointer of undecided) if (!plain.has(pointer.path)) inNeed.set(pointer.blob, pointer);
  }
  return [...inNeed.values()];
}

async function listChanges(
  git: Git,
  pointers: readonly LfsPointer[],
  revisions: readonly string[],
): Promise<PointerChange[]> {
  const byBlob = new Map(pointers.map((pointer) => [pointer.blob, pointer]));
  const commits = await git.list(["rev-list", "--ignore-missing", "--stdin"], { input: revisions });
  // With -c, a merge shows only the files that none of its parents has.
  const args = ["diff-tree", "--stdin", "--root", "-c", "-r", "-z", "--raw", "--no-abbrev"];
  const fields = await git.list(args, { input: commits });
  const changes: PointerChange[] = [];
  for (let at = 0, commit = ""; at < fields.length; at++) {
    const field = fields[at]!;
    if (field.startsWith(":")) {
      const path = fields[++at]!;
      const found = field.split(" ").flatMap((word) => byBlob.get(word) ?? []);
      changes.push(...found.map((pointer) => ({ ...pointer, path, commit })));
    } else commit = field;
  }
  return changes;
}
