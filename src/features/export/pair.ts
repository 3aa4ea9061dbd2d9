import { randomUUID } from "node:crypto";
import { movesToLfs, type RepoConfig } from "../../core/config/config.js";
import { type OpenedSource, rewritesTrees } from "../../core/model/source.js";
import type { Session } from "../../core/session.js";
import { shapeOf } from "../../core/shapes/index.js";
import { dirIn } from "../../core/state/layouts.js";
import { importedTipOf } from "../../core/state/state.js";
import type { Commits } from "../../lib/git/format/commit.js";
import { fileOf, folderOf, readRoughGraph, treeOf } from "../../lib/git/history/revisions.js";
import { describeObjects } from "../../lib/git/objects/read-objects.js";
import { TreeStore } from "../../lib/git/objects/tree-store.js";
import { type Refs, TAGS } from "../../lib/git/refs/refs.js";
import type { Git } from "../../lib/git/run/git.js";
import { createView, type Repository } from "../../lib/git/run/repositories.js";
import { Ancestry, type Graph } from "../../lib/graph/ancestry.js";
import { byName, mustGet } from "../../lib/maps.js";
import { filterFiles } from "../../stages/filter/filter-files.js";
import { moveToLfs } from "../../stages/filter/move-to-lfs.js";
import { RuleUsage } from "../../stages/filter/rule-usage.js";
import { newPart } from "../../stages/read/read-range.js";
import { readSource } from "../../stages/read/read-source.js";
import { type FolderHistory, readFolderHistory } from "./folder-history.js";
import type { Monorepo } from "./monorepo.js";
import { listOutgoingRefs, type OutgoingRef } from "./outgoing-refs.js";
import { OwnFiles } from "./own-files.js";

/** The repository that a folder is exported to. */
export interface Target {
  readonly repository: Repository;
  /** Its branches and tags. */
  readonly refs: Refs;
  /** The full name of the branch that the monorepo's default branch goes to. */
  readonly branch: string;
}

/** A folder of the monorepo and its repository, side by side. */
export interface Pair extends FolderHistory {
  readonly monorepo: Monorepo;
  readonly repo: RepoConfig;
  /** Undefined if nothing was ever imported for the folder. */
  readonly source: (OpenedSource & { readonly previous: NonNullable<OpenedSource["previous"]> }) | undefined;
  readonly target: Target;
  /** A scratch repository with the objects of all three. */
  readonly git: Git;
  readonly trees: TreeStore;
  readonly own: OwnFiles;
  readonly outgoing: readonly OutgoingRef[];
  /** The commits of the source and the target. */
  readonly theirs: Graph;
  /** Of those, and of the commits that an export adds. */
  readonly ancestry: Ancestry;
}

/** `formerDirs` are for a folder that was born in the monorepo, of whose moves the state knows nothing. */
export async function openPair(
  monorepo: Monorepo,
  session: Session,
  { repo, source, target }: Pick<Pair, "repo" | "target"> & { source: OpenedSource | undefined },
  formerDirs: readonly string[] = [],
): Promise<Pair> {
  const stores = new Set([monorepo.commonDir, target.repository.commonDir, source?.git.dir ?? []].flat());
  const git = await createView(session.path(`export-${randomUUID()}`), session.processes, monorepo.git.format, [
    ...stores,
  ]);
  const trees = new TreeStore(git);
  const { name, dir, moves } = mustGet(byName(monorepo.folders), repo.name);
  const dirs = [...formerDirs, ...moves.map(({ from }) => from), dir];
  const { formerlyHoisted = [] } = (dir === "" && monorepo.stored?.state) || {};
  const sourceHas = new Set<string>();
  for (const path of formerlyHoisted)
    if (await fileOf(git, source?.previous?.record.placed ?? undefined, path)) sourceHas.add(path);
  const own = new OwnFiles(monorepo, trees, { name, dirs, movesToLfs: movesToLfs(repo) }, sourceHas);

  const outgoing = await listOutgoingRefs(monorepo, repo, target.branch);
  const [history, theirs] = await Promise.all([
    readFolderHistory(
      monorepo,
      { name, dirs, own, trees },
      outgoing.flatMap(({ tip }) => tip ?? []),
    ),
    readRoughGraph(git, new Set([...target.refs.values(), ...(source?.refs.values() ?? [])]), []),
  ]);
  const imported = source?.previous && { ...source, git, previous: source.previous };
  return {
    ...history,
    monorepo,
    repo,
    source: imported,
    target,
    git,
    trees,
    own,
    outgoing,
    theirs,
    ancestry: new Ancestry(theirs),
  };
}

/** The last commit of the source's default branch that the monorepo has. */
export function importedTip({ source }: Pair): string | undefined {
  return source && importedTipOf(source.previous.record);
}

/** The files that the folder got from one of the source's commits. Undefined if the monorepo has no such commit. */
export async function importedFiles(
  { monorepo, repo, source, git, own }: Pair,
  commit: string,
): Promise<string | undefined> {
  const { shape, layouts } = monorepo;
  const image = source?.previous.map.get(commit)?.to;
  if (!image) return undefined;
  if (!shape.rewritesCommits) return own.of(await treeOf(git, commit), repo.dir);
  const dir = dirIn(layouts.of(image), repo.name);
  return own.of(await folderOf(git, image, dir), dir, image);
}

/** Runs an import's own filters on some commits, and returns the files that each would give the folder. */
export async function tryImport(pair: Pair, commits: readonly string[]): Promise<Map<string, string>> {
  const { git, trees, own, repo } = pair;
  await trees.batch.flush();
  const replacements = await pair.source?.inlined?.replace(git, commits);
  const source = pair.source && { ...pair.source, replacements: replacements ?? pair.source.replacements };
  const filtered =
    source && commits.length > 0 && rewritesTrees(source) ? await filterTrees(pair, source, commits) : undefined;
  const results = new Map<string, string>();
  const roots = filtered
    ? []
    : await describeObjects(
        git,
        commits.map((id) => `${replacements?.get(id) ?? id}^{tree}`),
      );
  for (const [index, id] of commits.entries())
    results.set(id, await own.of(filtered ? mustGet(filtered, id).tree : roots[index]!.id, repo.dir));
  return results;
}

async function filterTrees(pair: Pair, source: OpenedSource, commits: readonly string[]): Promise<Commits> {
  const range = newPart(source, { moves: commits.map((old) => ({ old, to: TAGS })) }, shapeOf("merge"));
  const isNew = commits.every((id) => !range.imported || !pair.ancestry.reaches(range.imported, id));
  const ignore = (): void => {};
  const history = await readSource(
    source,
    { ...range, imported: isNew ? range.imported : undefined, notes: new Map() },
    ignore,
  );
  const context = { source, usage: new RuleUsage(), onStep: ignore, warn: ignore, warnOfPaths: ignore };
  return (await moveToLfs(await filterFiles(history, context), context)).commits;
}
