import { isExported } from "../../core/state/commit-maps.js";
import { treeOf } from "../../lib/git/history/revisions.js";
import { mustGet } from "../../lib/maps.js";
import { counterpartOf, type Match } from "./find-exports.js";
import type { Step } from "./folder-history.js";
import { importedFiles, importedTip, type Pair, tryImport } from "./pair.js";
import type { Base } from "./reverse-files.js";

/** The old repository's commit for a step. */
export interface Exported extends Base {
  /** The first step that has it. */
  readonly step: Step;
  /** The last commit before it, or itself, that this run did not write as an ordinary commit. */
  readonly start: string;
}

/** Says which steps have their commit in the old repository already: images, and what earlier exports have sent. */
export class KnownCommits {
  readonly #matched = new Map<Step, string>();

  constructor(
    private readonly pair: Pair,
    private readonly matches: ReadonlyMap<string, Match>,
    private readonly landings: ReadonlyMap<string, readonly string[]>,
  ) {
    for (const [commit, { step }] of matches) this.#matched.set(step, commit);
  }

  has(step: Step): boolean {
    return step.commit !== undefined || this.#matched.has(step);
  }

  /** Undefined if the source has dropped that commit. */
  async of(step: Step): Promise<Exported | undefined> {
    const { source, monorepo } = this.pair;
    const matched = this.#matched.get(step);
    if (matched) return this.describe(matched, step, mustGet(this.matches, matched).files);
    const commit = step.commit!;
    if (!this.#isUsable(commit, step)) return undefined;
    const entry = source?.previous.map.get(commit);
    const isPartial = isExported(entry) && monorepo.stored?.state.runs[entry.run]?.exported?.partial.includes(commit);
    return this.describe(commit, step, isPartial ? mustGet(await tryImport(this.pair, [commit]), commit) : step.tree!);
  }

  /** The source's commits that a squash or a rebase has brought with this step. */
  async landedIn(step: Step): Promise<Exported[]> {
    const { pair } = this;
    const all = (this.landings.get(step.id) ?? []).filter((commit) => this.#isUsable(commit, step));
    const parents = new Set(all.flatMap((commit) => mustGet(pair.theirs, commit).parents));
    const found: Exported[] = [];
    for (const commit of all.filter((each) => !parents.has(each)))
      found.push(await this.describe(commit, step, (await importedFiles(pair, commit)) ?? pair.trees.empty));
    return found;
  }

  /** A branch's commit in the old repository, if the monorepo's `tip` has it. */
  async within(commit: string, tip: string): Promise<Exported | undefined> {
    const { pair } = this;
    const match = this.matches.get(commit);
    const counterpart = match?.step.id ?? counterpartOf(pair, commit);
    const isImported = pair.ancestry.reaches(importedTip(pair) ?? "", commit) && tip === pair.monorepo.head;
    if (!isImported && !(counterpart && pair.monorepo.contains(tip, counterpart))) return undefined;
    return this.describe(
      commit,
      pair.stepAt(tip)!,
      match?.files ?? (await importedFiles(pair, commit)) ?? pair.trees.empty,
    );
  }

  /** A merge can bring new filter rules to older commits. What those rules change is no change of people's. */
  async underRulesOf(step: Step, parents: readonly Exported[]): Promise<readonly Exported[]> {
    const { source, monorepo } = this.pair;
    const { run } = source?.previous.record.accepted?.findLast(({ settings }) => settings) ?? {};
    const aligned =
      run === undefined
        ? undefined
        : monorepo.stored?.state.runs[run]?.aligned?.find((each) => each.source === source?.name);
    if (!aligned || step.parents.length < 2 || !monorepo.contains(step.id, aligned.id)) return parents;
    const files = await tryImport(
      this.pair,
      parents.map(({ commit }) => commit),
    );
    return parents.map((parent) => ({ ...parent, files: mustGet(files, parent.commit) }));
  }

  /** The filters may have pruned the source's last commits. A new commit goes on top of those, and not beside them. */
  async advance(exported: Exported, tip: string | undefined): Promise<Exported> {
    const { source, ancestry } = this.pair;
    const [last, own] = [source?.previous.map.get(tip ?? ""), source?.previous.map.get(exported.commit)];
    const isLater =
      tip && last?.role === "pruned" && own && last.to === own.to && ancestry.reaches(tip, exported.commit);
    return isLater ? this.describe(tip, exported.step, exported.files) : exported;
  }

  async describe(commit: string, step: Step, files: string): Promise<Exported> {
    return { commit, tree: await treeOf(this.pair.git, commit), files, step, start: commit };
  }

  /** What a source has deleted or rewritten must not come back to it, even if some old branch there still has it. */
  #isUsable(commit: string, step: Step): boolean {
    const { theirs, source, ancestry, monorepo } = this.pair;
    if (!source || !theirs.has(commit)) return false;
    const { record, map } = source.previous;
    const wasRewritten = record.accepted?.some(
      ({ lostTip, run }) => lostTip && run > (map.get(commit)?.run ?? Infinity),
    );
    return (
      !wasRewritten || ancestry.reaches(importedTip(this.pair)!, commit) || !monorepo.contains(monorepo.head, step.id)
    );
  }
}
