import type { ObjectType } from "../format/object-id.js";
import { CatFile, type ObjectVisitor } from "../run/cat-file.js";
import type { Git } from "../run/git.js";

export interface ObjectInfo {
  id: string;
  type: ObjectType;
  size: number;
}

/** Passes each object to `visit`, in order. A missing object is an error. */
export async function readObjects(git: Git, names: readonly string[], visit: ObjectVisitor): Promise<void> {
  if (names.length > 0) await git.processes.readers.use(git, (reader) => reader.contents(names, visit));
}

/** Like `readObjects`, with replace refs applied. Git reads those only at its start, so the process is not reused. */
export async function readReplacedObjects(git: Git, names: readonly string[], visit: ObjectVisitor): Promise<void> {
  const reader = new CatFile(git, { replace: true });
  await reader.contents(names, visit).finally(() => reader.end());
}

/** Reads objects that are few or small enough to hold at once. */
export async function loadObjects(git: Git, names: Iterable<string>): Promise<Map<string, Buffer>> {
  const distinct = [...new Set(names)];
  const objects = new Map<string, Buffer>();
  await readObjects(git, distinct, (data, index) => void objects.set(distinct[index]!, Buffer.from(data)));
  return objects;
}

export async function loadObject(git: Git, name: string): Promise<Buffer> {
  return (await loadObjects(git, [name])).get(name)!;
}

/** Returns the id, type and size for each name, or undefined where the name is missing or ambiguous. */
export async function describeObjects(git: Git, names: readonly string[]): Promise<(ObjectInfo | undefined)[]> {
  if (names.length === 0) return [];
  const rows = await git.processes.readers.use(git, (reader) => reader.info(names));
  const found = rows.map((row) => {
    const [, id, type, size] = /^([0-9a-f]+) (commit|tree|blob|tag) (\d+)$/.exec(row) ?? [];
    return id ? { id, type: type as ObjectType, size: Number(size) } : undefined;
  });
  if (git.processes.isHistoryPartial) {
    // A name such as `<commit>:<path>` may well lead nowhere, but its commit must be there.
    const starts = names.flatMap((name, index) => (found[index] ? [] : name.split(name.includes(":") ? ":" : "^", 1)));
    await readObjects(git, [...new Set(starts)], () => {});
  }
  return found;
}

/** Describes the objects in rows of `git rev-list --objects`, each with the path that its row has. */
export async function describeListedObjects(
  git: Git,
  rows: readonly string[],
): Promise<(ObjectInfo & { path: string })[]> {
  const objects = await describeObjects(
    git,
    rows.map((row) => row.split(" ", 1)[0]!),
  );
  return objects.flatMap((object, index) =>
    object ? { ...object, path: rows[index]!.slice(object.id.length + 1) } : [],
  );
}

/** Returns those of `ids` that the repository has. */
export async function existingObjects(git: Git, ids: Iterable<string>): Promise<Set<string>> {
  const found = await describeObjects(git, [...new Set(ids)]);
  return new Set(found.flatMap((object) => object?.id ?? []));
}
