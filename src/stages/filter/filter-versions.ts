import type { ChangesByCommit } from "../../lib/git/history/export-changes.js";
import type { FastImport } from "../../lib/git/history/fast-import.js";
import { isBlob } from "../../lib/git/objects/trees.js";
import { GITMODULES } from "../../lib/gitmodules/gitmodules.js";
import { mustGet } from "../../lib/maps.js";
import { quote } from "../../lib/text/display.js";
import { rewriteBlobs } from "./contents.js";
import type { PlacedChange } from "./file-state.js";
import type { FilterContext } from "./filter-context.js";
import { isExcluded, isWithinLimit, judgePaths } from "./paths.js";
import { prepareStripping } from "./strip.js";

/** The blobs that the content rules must see although no kept path may have them. */
export interface LooseBlobs {
  readonly tagged: readonly string[];
  /** The versions of the root `.gitmodules`. A submodule that path rules keep needs its entry, even if they drop the file. */
  readonly gitmodules: readonly string[];
}

export interface FilteredVersions {
  /** Each commit's changes, with their new blobs. As in git-filter-repo, a stripped version is skipped, so the file stays as it was. */
  readonly changes: Map<string, FilteredChange[]>;
  /** The changes that were skipped. */
  readonly stripped: readonly StrippedChange[];
  /** What became of each of the loose blobs; undefined if it was dropped. */
  readonly tagged: Map<string, string | undefined>;
  readonly gitmodules: Map<string, string | undefined>;
  readonly scrubbed: ReadonlySet<string>;
}

export interface StrippedChange extends PlacedChange {
  readonly commit: string;
}

export interface FilteredChange extends PlacedChange {
  /** The source's blob, if a rule changed it. */
  readonly original?: string;
}

/** Applies stripping, `replaceText` and the blob hook to each version of each kept file. `placed` is what the path rules made of `original`. */
export async function filterVersions(
  original: ChangesByCommit,
  placed: ReadonlyMap<string, readonly PlacedChange[]>,
  loose: LooseBlobs,
  context: FilterContext,
  importer: FastImport,
): Promise<FilteredVersions> {
  const { source, usage } = context;
  const { config } = source;
  // A tag must not bring back a file that the path rules dropped everywhere.
  const [used, kept] = [usedAmong(loose.tagged, original), usedAmong(loose.tagged, placed)];
  const selected = loose.tagged.filter((id) => kept.has(id) || !used.has(id));
  const [blobs, paths] = [new Set(selected), new Set(loose.gitmodules.length > 0 ? [GITMODULES] : [])];
  for (const list of placed.values())
    for (const { path, file } of list.filter(hasBlob)) {
      blobs.add(file.id);
      paths.add(path);
    }
  const facts = await judgePaths(paths, source.git.processes.signal, (path) => ({
    isReplaced: isWithinLimit(path, config.replaceTextOnlyIn, config.paths, usage),
    isStrippable: isWithinLimit(path, config.stripOnlyIn, config.paths, usage),
  }));
  const strips = await prepareStripping([...blobs], context);
  const isStripped = ({ path, file }: BlobChange, commit: string): boolean =>
    mustGet(facts, path).isStrippable && strips(file.id, commit);

  // One blob can be at a path that `replaceText` applies to, and at one that it does not.
  const replaced: BlobUses = new Map();
  const plain: BlobUses = new Map();
  const readsContents = config.replaceText.length > 0 || source.hooks.has("blob");
  for (const [commit, list] of readsContents ? placed : []) {
    for (const change of list) {
      if (!hasBlob(change) || isStripped(change, commit)) continue;
      const uses = mustGet(facts, change.path).isReplaced ? replaced : plain;
      if (!uses.has(change.file.id)) uses.set(change.file.id, { path: change.path, commit });
    }
  }
  const tagged = selected.filter((id) => !strips(id, undefined));
  const listing = facts.get(GITMODULES);
  const gitmodules = loose.gitmodules.filter(
    (id) => !isExcluded(GITMODULES, config.paths, usage) && !(listing?.isStrippable && config.stripBlobIds.has(id)),
  );
  const [withRules, withoutRules] = [describeUses(replaced), describeUses(plain)];
  for (const id of tagged) if (!withRules.has(id)) withRules.set(id, `the tagged blob ${id}`);
  for (const id of gitmodules) (listing?.isReplaced ? withRules : withoutRules).set(id, `the ${GITMODULES} ${id}`);
  const { changed, scrubbed } = await rewriteBlobs(withRules, true, context, importer);
  const hooked = (await rewriteBlobs(withoutRules, false, context, importer)).changed;
  const newId = (id: string, isReplaced = true): string | undefined => {
    const results = isReplaced ? changed : hooked;
    return results.has(id) ? results.get(id) : id;
  };

  const stripped: StrippedChange[] = [];
  const filterChange = (change: PlacedChange, commit: string): FilteredChange | [] => {
    if (!hasBlob(change)) return change;
    const { path, file } = change;
    const id = isStripped(change, commit) ? undefined : newId(file.id, mustGet(facts, path).isReplaced);
    if (id === undefined) stripped.push({ ...change, commit });
    return id === undefined ? [] : id === file.id ? change : { ...change, file: { ...file, id }, original: file.id };
  };
  return {
    changes: new Map(
      Array.from(placed, ([commit, list]) => [commit, list.flatMap((each) => filterChange(each, commit))]),
    ),
    stripped,
    tagged: new Map(tagged.map((id) => [id, newId(id)])),
    gitmodules: new Map(gitmodules.map((id) => [id, newId(id, listing?.isReplaced)])),
    scrubbed,
  };
}

type BlobChange = PlacedChange & { file: NonNullable<PlacedChange["file"]> };
type BlobUses = Map<string, { path: string; commit: string }>;

function hasBlob(change: PlacedChange): change is BlobChange {
  return change.file !== undefined && isBlob(change.file);
}

/** Those of the blobs that some commit has as a file. */
function usedAmong(blobs: readonly string[], changes: ChangesByCommit): Set<string> {
  const [wanted, used] = [new Set(blobs), new Set<string>()];
  for (const list of wanted.size > 0 ? changes.values() : [])
    for (const { file } of list) if (file && wanted.has(file.id)) used.add(file.id);
  return used;
}

/** Each blob with a place that it is used. The versions of one file come together, as they compress best that way. */
function describeUses(uses: BlobUses): Map<string, string> {
  const byPath = [...uses].sort(([, a], [, b]) => (a.path < b.path ? -1 : Number(a.path > b.path)));
  return new Map(byPath.map(([id, { path, commit }]) => [id, `${quote(path)} in commit ${commit}`]));
}
