import { groupBy } from "../../collections.js";
import type { Commits } from "../../model/commit.js";
import type { Loaded } from "../read/read-source.js";
import { describeRepair } from "../read/repair-objects.js";
import type { TreeRepairs } from "../read/repair-trees.js";
import type { SpecialFiles } from "../../survey/special-files.js";
import { formatCount, quote, shortHash } from "../../text/display.js";
import { joinPath } from "../../text/paths.js";
import type { Member } from "../open/member.js";

interface Options {
  /** False with `subtree`, where nothing can be repaired. */
  rewrites: boolean;
  /** False where rules may be there to remove those very names. */
  showPeople: boolean;
  showPaths: boolean;
}

/** Lists the repairs to what this run imports. Returns whether broken objects stay as they are. */
export function reportRepairs(
  { source: { findings }, map }: Member,
  loaded: Loaded,
  { rewrites, showPeople, showPaths }: Options,
): boolean {
  const commits = [...loaded.commitRepairs].filter(([id]) => loaded.commits.has(id) && !map.has(id));
  const trees = loaded.treeRepairs.repairs;
  if (!rewrites) {
    const broken = commits
      .filter(([, { repairs }]) => repairs.some(({ harmless }) => !harmless))
      .map(([id]) => id)
      .concat(trees.map(({ tree }) => tree.id));
    if (broken.length > 0) {
      const found = `${formatCount(broken.length, "object")} that git finds fault with, such as ${shortHash(broken[0]!)}`;
      findings.warn(
        "unrepairable",
        `It has ${found}. "subtree" keeps them as they are, so a server may refuse the push; "merge" repairs them.`,
      );
    }
    return broken.length > 0;
  }
  for (const [id, { repairs, signatures }] of commits) {
    findings.signaturesRemoved += signatures;
    for (const repair of repairs) findings.repaired(id, describeRepair(repair, showPeople));
  }
  for (const { tree, what } of trees)
    findings.repaired(tree.id, showPaths ? `${what} in the folder ${quote(tree.path || ".")}` : what);
  return false;
}

/** Warns of what only a change of content could mend. Returns whether there is any. */
export function reportFlaws(
  { source: { findings } }: Member,
  commits: Commits,
  faults: SpecialFiles["faults"],
  duplicates: TreeRepairs["duplicates"],
  repaired: (tree: string) => string,
): boolean {
  const flaws = [
    ...faults.map(({ entry, problem }) => ({ ...entry, problem })),
    ...duplicates.map(({ tree, name }) => ({
      root: tree.root,
      path: joinPath(tree.path, name),
      problem: "is there twice, with different content",
    })),
  ];
  const byTree = groupBy(flaws.length > 0 ? commits.values() : [], ({ tree }) => tree);
  for (const { root, path, problem } of flaws) {
    const commit = byTree.get(repaired(root))?.[0];
    const where = commit ? `commit ${commit.id}` : `the tagged tree ${root}`;
    findings.warn(
      "unrepairable",
      `${quote(path)} in ${where} ${problem}. A server that checks objects may refuse the push; "exclude" drops it.`,
    );
  }
  return flaws.length > 0;
}
