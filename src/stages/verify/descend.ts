import type { Git } from "../../git/git.js";
import { idBytes, type ObjectFormat } from "../../git/object-id.js";
import { readObjects } from "../../git/read-objects.js";
import { findSpan, idAt, type EntrySpan } from "../../git/tree-spans.js";
import { entryKind, parseTree } from "../../git/trees.js";
import { toText } from "../../text/bytes.js";

/** Two trees, or names for them, to follow down a path together. Undefined is no tree. */
export interface Descent {
  /** The names on the way. */
  path: Buffer[];
  before: string | undefined;
  after: string | undefined;
  /** Whether the two must be the same apart from the path. */
  compare: boolean;
}

interface Named {
  name: string | undefined;
  data: Buffer;
}

const NO_TREE: Named = { name: undefined, data: Buffer.alloc(0) };

/** Moves each job's `before` and `after` down to the end of its path, and tells of any difference beside the way. */
export async function descend<T extends Descent>(
  git: Git,
  all: T[],
  onDifference: (job: T, path: string) => void,
): Promise<void> {
  for (let depth = 0, jobs = all; (jobs = jobs.filter(({ path }) => path.length > depth)).length > 0; depth++) {
    // The walk asks for its trees one by one. A first pass that reads nothing collects what it will ask for.
    const walk = step(jobs, (job, before, after) => compareLevel(job, depth, before, after, git.format, onDifference));
    const names = Array.from(step(jobs, () => {}) as Iterable<string>);
    walk.next();
    await readObjects(git, names, (data) => void walk.next(data));
  }
}

/** Yields the name of each tree that it needs. Neighbouring jobs mostly share one, which is then not asked for again. */
function* step<T extends Descent>(
  jobs: T[],
  visit: (job: T, before: Buffer, after: Buffer) => void,
): Generator<string, void, Buffer> {
  let lastBefore = NO_TREE;
  let lastAfter = NO_TREE;
  const kept = (name: string | undefined): Named | undefined =>
    [lastAfter, lastBefore, NO_TREE].find((tree) => tree.name === name);
  for (const job of jobs) {
    const before = kept(job.before) ?? { name: job.before, data: yield job.before! };
    lastAfter = job.after === job.before ? before : (kept(job.after) ?? { name: job.after, data: yield job.after! });
    lastBefore = before;
    visit(job, before.data, lastAfter.data);
  }
}

function compareLevel<T extends Descent>(
  job: T,
  depth: number,
  before: Buffer,
  after: Buffer,
  format: ObjectFormat,
  onDifference: (job: T, path: string) => void,
): void {
  const name = job.path[depth]!;
  const old = findSpan(before, name, idBytes(format));
  const now = findSpan(after, name, idBytes(format));
  job.before = depth + 1 < job.path.length ? folderAt(before, old) : undefined;
  job.after = folderAt(after, now);

  const isSameAround =
    old &&
    now &&
    before.compare(after, 0, now.start, 0, old.start) === 0 &&
    before.compare(after, now.end, after.length, old.end) === 0;
  if (!job.compare || isSameAround) return;
  const rows = (data: Buffer): Map<string, string> =>
    new Map(parseTree(data, format).map(({ name, mode, id }) => [name, mode + id]));
  const [oldRows, newRows] = [rows(before), rows(after)];
  for (const other of new Set([...oldRows.keys(), ...newRows.keys()])) {
    if (other !== toText(name) && oldRows.get(other) !== newRows.get(other))
      onDifference(job, [...job.path.slice(0, depth).map((part) => toText(part)), other].join("/"));
  }
}

function folderAt(data: Buffer, span: EntrySpan | undefined): string | undefined {
  return span && entryKind(span.mode) === "folder" ? idAt(data, span) : undefined;
}
