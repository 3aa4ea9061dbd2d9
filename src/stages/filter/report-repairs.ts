import type { FilteredHistory } from "../../core/model/filtered.js";
import { describeRepair, type SourceHistory } from "../../core/model/history.js";
import { rewritesTrees } from "../../core/model/source.js";
import type { Shape } from "../../core/shapes/shape.js";
import { sum } from "../../lib/collections.js";
import type { Commits } from "../../lib/git/format/commit.js";
import { formatCount, quote, shortHash } from "../../lib/text/display.js";
import type { FilterContext } from "./filter-context.js";
import { changesIdentities } from "./metadata.js";

/** Lists the repairs to the commits and trees that this run imports. Names and paths that a rule may hide are left out. */
export function reportRepairs(
  { commitRepairs, treeRepairs }: SourceHistory,
  kept: Commits,
  shape: Shape,
  { source, warn }: FilterContext,
): Pick<FilteredHistory, "repairs" | "signaturesRemoved" | "hasUnrepairedObjects"> {
  const commits = [...commitRepairs].filter(([id]) => kept.has(id) && !source.previous?.map.has(id));
  if (!shape.rewritesCommits) {
    const broken = [
      ...commits.flatMap(([id, { repairs }]) => (repairs.some(({ harmless }) => !harmless) ? id : [])),
      ...treeRepairs.repairs.map(({ tree }) => tree.id),
    ];
    const [example] = broken;
    if (example) {
      const found = `${formatCount(broken.length, "object")} that "git fsck" rejects, such as ${shortHash(example)}`;
      warn(
        "unrepairable",
        `It has ${found}. "subtree" keeps them as they are, so a server may refuse the push; "merge" repairs them.`,
      );
    }
    return { repairs: [], signaturesRemoved: 0, hasUnrepairedObjects: broken.length > 0 };
  }

  const repo = source.name;
  const [showIdentities, showPaths] = [
    !changesIdentities(source),
    !rewritesTrees(source) && !source.hooks.has("commit", "tag"),
  ];
  return {
    repairs: [
      ...commits.flatMap(([object, { repairs }]) =>
        repairs.map((repair) => ({ repo, object, what: describeRepair(repair, showIdentities) })),
      ),
      ...treeRepairs.repairs.map(({ tree, what }) => ({
        repo,
        object: tree.id,
        what: showPaths ? `${what} in the folder ${quote(tree.path || ".")}` : what,
      })),
    ],
    signaturesRemoved: sum(commits, ([, { signatures }]) => signatures),
    hasUnrepairedObjects: false,
  };
}
