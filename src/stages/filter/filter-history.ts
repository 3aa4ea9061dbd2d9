import type { FilterContext } from "./filtering.js";
import { MetadataFilter } from "./metadata.js";
import { isEmpty, prune, type Pruned } from "./prune.js";
import { rewritesTrees, rewriteTrees } from "./rewrite-trees.js";
import { NOBODY, placeTree, writeCommits } from "../../git/write-commits.js";
import type { SourceCommit } from "../../model/commit.js";
import { emptyTree } from "../../git/object-id.js";

import { applyTreeRepairs, type Loaded } from "../read/read-source.js";
import { targetsOfType } from "../read/read-commits.js";
import { hasImage } from "../../state/state.js";
import { ancestorsOf } from "../../timeline/ancestry.js";
import type { Member } from "../open/member.js";

export interface Filtered {
  pruned: Pruned;
  /** What became of each tree or blob that a tag leads to; undefined if it was dropped. */
  tagged: Map<string, string | undefined>;
  metadata: MetadataFilter;
}

/** Whether a commit can be dropped, which depends on all of its history. */
export function mayPrune({ source, hooks }: Member): boolean {
  const { pruneEmpty, pruneDegenerate } = source.config;
  return (
    rewritesTrees({ source, hooks }) || hooks.has("commit") || pruneEmpty === "always" || pruneDegenerate === "always"
  );
}

/** Applies the tree repairs and then the source's rules to its commits, in place. */
export async function filterHistory(member: Member, loaded: Loaded, filtering: FilterContext): Promise<Filtered> {
  const { commits, treeRepairs } = loaded;
  const { git, config } = member.source;
  const repaired = (id: string): string => treeRepairs.replaced.get(id) ?? id;
  const altered = applyTreeRepairs(member.source, loaded);
  const targets = [...loaded.peeled.values()];
  const tagged: Filtered["tagged"] = new Map(
    targets.filter(({ type }) => type !== "commit").map(({ id }) => [id, repaired(id)]),
  );

  const empty = emptyTree(git.format);
  const beganEmpty = new Set<string>();
  if (mayPrune(member))
    for (const commit of commits.values()) if (isEmpty(commit, commits, empty)) beganEmpty.add(commit.id);
  if (rewritesTrees(filtering)) await filterFiles(loaded, altered, tagged, filtering);

  const metadata = new MetadataFilter(filtering);
  await metadata.prepare([...commits.values()]);
  const dropped = new Set<string>();
  for (const commit of commits.values()) if (!(await metadata.commit(commit))) dropped.add(commit.id);
  if (!mayPrune(member)) return { pruned: new Map(), tagged, metadata };

  const pruned = prune(commits, {
    ...config,
    emptyTree: empty,
    beganEmpty,
    dropped,
    isPublished: (id) => hasImage(member.map.get(id)),
  });
  // A merge that a hook drops takes with it the side that only it reached.
  const reached = ancestorsOf(
    commits,
    targets.flatMap(({ id }) => pruned.get(id) ?? id),
  );
  for (const id of commits.keys()) if (!reached.has(id) && commits.delete(id)) pruned.set(id, undefined);
  return { pruned, tagged, metadata };
}

/** A tagged tree goes through the rules as a commit of its own. */
async function filterFiles(
  loaded: Loaded,
  altered: SourceCommit[],
  tagged: Filtered["tagged"],
  filtering: FilterContext,
): Promise<void> {
  const { commits } = loaded;
  const ofType = (type: "tree" | "blob"): string[] => targetsOfType(loaded, type);
  const { git } = filtering.source;
  const trees = ofType("tree");
  const ids = await writeCommits(
    git,
    trees.map((original) => ({
      parents: [],
      committer: NOBODY,
      message: original,
      changes: [placeTree("", tagged.get(original), git.format)],
    })),
  );
  const carriers = trees.map((original, index) => {
    const [id, tree] = [ids[index]!, tagged.get(original)!];
    commits.set(id, { id, tree, parents: [], author: NOBODY, committer: NOBODY, encoding: undefined, message: "" });
    return { original, id };
  });

  const blobs = await rewriteTrees(commits, altered, ofType("blob"), filtering);
  for (const id of ofType("blob")) if (blobs.has(id)) tagged.set(id, blobs.get(id));
  for (const { original, id } of carriers) {
    tagged.set(original, commits.get(id)!.tree);
    commits.delete(id);
  }
}
