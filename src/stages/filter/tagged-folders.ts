import type { SourceHistory } from "../../core/model/history.js";
import type { Commits } from "../../lib/git/format/commit.js";
import { listFiles } from "../../lib/git/objects/trees.js";
import { surveyTrees } from "../../lib/survey/survey-trees.js";
import type { FilterContext } from "./filter-context.js";

type Tagged = ReadonlyMap<string, string | undefined>;

/**
 * A tagged tree goes through the rules as a root. If it is really a folder of some commit, they see its files at the wrong
 * paths, and may keep what they drop there. Such a tag may therefore lead only to a tree that the filtered commits have.
 * Returns the entries of `tagged` that must change for that.
 */
export async function correctTaggedFolders(
  { survey, treeRepairs }: SourceHistory,
  filtered: Commits,
  tagged: Tagged,
  trees: readonly string[],
  { source: { git }, onStep }: FilterContext,
): Promise<Tagged> {
  const corrected = new Map<string, string | undefined>();
  const alsoBelowRoot = new Set(trees.length > 0 ? survey.otherPaths.map(({ id }) => id) : []);
  const folders = trees.filter((id) => alsoBelowRoot.has(id));
  if (folders.length === 0) return corrected;

  const kept = new Set((await surveyTrees(git, filtered, [], onStep)).objects.map(({ id }) => id));
  for (const id of folders) {
    const asRoot = tagged.get(id);
    if (asRoot && kept.has(asRoot)) continue;
    const whole = treeRepairs.replaced.get(id) ?? id;
    corrected.set(id, kept.has(whole) ? whole : undefined);
    // A tagged blob may have counted as kept only because it is in this tree.
    for (const file of await listFiles(git, whole)) {
      const blob = tagged.get(file.id);
      if (blob && !kept.has(blob)) corrected.set(file.id, undefined);
    }
  }
  return corrected;
}
