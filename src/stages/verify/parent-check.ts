import { wasRewritten } from "../../core/state/accepted.js";
import { hasImage, type MapEntry, versionsOf } from "../../core/state/commit-maps.js";
import { firstImportOf, importedTipOf } from "../../core/state/state.js";
import { mustGet } from "../../lib/maps.js";
import type { CheckedSource, Checker } from "./checker.js";

/** Checks that each image has the images of its commit's parents as parents, and that a mainline keeps its order.
 * It is shown a source's commits parents first, and then their images. */
export class ParentCheck {
  /** The source's last image on the timeline so far, in the run that first imported it. */
  #last: MapEntry | undefined;
  /** For each folded commit, whether a child of it leads to the commit that absorbed it. */
  readonly #absorbed = new Map<string, boolean>();
  /** Pruned commits whose stand-in was folded, and so has later files. */
  readonly #onFolded = new Set<string>();
  readonly #linear: boolean;
  readonly #prunes: boolean;

  constructor(
    private readonly checker: Checker,
    private readonly checked: CheckedSource,
  ) {
    this.#linear = checker.promises.foldsMerges;
    this.#prunes =
      [...checked.map.values()].some(({ role }) => role === "pruned") ||
      checked.source.config.pruneDegenerate === "always";
  }

  see(id: string, parents: readonly string[]): void {
    if (!this.#linear) return;
    const { map } = this.checked;
    const entry = mustGet(map, id);
    if (entry.role === "folded" && entry.run >= this.checker.firstRun) this.#absorbed.set(id, false);
    for (const parent of parents) {
      // A pruned child hands its parents on, and its own stand-in says nothing about them.
      const leads =
        entry.role === "pruned" ||
        versionsOf(entry).some(({ to }) => to === map.get(parent)?.to) ||
        entry.role === "side";
      if (leads && this.#absorbed.has(parent)) this.#absorbed.set(parent, true);
      if (
        entry.role === "pruned" &&
        (this.#onFolded.has(parent) || versionsOf(map.get(parent)).some(({ role }) => role === "folded"))
      )
        this.#onFolded.add(id);
    }
  }

  /** Whether a pruned commit's stand-in is an image of its own, which must then have the same files. */
  standsAlone(id: string): boolean {
    return !this.#onFolded.has(id);
  }

  /** What is wrong with the parents `actual` of the image of commit `id`, if anything. */
  problem(id: string, sourceParents: readonly string[], actual: readonly string[]): string | undefined {
    const { map, record } = this.checked;
    const entry = mustGet(map, id);
    // For each parent, what it may have become. One that was pruned can get an image in a later run.
    const expected = sourceParents
      .map((parent) =>
        versionsOf(map.get(parent)).flatMap((version) => (version.run > entry.run ? [] : this.#withStandIns(version))),
      )
      .filter((versions) => versions.length > 0);
    if (entry.role !== "line") {
      const found = this.#match(expected, actual, 0);
      if (!found) return "has the wrong parents";
      return entry.rank === Math.max(-1, ...found.map(({ rank }) => rank))
        ? undefined
        : "takes the other sources' folders from the wrong commit";
    }

    const last = this.#last;
    const isFirstRun = entry.run === firstImportOf(record).run;
    if (isFirstRun) this.#last = entry;
    if (isFirstRun && last && last.rank > entry.rank) return "is out of its source's order";
    if (this.#linear) return actual.length > 1 ? "is a merge, but the history should be linear" : undefined;
    // In an update, the commit that the previous timeline commit stands for need not be the first parent, or a parent.
    if (!isFirstRun) return this.#match(expected, actual.slice(1), 1) ? undefined : "has the wrong parents";
    const { inlined } = this.checked.source;
    const isFirst = !last && sourceParents.every((parent) => inlined?.commits.has(parent) ?? false);
    if (inlined && !last && (isFirst || this.#prunes))
      return this.#match(expected, actual.slice(1), 0) ? undefined : "has the wrong parents";
    const follows = last
      ? (this.#prunes ? expected.flat() : (expected[0] ?? [])).some(({ to }) => to === last.to)
      : expected.length === 0;
    if (!follows) return "does not follow the previous commit of its source's default branch";
    const others = expected.toSpliced(
      expected.findIndex((versions) => versions[0]?.to === last?.to),
      1,
    );
    return this.#match(others, actual.slice(1), 0) ? undefined : "has the wrong parents";
  }

  finish(): void {
    const { map, record } = this.checked;
    const fault = (commit: string, message: string): void => this.checker.fault({ repo: record.name, commit, message });
    // The source may have dropped the merge that absorbed a commit, or the first tip.
    if (wasRewritten(record)) return;
    for (const [id, absorbed] of this.#absorbed)
      if (!absorbed) fault(id, `commit ${id} is recorded as squashed into a commit that does not contain it`);
    const tip = map.get(firstImportOf(record).id);
    if (this.#last && hasImage(tip) && tip.to !== this.#last.to)
      fault(
        importedTipOf(record),
        `the source's commits on the default branch do not end with the one imported from ${firstImportOf(record).id}`,
      );
  }

  #withStandIns(entry: MapEntry): MapEntry[] {
    const standIns = this.checker.standIns.get(entry.to ?? "") ?? [];
    return entry.to ? [entry, ...standIns.map(({ id, rank }) => ({ ...entry, to: id, rank }))] : [];
  }

  /** The entries that `actual` are, if they are the expected ones in order, less at most `spare`. */
  #match(expected: MapEntry[][], actual: readonly string[], spare: number): MapEntry[] | undefined {
    const found: MapEntry[] = [];
    for (const versions of expected) {
      const entry = versions.find(({ to }) => to === actual[found.length]);
      if (entry) found.push(entry);
    }
    if (found.length < actual.length) return undefined;
    if (expected.length - found.length <= spare) return found;
    // Pruning drops a parent that has become the ancestor of another, which takes a merge of three or more.
    if (!this.#prunes || found.length + spare === 0 || expected.length < 2) return undefined;
    this.checker.skip(this.checked, "the parents that pruning removed from octopus merges");
    return found;
  }
}
