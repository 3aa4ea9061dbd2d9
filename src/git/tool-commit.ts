import { groupBy } from "../collections.js";
import { secondsOf } from "../stream/identity.js";
import type { Git } from "./git.js";
import { formatCommit, parseCommit } from "./headers.js";
import { ObjectBatch } from "./object-batch.js";
import { loadObject, loadObjects } from "./read-objects.js";
import { isFolder, MODE, parseTree } from "./trees.js";
import { identityDate, UNKNOWN_DATE } from "./repair-identity.js";

/** A commit that the tool makes has the date of its newest parent, never the clock's. */
export function toolIdentity(committer: string, parentCommitters: readonly (string | undefined)[]): string {
  const identities = parentCommitters.map((line) => `${committer} ${identityDate(line) ?? UNKNOWN_DATE}`);
  return identities.reduce((newest, identity) => (secondsOf(identity) > secondsOf(newest) ? identity : newest));
}

export async function readCommitters(git: Git, ids: Iterable<string>): Promise<Map<string, string | undefined>> {
  return new Map([...(await loadObjects(git, ids))].map(([id, data]) => [id, parseCommit(data).committer]));
}

export interface ToolCommit {
  tree: string;
  parents: string[];
  message: string;
  /** `Name <email>` */
  committer: string;
  /** The commits whose date it takes, if not its parents. */
  datedBy?: string[];
}

/** Writes the commit, along with what `batch` holds. */
export async function writeToolCommit(git: Git, commit: ToolCommit, batch = new ObjectBatch(git)): Promise<string> {
  const { tree, parents, message, committer, datedBy = parents } = commit;
  const identity = toolIdentity(committer, [...(await readCommitters(git, datedBy)).values()]);
  const id = batch.add("commit", formatCommit(tree, parents, identity, message));
  await batch.flush();
  return id;
}

/** The tree with some files set, each given as a path and a blob id. */
export async function withFiles(
  git: Git,
  batch: ObjectBatch,
  tree: string | undefined,
  files: [string, string][],
): Promise<string> {
  const entries = new Map(
    (tree ? parseTree(await loadObject(git, tree), git.format) : []).map((entry) => [entry.name, entry]),
  );
  for (const [name, group] of groupBy(files, ([path]) => path.split("/")[0]!)) {
    const old = entries.get(name);
    const below = group.map(([path, id]): [string, string] => [path.slice(name.length + 1), id]);
    if (below[0]![0] === "") entries.set(name, { mode: MODE.file, name, id: below[0]![1] });
    else
      entries.set(name, {
        mode: MODE.folder,
        name,
        id: await withFiles(git, batch, old && isFolder(old) ? old.id : undefined, below),
      });
  }
  return batch.addTree([...entries.values()]);
}
