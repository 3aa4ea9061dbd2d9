import type { Git } from "../git/git.js";
import type { ObjectFormat } from "../git/object-id.js";
import { readObjects } from "../git/read-objects.js";
import { isFolder, locateEntry, parseTree } from "../git/trees.js";
import { toBytes } from "../text/bytes.js";

/** Two trees, or names for them, to follow down a path together. Undefined is no tree. */
export interface Descent {
  path: string[];
  before: string | undefined;
  after: string | undefined;
  /** Whether the two must be the same apart from the path. */
  compare: boolean;
}

const NO_TREE: Buffer = Buffer.alloc(0);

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
  let last: { name: string | undefined; data: Buffer }[] = [];
  for (const job of jobs) {
    const pair: typeof last = [];
    for (const name of [job.before, job.after]) {
      const kept = pair.find((tree) => tree.name === name) ?? last.find((tree) => tree.name === name);
      pair.push(kept ?? { name, data: name === undefined ? NO_TREE : yield name });
    }
    last = pair;
    visit(job, pair[0]!.data, pair[1]!.data);
  }
}

const needles = new WeakMap<string[], Buffer[]>();

function compareLevel<T extends Descent>(
  job: T,
  depth: number,
  before: Buffer,
  after: Buffer,
  format: ObjectFormat,
  onDifference: (job: T, path: string) => void,
): void {
  if (!needles.has(job.path))
    needles.set(
      job.path,
      job.path.map((name) => toBytes(` ${name}\0`)),
    );
  const needle = needles.get(job.path)![depth]!;
  const [old, now] = [locateEntry(before, needle, format), locateEntry(after, needle, format)];
  const folderAt = (data: Buffer, place: typeof old): string | undefined => {
    const entry = place && parseTree(data.subarray(place.start, place.end), format)[0]!;
    return entry && isFolder(entry) ? entry.id : undefined;
  };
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
  for (const name of new Set([...oldRows.keys(), ...newRows.keys()])) {
    if (name !== job.path[depth] && oldRows.get(name) !== newRows.get(name))
      onDifference(job, [...job.path.slice(0, depth), name].join("/"));
  }
}
