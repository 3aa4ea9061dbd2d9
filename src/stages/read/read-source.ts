import type { OnStep } from "../../runtime/progress.js";
import type { Commits, SourceCommit } from "../../model/commit.js";
import type { OpenedSource } from "../open/open-source.js";
import { type RawHistory, readHistory, targetsOfType } from "./read-commits.js";
import { type Repaired, repairCommit } from "./repair-objects.js";
import { repairTrees, type TreeRepairs } from "./repair-trees.js";
import { type TreeSurvey, surveyTrees } from "../../survey/survey-trees.js";

/** A source's history as it is stored, and the repairs that it needs. */
export interface Loaded extends RawHistory {
  /** Repaired, except for their trees. */
  commits: Commits;
  /** Of the commits that had a repair or a signature. */
  commitRepairs: Map<string, Omit<Repaired<unknown>, "value">>;
  survey: TreeSurvey;
  treeRepairs: TreeRepairs;
}

/** Reads what the objects `tips` reach, less the history of the commit `known`. */
export async function loadSource(
  source: OpenedSource,
  tips: string[],
  known: string | undefined,
  onStep: OnStep,
): Promise<Loaded> {
  const history = await readHistory(source, tips, known, onStep);
  const commits: Commits = new Map();
  const commitRepairs: Loaded["commitRepairs"] = new Map();
  for (const [id, raw] of history.raw) {
    const { value, repairs, signatures } = repairCommit(id, raw);
    commits.set(id, value);
    if (repairs.length + signatures > 0) commitRepairs.set(id, { repairs, signatures });
  }

  const survey = await surveyTrees(source.git, commits, targetsOfType(history, "tree"), onStep);
  return { ...history, commits, commitRepairs, survey, treeRepairs: await repairTrees(source.git, survey.suspects) };
}

/** Gives the commits their repaired trees. Returns those that git would now read differently than they are here. */
export function applyTreeRepairs(
  { replacements, grafts }: OpenedSource,
  { commits, commitRepairs, treeRepairs }: Loaded,
): SourceCommit[] {
  const altered: SourceCommit[] = [];
  for (const commit of commits.values()) {
    const { id, tree } = commit;
    commit.tree = treeRepairs.replaced.get(tree) ?? tree;
    if (commit.tree !== tree || commitRepairs.get(id)?.repairs.length || replacements.has(id) || grafts.has(id))
      altered.push(commit);
  }
  return altered;
}
