import { type FilteredHistory, keptCommit } from "../../core/model/filtered.js";
import { isMerged, type MergedOutput } from "../../core/model/output.js";
import type { Run } from "../../core/model/run.js";
import type { SourceResults } from "../../core/model/source-results.js";
import type { OpenedSource } from "../../core/model/source.js";
import type { FolderStatus } from "../../core/plan/plan.js";
import { wasRewritten } from "../../core/state/accepted.js";
import { conflictBranch } from "../../core/state/claimed-refs.js";
import { type CommitMap, isExported } from "../../core/state/commit-maps.js";
import { dirIn, innerFolders } from "../../core/state/layouts.js";
import {
  imageOfConflict,
  importedTipOf,
  lastImportOf,
  squashedTips,
  type StoredSource,
} from "../../core/state/state.js";
import { formatEntriesOf } from "../../core/submodules/ownership.js";
import { inRepo } from "../../lib/errors.js";
import { emptyTree } from "../../lib/git/format/object-id.js";
import { withAncestry } from "../../lib/git/history/contains.js";
import { fileOf, folderOf, readGraph, unreachableCommits } from "../../lib/git/history/revisions.js";
import { type Difference, diffPair } from "../../lib/git/objects/diff-trees.js";
import { GITMODULES } from "../../lib/gitmodules/gitmodules.js";
import { ancestorsOf, descendantsOf } from "../../lib/graph/ancestry.js";
import { isWithin, joinPath } from "../../lib/text/paths.js";
import { requireFolder, requireNotMoved } from "./moved-folder.js";

/** Finds out what has happened in the output to each source that an earlier run imported. */
export async function compareFolders(
  run: Run,
  results: readonly SourceResults[],
): Promise<ReadonlyMap<string, FolderStatus>> {
  const statuses = new Map<string, FolderStatus>();
  const { output } = run;
  if (!isMerged(output)) return statuses;
  for (const { source, filtered: history } of results) {
    const { name } = history;
    const record = output.stored.source(name);
    if (!record) continue;
    const { lostTip, settings } = source.accepted ?? {};
    const changeFolder = Boolean(settings) && !lostTip && (await differsFromPlaced(run, output, record, history));
    const hasNews = history.tip !== importedTipOf(record) || changeFolder || lostTip !== undefined;
    const lostConflict = record.conflicts.findLast(
      ({ commit }) => commit === lostTip && commit !== importedTipOf(record),
    );
    // Hoisting reads every folder, so there a move matters at once.
    if (!hasNews && run.config.hoist.length > 0)
      await inRepo(name, async () => requireNotMoved(run, output, record, await findOwnChanges(run, output, record)));
    const diverged = hasNews && (await inRepo(name, () => hasDiverged(run, output, source, record)));
    statuses.set(name, {
      diverged,
      lostImages: new Set([
        ...(await findLostImages(output, history, output.stored.maps.of(name))),
        ...(await findMergedExports(output, history, output.stored.maps.of(name))),
      ]),
      isRewritten: lostTip !== undefined,
      newRules: settings && { changeFolder },
      regainsCommits: hasNews && !lostTip && wasRewritten(record) && (await regainsCommits(output, source, record)),
      lastAlignment: diverged ? await findLastAlignment(output, record) : undefined,
      mergedConflict: lostConflict && imageOfConflict(lostConflict),
    });
  }
  return statuses;
}

/**
 * Once people delete or rebase a branch, no ref has its images. Whether an old clone still holds those objects must not
 * matter, so they count as lost either way.
 */
function findLostImages(
  { git, refs, stored }: MergedOutput,
  { commits }: FilteredHistory,
  map: CommitMap,
): Promise<Set<string>> {
  const offTimeline = [...commits.keys()].flatMap((id) => {
    const entry = map.get(id);
    return (entry && stored.mayBeOffBranch(entry) && entry.to) || [];
  });
  return unreachableCommits(git, offTimeline, stored.liveTips(refs));
}

/**
 * A commit that was exported from a shared branch has other sources' branches as ancestors. If the source merges it into
 * its default branch, git would take those for merged too. So it gets an image then, and its descendants get new ones.
 */
async function findMergedExports(
  { git, head, stored }: MergedOutput,
  { commits, pruned, tip }: FilteredHistory,
  map: CommitMap,
): Promise<string[]> {
  if (stored.exported.length === 0) return [];
  const merged = [...ancestorsOf(commits, [keptCommit(pruned, tip) ?? ""])].filter((id) => isExported(map.get(id)));
  const imageOf = (id: string): string[] => [map.get(id)?.to ?? []].flat();
  const outside = await unreachableCommits(git, merged.flatMap(imageOf), [head ?? []].flat());
  const roots = new Set(merged.filter((id) => outside.has(map.get(id)!.to!)));
  return [...roots, ...descendantsOf(commits, (id) => roots.has(id))].flatMap(imageOf);
}

function findLastAlignment(
  { git, head, stored }: MergedOutput,
  { name, placed }: StoredSource,
): Promise<string | undefined> {
  return withAncestry(git, (contains) => {
    const last = stored.alignments.findLast(({ source, id }) => source === name && contains(head, id));
    return last && !contains(placed ?? undefined, last.id) ? last.id : undefined;
  });
}

/** Whether the rules now make other files of the imported tip than the folder got. */
async function differsFromPlaced(
  { layouts }: Run,
  { git }: MergedOutput,
  record: StoredSource,
  { commits, pruned }: FilteredHistory,
): Promise<boolean> {
  const { name, placed } = record;
  const tree = commits.get(keptCommit(pruned, importedTipOf(record)) ?? "")?.tree ?? emptyTree(git.format);
  return tree !== (await folderOf(git, placed ?? undefined, dirIn(layouts.of(placed ?? ""), name)));
}

/** The default branch has the images of such commits without their changes, so git would take them for merged. */
async function regainsCommits(
  { git, head, stored }: MergedOutput,
  source: OpenedSource,
  record: StoredSource,
): Promise<boolean> {
  const added = await source.git.list(["rev-list", source.tip, `^${importedTipOf(record)}`]);
  const entries = added.flatMap((id) => stored.maps.of(record.name).get(id) ?? []);
  const images = new Set(entries.flatMap(({ role, to }) => (role !== "pruned" && to) || []));
  const absent = await unreachableCommits(git, images, [head ?? [], squashedTips(stored.state)].flat());
  return absent.size < images.size;
}

/** Whether the folder differs from what the source last put there. It throws if the folder is no longer where the config says. */
async function hasDiverged(
  run: Run,
  output: MergedOutput,
  source: OpenedSource,
  record: StoredSource,
): Promise<boolean> {
  const { git, head, refs } = output;
  const { name } = record;
  const changes = await findOwnChanges(run, output, record);
  await requireNotMoved(run, output, record, changes);
  await requireFolder(run, output, record);
  // After a conflict, people may merge the source's commits at any time, so the run must make those very commits again.
  if (changes.length > 0 || record.conflicts.length > 0 || refs.has(conflictBranch(name))) return true;
  if (await hasMergedBranch(output, record)) return true;
  if (source.config.readTarget && (await hasUndoneCommits(run, output, record))) return true;
  // The folder's entries in the root .gitmodules are part of it.
  const [before, after] = [
    await fileOf(git, record.placed ?? undefined, GITMODULES),
    await fileOf(git, head, GITMODULES),
  ];
  return (
    before !== after &&
    (await formatEntriesOf(git, before, name, run.folders)) !== (await formatEntriesOf(git, after, name, run.folders))
  );
}

/**
 * Whether people have merged a branch that the source has not. The folder may look untouched, because they undid it since.
 * That must hold when the source merges the branch too.
 */
async function hasMergedBranch(
  { git, head, stored: { state, maps, lastRun } }: MergedOutput,
  { name, placed }: StoredSource,
): Promise<boolean> {
  if (!head || (!state.foreign && head === lastRun.tip)) return false;
  const known = [placed, state.runs[0]?.tip].flatMap((id) => id ?? []);
  const since = await readGraph(git, [head], known);
  return [...maps.of(name).values()].some(({ role, to }) => role === "side" && since.has(to ?? ""));
}

/** Whether people have changed the folder and changed it back. An export finds those commits only on their side of a merge. */
async function hasUndoneCommits(
  { layouts }: Run,
  { git, head, stored }: MergedOutput,
  record: StoredSource,
): Promise<boolean> {
  const { tip, exported } = stored.state.runs[lastImportOf(record).run]!;
  const known = [
    record.placed ?? [],
    exported ? [] : tip,
    stored.state.runs.flatMap(({ landed, tip }) => (landed ? tip : [])),
  ].flat();
  const dir = dirIn(layouts.current, record.name);
  const inner = innerFolders(layouts.current, record.name).map(
    (path) => `:(top,literal,exclude)${joinPath(dir, path)}`,
  );
  const args = [
    "rev-list",
    "--full-history",
    "--no-merges",
    "--ignore-missing",
    "--stdin",
    "--",
    `:(top,literal)${dir}`,
    ...inner,
  ];
  const changing = await git.list(args, { input: [head!, ...known.map((id) => `^${id}`)] });
  return changing.some((id) => !stored.wrote(id));
}

/** What people did to the folder's files, by paths from the folder. Other sources' folders and generated files do not count. */
export async function findOwnChanges(
  { layouts }: Pick<Run, "layouts">,
  { git, head, stored }: MergedOutput,
  { name, placed }: StoredSource,
): Promise<Difference[]> {
  const [then, now] = [placed ? layouts.of(placed) : layouts.current, layouts.current];
  const trees = [
    await folderOf(git, placed ?? undefined, dirIn(then, name)),
    await folderOf(git, head, dirIn(now, name)),
  ] as const;
  if (trees[0] === trees[1]) return [];
  const isAtRoot = dirIn(now, name) === "";
  const [innerThen, innerNow] = [innerFolders(then, name), innerFolders(now, name)];
  const isOwn = (path: string | undefined, inner: string[]): boolean =>
    path !== undefined && !inner.some((dir) => isWithin(path, dir)) && !(isAtRoot && path === GITMODULES);
  return (await diffPair(git, ...trees)).filter(({ before, after }) => {
    const isHoisted = isAtRoot && after !== undefined && after.id === stored.state.hoisted[after.name];
    return !isHoisted && (isOwn(before?.name, innerThen) || isOwn(after?.name, innerNow));
  });
}
