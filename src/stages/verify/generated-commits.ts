import type { RecordedImage } from "../../core/state/commit-maps.js";
import { firstImportOf } from "../../core/state/state.js";
import { append, groupBy } from "../../lib/collections.js";
import { parseCommit } from "../../lib/git/format/headers.js";
import { loadObjects } from "../../lib/git/objects/read-objects.js";
import { HEADS } from "../../lib/git/refs/refs.js";
import { mustGet } from "../../lib/maps.js";
import type { Checker } from "./checker.js";

/** A commit that a run added, and what its parents say that it is for. */
export interface GeneratedCommit {
  readonly id: string;
  readonly run: number;
  /** The commits, one of which must have supplied everything but the taken folders. Undefined stands for no files. */
  readonly bases: readonly (string | undefined)[];
  /** Empty for a commit that hoists files or writes markers. */
  readonly takes: readonly TakenSource[];
}

export interface TakenSource {
  readonly name: string;
  /** The parents, one of which must have supplied its folder. */
  readonly from: readonly string[];
  /** For a fit that merged the folder: the commit whose changes both sides count as having, and the files left unmerged. */
  readonly base?: string;
  readonly kept?: readonly string[];
  /** For an aligning commit: the source's commit that must have supplied it. A claim holds it to that. */
  readonly commit?: string;
  /** False if the parents may be there for another source's sake only. */
  readonly isCertain: boolean;
}

/** Reads the commits that the checked runs added, less those that went with a branch that people deleted. */
export async function listGeneratedCommits(checker: Checker, lost: ReadonlySet<string>): Promise<GeneratedCommit[]> {
  const { stored, promises, baseAt, firstRun } = checker;
  const made = stored.state.runs.flatMap((record, run) =>
    run < firstRun ? [] : record.made.filter((id) => !lost.has(id)).map((id) => ({ id, run, start: record.base })),
  );
  const objects = new Map(
    [
      ...(await loadObjects(
        checker.output,
        made.map(({ id }) => id),
      )),
    ].map(([id, data]) => [id, parseCommit(data)]),
  );
  const images = findImages(checker, new Set([...objects.values()].flatMap(({ parents }) => parents)));
  const generated = new Map<string, GeneratedCommit>();
  const ranks = new Map([...stored.standIns, ...Object.values(stored.state.shared)].map(({ id, rank }) => [id, rank]));
  for (const { fits = [] } of stored.state.runs) for (const fit of fits) ranks.set(fit.id, fit.branchRank);
  const rankOf = (id: string): number => ranks.get(id) ?? images.get(id)?.at(-1)?.entry.rank ?? -1;

  for (const { id, run, start } of made) {
    const { parents, message } = mustGet(objects, id);
    const [first, ...others] = parents;
    const { marker, fits = [], standIns = [], aligned = [] } = stored.state.runs[run]!;
    const fit = fits.find((each) => each.id === id);
    const bridge = standIns.find((each) => each.id === id);
    const recorded = fit ?? bridge;
    if (fit && first !== fit.over) checker.fault({ commit: id, message: `commit ${id} has the wrong parents` });
    if (recorded) {
      const folders = fit?.folders ?? [{ source: bridge!.source, from: bridge!.image }];
      const takes = folders.map(({ source, from, ...merge }) => ({
        name: source,
        from: [from],
        ...merge,
        isCertain: true,
      }));
      generated.set(id, { id, run, bases: [fit?.anchor ?? baseAt(recorded.rank)], takes });
    } else if (id === marker) generated.set(id, { id, run, bases: [first], takes: [] });
    if (recorded || id === marker) continue;

    const sharedRef = Object.keys(stored.state.shared).find((ref) =>
      message.startsWith(`Merge ${ref.slice(HEADS.length)} of `),
    );
    const isShared = sharedRef !== undefined;
    const isFirstMerge =
      !promises.hasTimeline && !start && images.has(first ?? "") && (others.length > 0 || promises.keepsHashes);
    const rank = ranks.get(id) ?? Math.max(-1, ...parents.map(rankOf));
    if (isShared) ranks.set(id, rank);

    const suppliers = (isShared || isFirstMerge ? parents : others).flatMap((parent) => {
      const owners = images.get(parent) ?? [];
      // With `subtree`, a generated merge carries a source's commit into its folder, and is merged in its place.
      const carried = isShared ? [] : (generated.get(parent)?.takes ?? []);
      // New sources share a line of their own, whose last commit brings in all of them.
      const endsNewLine = !isShared && owners.some(({ entry }) => entry.role === "line" && entry.run === run);
      const added = (endsNewLine ? stored.state.sources : []).filter(
        (source) => firstImportOf(source).run === run && !aligned.some((each) => each.source === source.name),
      );
      const standing = standIns.filter((each) => each.id === parent);
      const names = new Set([
        ...[...owners, ...standing].map(({ source }) => source),
        ...[...carried, ...added].map(({ name }) => name),
      ]);
      return [...names].map((name) => ({ name, parent, isCertain: names.size === 1 || endsNewLine }));
    });
    const merged = stored.state.runs[run]?.merges?.find((merge) => merge.id === id)?.source;
    const own = aligned.filter((each) => each.id === id);
    const takes: TakenSource[] = [...groupBy(suppliers, ({ name }) => name)]
      .filter(([name]) => name === (merged ?? name) && !own.some(({ source }) => source === name))
      .map(([name, group]) => ({
        name,
        from: group.map(({ parent }) => parent),
        isCertain: group.some(({ isCertain }) => isCertain),
      }));
    takes.push(...own.map(({ source, commit }) => ({ name: source, from: [], commit, isCertain: true })));
    // A shared branch stands on its old tip only to keep the folder of a source that has left the config, and so is no parent.
    const isSupplied = (name: string): boolean =>
      suppliers.some((each) => each.name === name && each.isCertain && each.parent !== first);
    const mayKeepOldTip =
      !images.get(first ?? "")?.some(({ entry }) => entry.run === run) &&
      stored.state.sources.some(({ name, refs }) => refs.some(({ to }) => to === sharedRef) && !isSupplied(name));
    const bases = isShared ? [baseAt(rank), ...(mayKeepOldTip ? [first] : [])] : isFirstMerge ? [undefined] : [first];
    generated.set(id, { id, run, bases, takes });
  }
  return [...generated.values()];
}

/** What these commits are images of. The index of all images would be too large to build for a first run's few merges. */
function findImages({ stored, promises }: Checker, ids: ReadonlySet<string>): Map<string, RecordedImage[]> {
  const images = new Map<string, RecordedImage[]>();
  for (const image of ids.size > 0 ? stored.maps.images() : [])
    if (ids.has(image.entry.to)) append(images, image.entry.to, image);
  for (const image of stored.exported) {
    const id = promises.keepsHashes ? image.commit : image.entry.to;
    if (ids.has(id)) append(images, id, image);
  }
  return images;
}
