import { type FilteredHistory, keptCommit } from "../../core/model/filtered.js";
import type { RawHistory } from "../../core/model/history.js";
import type { Run } from "../../core/model/run.js";
import type { OpenedSource } from "../../core/model/source.js";
import { refuse } from "../../core/refusal.js";
import { dirIn } from "../../core/state/layouts.js";
import { importedTipOf, type StoredSource } from "../../core/state/state.js";
import { type Warning, warning } from "../../core/warning.js";
import { folderOf, treeOf } from "../../lib/git/history/revisions.js";
import { diffPair } from "../../lib/git/objects/diff-trees.js";
import { existingObjects } from "../../lib/git/objects/read-objects.js";
import { listFiles } from "../../lib/git/objects/trees.js";
import { mainline } from "../../lib/graph/mainline.js";
import { mustGet } from "../../lib/maps.js";
import { formatCount, quote, shortHash } from "../../lib/text/display.js";
import { toJson } from "../../lib/text/json.js";
import { isWithin, joinPath, parentFolders, relativeTo } from "../../lib/text/paths.js";
import { isExcluded, mapPath } from "./paths.js";
import { RuleUsage } from "./rule-usage.js";

/** Refuses an update that would delete most of a folder which the source has only moved, to where the filters do not take it. */
export async function requireFolderTaken(run: Run, source: OpenedSource): Promise<void> {
  const { git, config, tip, previous } = source;
  const { paths } = config;
  const { subdirectory, include = [] } = paths;
  if (!previous || importedTipOf(previous.record) === tip || (!subdirectory && include.length === 0)) return;

  const usage = new RuleUsage();
  const isKept = (path: string): boolean => mapPath(path, paths, usage) !== undefined;
  const [before, files] = [await listImported(run, source, previous.record), await listFiles(git, tip)];
  const present = new Set(files.map(({ name }) => name));
  const deleted = new Map([...before].filter(([name]) => !present.has(name) && isKept(name)));
  if (deleted.size === 0) return;

  const kept = [...before.keys()].filter(isKept);
  // Whoever names a path in `exclude` has decided that it stays out.
  const untaken = files.filter(({ name }) => !isKept(name) && !isExcluded(name, paths, usage));
  const isNamed = (folder: string): boolean =>
    folder === subdirectory ||
    (isWithin(folder, subdirectory) &&
      [folder, relativeTo(folder, subdirectory)].some((name) =>
        include.some(({ matches }) => matches(`${name}/x`) || matches(name)),
      ));
  const outermost = [...deleted.keys()].flatMap(
    (path) => parentFolders(path).find((folder) => folder !== subdirectory && isNamed(folder)) ?? [],
  );
  for (const from of new Set([subdirectory, ...outermost].filter(Boolean))) {
    const counts = new Map<string, number>();
    for (const { name, id } of untaken)
      for (const to of ["", ...parentFolders(name)]) {
        const old = deleted.get(joinPath(from, relativeTo(name, to)));
        // A source may copy a folder one day, and delete the old one the next.
        if (old && (!before.has(name) || old === id)) counts.set(to, (counts.get(to) ?? 0) + 1);
      }
    const [to, count = 0] = [...counts].sort(([, a], [, b]) => b - a)[0] ?? [];
    if (to !== undefined && count * 2 > kept.filter((path) => isWithin(path, from)).length)
      refuseMove(from, to, count, subdirectory);
  }
}

/** The blobs of the imported tip, by path. If a rewrite has removed that commit, the folder shows those that were kept. */
async function listImported(
  { staging, layouts }: Run,
  { git, config }: OpenedSource,
  record: StoredSource,
): Promise<Map<string, string>> {
  const [tip] = await existingObjects(git, [importedTipOf(record)]);
  if (tip) return new Map((await listFiles(git, tip)).map(({ name, id }) => [name, id]));
  const { placed, name } = record;
  const folder = await folderOf(staging.git, placed ?? undefined, dirIn(layouts.of(placed ?? ""), name));
  const files = await listFiles(staging.git, folder);
  return new Map(files.map(({ name, id }) => [joinPath(config.paths.subdirectory, name), id]));
}

function refuseMove(from: string, to: string, count: number, subdirectory: string): never {
  const renames = [from, to]
    .filter(Boolean)
    .map((folder) => `${toJson(`${folder}/`)}: ""`)
    .join(", ");
  const follow =
    to === ""
      ? `replace ${subdirectory ? '"subdirectory"' : '"include"'} with "rename": {${renames}}, and add --accept-rules`
      : from === subdirectory
        ? `replace "subdirectory" with "include": [${toJson(from)}, ${toJson(to)}], "rename": {${renames}}`
        : `add ${toJson(to)} to "include"`;
  const letGo = `add ${to === "" ? "their new paths" : toJson(to)} to "exclude"`;
  refuse(
    `it has moved ${quote(from)} to ${quote(to || ".")}, which the filters do not take, so this update would delete ${formatCount(count, "file")}. To keep them, ${follow}. To let them go, ${letGo}.`,
  );
}

/** Warns if a new source's kept history starts with a commit that only moved its files to where the filters take them. */
export async function warnOfMovedIn(
  source: OpenedSource,
  raw: RawHistory,
  { commits, pruned }: FilteredHistory,
): Promise<Warning[]> {
  const { git, name, config, tip, previous } = source;
  const keptTip = keptCommit(pruned, tip);
  const [first] =
    previous || !keptTip || pruned.size === 0 || config.followRenames ? [] : mainline(commits, keptTip, undefined);
  const [parent] = raw.commits.get(first ?? "")?.parents ?? [];
  if (!first || !parent) return [];
  const differences = await diffPair(git, await treeOf(git, parent), await treeOf(git, first));
  const gone = new Set(differences.flatMap(({ before, after }) => (before && !after ? before.id : [])));
  const files = await listFiles(git, mustGet(commits, first).tree);
  if (files.filter(({ id }) => gone.has(id)).length * 2 <= files.length) return [];
  const message = `Its history starts at ${shortHash(first)}, which only moved its files to where the filters take them. To keep their earlier commits, set "followRenames": true before the first real run.`;
  return [warning("moved-in", message, name)];
}
