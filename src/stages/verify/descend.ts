import { emptyTree, idBytes, type ObjectFormat } from "../../lib/git/format/object-id.js";
import { type EntrySpan, findSpan, idAt } from "../../lib/git/format/tree-spans.js";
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
