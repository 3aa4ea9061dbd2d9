// An export records nothing, so that it can stop at any point and needs no right to write to the monorepo. What it made is
// known by what it is: the same people, dates, message and files as a commit of the monorepo.

import { changedSettings } from "../../core/model/source.js";
import { conflictBranch } from "../../core/state/claimed-refs.js";
import { firstImportOf, imageOfConflict } from "../../core/state/state.js";
import { append } from "../../lib/collections.js";
import { parseCommit } from "../../lib/git/format/headers.js";
import { treeOf } from "../../lib/git/history/revisions.js";
import { loadObjects } from "../../lib/git/objects/read-objects.js";
import { isSame } from "../../lib/git/objects/tree-store.js";
import { ancestorsOf } from "../../lib/graph/ancestry.js";
import { mustGet } from "../../lib/maps.js";
import { changesFolder, type Step } from "./folder-history.js";
import { comparable, generatedMetadata, type Metadata, reverseMessage } from "./messages.js";
import { importedFiles, importedTip, type Pair, tryImport } from "./pair.js";

/** The monorepo's commit from which a commit of the old repository was made. */
export interface Match {
  readonly step: Step;
  /** The files that importing it would give. They are the step's, unless the export had to hold some back. */
  readonly files: string;
}

interface Candidate {
  readonly step: Step;
  readonly isGenerated: boolean;
}

/** Finds the exported commits among those that `tips` reach and the monorepo's default branch has not imported. Parents come first. */
export async function findExports(pair: Pair, tips: Iterable<string>): Promise<Map<string, Match>> {
  const { theirs, source, git, monorepo } = pair;
  const map = source?.previous.map;
  const imported = ancestorsOf(theirs, [importedTip(pair) ?? []].flat());
  const firstRun = source && firstImportOf(source.previous.record).run;
  const isOld = (id: string): boolean => imported.has(id) || (map?.has(id) === true && map.get(id)?.run === firstRun);
  const reached = ancestorsOf(theirs, tips, isOld);
  const matches = new Map<string, Match>();
  if (reached.size === 0) return matches;

  const objects = await loadObjects(git, reached);
  const byMetadata = await indexSteps(pair);
  const candidates = new Map<string, Candidate[]>();
  for (const [id, { parents }] of theirs) {
    const found = reached.has(id) && byMetadata.get(keyOf(parseCommit(mustGet(objects, id))));
    if (found && parents.every((parent) => map?.has(parent) || candidates.has(parent))) candidates.set(id, found);
  }

  const filesOf = await tryImport(pair, [...candidates.keys()]);
  // Rules that have changed since the export, or hooks that this command does not load, make other files of it than the folder had.
  const hasOtherRules =
    source && (changedSettings(source).length > 0 || (source.config.hooksFile && source.hooks.names.length === 0));
  const taken = new Set<Step>();
  for (const [id, found] of candidates) {
    const { parents } = mustGet(theirs, id);
    let files = mustGet(filesOf, id);
    if (!parents.every((parent) => map?.has(parent) || matches.has(parent))) continue;
    const before = parents.flatMap((parent) => matches.get(parent)?.step.id ?? map?.get(parent)?.to ?? []);
    // In a script, commits can share all their metadata. A later one must not pass for the export of an earlier one.
    const isPossible = ({ step, isGenerated }: Candidate): boolean =>
      step.commit === id ||
      (isGenerated && parents.length > 1) ||
      (!step.commit && !before.some((each) => monorepo.contains(each, step.id)));
    const possible = found
      .filter(isPossible)
      .map(({ step }) => step)
      .sort((a, b) => Number(taken.has(a)) - Number(taken.has(b)));
    for (const each of hasOtherRules ? possible.slice(0, 1) : [])
      if (await hasSameVersions(pair, id, each)) files = each.tree!;
    let step = possible.find(({ tree }) => tree === files);
    for (const each of step ? [] : possible)
      if (!step && (await onlyLacks(pair, parents, files, each, matches))) step = each;
    if (!step) continue;
    matches.set(id, { step, files });
    taken.add(step);
  }

  // An export makes up for what it has held back before it ends. Without that, the likeness is chance.
  const exact = [...matches].flatMap(([id, { step, files }]) => (step.tree === files ? id : []));
  const confirmed = ancestorsOf(theirs, exact, (id) => !matches.has(id));
  return new Map([...matches].filter(([id]) => confirmed.has(id)));
}

/** The monorepo's commit that stands for one of the source's, if the state knows of one. */
export function counterpartOf({ source, monorepo }: Pair, commit: string): string | undefined {
  const entry = source?.previous.map.get(commit);
  return entry?.to && (monorepo.graph.has(entry.to) || monorepo.stored?.leftOut.has(entry.to)) ? entry.to : undefined;
}

/** A step that changes only a marker counts too: where a squash or a rebase has landed, it can give a merge. */
async function indexSteps({ steps, git, repo, monorepo }: Pair): Promise<Map<string, Candidate[]>> {
  const record = monorepo.stored?.source(repo.name);
  // The images of a conflict are like their commits in every way, and are in no map until the next update.
  const conflicts = [
    ...(record?.conflicts.map(imageOfConflict) ?? []),
    monorepo.refs.get(conflictBranch(repo.name)) ?? [],
  ].flat();
  const wanted = [...steps.values()].filter(
    (step) =>
      (changesFolder(step) || (record && step.tree !== undefined)) &&
      (step.commit ?? !conflicts.some((tip) => monorepo.contains(tip, step.id))),
  );
  const objects = await loadObjects(
    git,
    wanted.map(({ id }) => id),
  );
  const index = new Map<string, Candidate[]>();
  for (const step of wanted) {
    const commit = parseCommit(mustGet(objects, step.id));
    append(index, keyOf({ ...commit, message: reverseMessage(commit.message, repo, step.dir) }), {
      step,
      isGenerated: false,
    });
    append(index, keyOf(generatedMetadata(repo.name, monorepo.config.committer, commit)), { step, isGenerated: true });
  }
  return index;
}

function keyOf({ author, committer, message }: Metadata): string {
  return `${author}\n${committer}\n${comparable(message)}`;
}

/** Whether a commit differs from the step only in files that it leaves as one of its parents has them. */
async function onlyLacks(
  pair: Pair,
  parents: readonly string[],
  files: string,
  step: Step,
  matches: ReadonlyMap<string, Match>,
): Promise<boolean> {
  const { trees } = pair;
  const earlier = pair.source?.previous.record.accepted ? [...(await tryImport(pair, parents)).values()] : [];
  for (const parent of earlier.length > 0 ? [] : parents)
    earlier.push(matches.get(parent)?.files ?? (await importedFiles(pair, parent)) ?? trees.empty);
  for (const { path, before } of await trees.diff(files, step.tree!)) {
    let isInherited = false;
    for (const tree of earlier) isInherited ||= isSame(await trees.file(tree, path), before);
    if (!isInherited) return false;
  }
  return true;
}

/** Whether a commit brings the same new versions as the step, wherever it has them. A merge brings none of its own to go by. */
async function hasSameVersions({ theirs, trees, git }: Pair, id: string, step: Step): Promise<boolean> {
  const [parent, second] = mustGet(theirs, id).parents;
  if (second) return true;
  const versions = async (from: string, to: string): Promise<string> =>
    (await trees.diff(from, to))
      .map(({ before, after }) => `${before?.id} ${after?.id}`)
      .sort()
      .join();
  const inSource = await versions(await treeOf(git, parent), await treeOf(git, id));
  return inSource === (await versions(step.parents[0]?.tree ?? trees.empty, step.tree!));
}
