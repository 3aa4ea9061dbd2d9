import type { RawTag } from "../git/headers.js";
import type { OnStep } from "../report/progress.js";
import type { Commits } from "./commit.js";
import type { Source } from "./open-source.js";
import { type Peeled, readCommits, readRefTargets } from "./read-history.js";
import { type Repaired, repairCommit } from "./repair-objects.js";
import { repairTrees, type TreeRepairs } from "./repair-trees.js";
import { type Survey, surveyTrees } from "./survey-trees.js";

/** A source's history as it is stored, and the repairs that it needs. */
export interface Loaded {
  /** Repaired, except for their trees. */
  commits: Commits;
  /** Of the commits that had a repair or a signature. */
  commitRepairs: Map<string, Omit<Repaired<unknown>, "value">>;
  tags: Map<string, RawTag>;
  peeled: Map<string, Peeled>;
  survey: Survey;
  treeRepairs: TreeRepairs;
}

/** Reads what the objects `tips` reach, less the history of the commit `known`. */
export async function loadSource(
  source: Source,
  tips: string[],
  known: string | undefined,
  onStep: OnStep,
): Promise<Loaded> {
  const { tags, peeled } = await readRefTargets(source, tips);
  const targets = (type: Peeled["type"]): string[] =>
    [...peeled.values()].flatMap((target) => (target.type === type ? target.id : []));

  const commits: Commits = new Map();
  const commitRepairs: Loaded["commitRepairs"] = new Map();
  onStep("commits");
  await readCommits(source, targets("commit"), known, (id, raw, total) => {
    const { value, repairs, signatures } = repairCommit(id, raw);
    commits.set(id, value);
    if (repairs.length + signatures > 0) commitRepairs.set(id, { repairs, signatures });
    if (commits.size % 2048 === 0) onStep("commits", commits.size, total);
  });

  const roots = Array.from(commits.values(), ({ tree }) => tree).concat(targets("tree"));
  const survey = await surveyTrees(source.git, roots, onStep);
  return { commits, commitRepairs, tags, peeled, survey, treeRepairs: await repairTrees(source.git, survey.suspects) };
}

/** Gives the commits their repaired trees. Returns those that git would now read differently than they are here. */
export function applyTreeRepairs(
  { replacements, grafts }: Source,
  { commits, commitRepairs, treeRepairs }: Loaded,
): string[] {
  const altered: string[] = [];
  for (const commit of commits.values()) {
    const { id, tree } = commit;
    commit.tree = treeRepairs.replaced.get(tree) ?? tree;
    if (commit.tree !== tree || commitRepairs.get(id)?.repairs.length || replacements.has(id) || grafts.has(id))
      altered.push(id);
  }
  return altered;
}
