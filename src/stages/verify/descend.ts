import { emptyTree, idBytes, type ObjectFormat } from "../../lib/git/format/object-id.js";
import { type EntrySpan, findSpan, idAt, spanAt } from "../../lib/git/format/tree-spans.js";
import { readObjects } from "../../lib/git/objects/read-objects.js";
import { entryKind, parseTree } from "../../lib/git/objects/trees.js";
import type { Git } from "../../lib/git/run/git.js";
import { toText } from "../../lib/text/bytes.js";

/** Two trees, or names for them, to follow down a path together. Undefined is no tree. */
export interface Descent {
  /** The names of the folders on the way. */
  path: Buffer[];
  before: string | undefined;
  after: string | undefined;
  /** Whether the two must be the same apart from the path. */
  compare: boolean;
}

const NO_TREE = Buffer.alloc(0);
const LARGE_TREE_BYTES = 1000;

/** Moves each job's `before` and `after` down to the end of its path, and tells of any difference beside the way. */
export async function descend<T extends Descent>(
  git: Git,
  all: readonly T[],
  onDifference: (job: T, path: string) => void,
): Promise<void> {
  for (let depth = 0, jobs = all; (jobs = jobs.filter(({ path }) => path.length > depth)).length > 0; depth++)
    await readPairs(git, jobs, (job, before, after) =>
      compareLevel(job, depth, before, after, git.format, onDifference),
    );
}

/** Shows each job the contents of its two trees. Along the timeline, a job's `before` is the last one's `after`, and is not read again. */
async function readPairs<T extends Descent>(
  git: Git,
  jobs: readonly T[],
  visit: (job: T, before: Buffer, after: Buffer) => void,
): Promise<void> {
  const emptyTreeId = emptyTree(git.format);
  const continues = jobs.map((job, index) => index > 0 && job.before === jobs[index - 1]?.after);
  const names = jobs.flatMap(({ before = emptyTreeId, after = emptyTreeId }, index) =>
    continues[index] ? after : [before, after],
  );
  let [index, hasBefore, previous]: [number, boolean, Buffer] = [0, false, NO_TREE];
  await readObjects(git, names, (data) => {
    if (hasBefore) visit(jobs[index++]!, previous, data);
    hasBefore = !hasBefore || Boolean(continues[index]);
    previous = data;
  });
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
  const changed = findOnlyChange(before, after, name, idBytes(format));
  const old = changed ?? findSpan(before, name, idBytes(format));
  const now = changed ?? findSpan(after, name, idBytes(format));
  job.before = depth + 1 < job.path.length ? folderAt(before, old) : undefined;
  job.after = folderAt(after, now);

  if (!job.compare || changed || (old && now && isSameAround(before, old, after, now))) return;
  const rows = (data: Buffer): Map<string, string> =>
    new Map(parseTree(data, format).map(({ name, mode, id }) => [name, mode + id]));
  const [oldRows, newRows] = [rows(before), rows(after)];
  for (const other of new Set([...oldRows.keys(), ...newRows.keys()])) {
    if (other !== toText(name) && oldRows.get(other) !== newRows.get(other))
      onDifference(job, [...job.path.slice(0, depth).map((part) => toText(part)), other].join("/"));
  }
}

/** The folder of this name, if its id is all that differs. In a large tree, a search for its bytes is far quicker than parsing. */
function findOnlyChange(before: Buffer, after: Buffer, name: Buffer, idWidth: number): EntrySpan | undefined {
  if (after.length < LARGE_TREE_BYTES) return undefined;
  const head = `40000 ${name.toString("latin1")}\0`;
  const at = after.indexOf(head, 0, "latin1");
  // Another name may end in these bytes.
  const span = after.includes(head, at + 1, "latin1") ? undefined : spanAt(after, at, idWidth);
  if (!span || before.length !== after.length || idAt(before, span) === idAt(after, span)) return undefined;
  const id = { start: span.nul + 1, end: span.end };
  return isSameAround(before, id, after, id) ? span : undefined;
}

type Range = Pick<EntrySpan, "start" | "end">;

function isSameAround(before: Buffer, old: Range, after: Buffer, now: Range): boolean {
  return (
    before.compare(after, 0, now.start, 0, old.start) === 0 &&
    before.compare(after, now.end, after.length, old.end) === 0
  );
}

function folderAt(data: Buffer, span: EntrySpan | undefined): string | undefined {
  return span && entryKind(span.mode) === "folder" ? idAt(data, span) : undefined;
}
