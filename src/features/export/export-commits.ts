import { rewritesTrees } from "../../core/model/source.js";
import { parseCommit } from "../../lib/git/format/headers.js";
import { mergeBases, treeOf } from "../../lib/git/history/revisions.js";
import { loadObject, loadObjects } from "../../lib/git/objects/read-objects.js";
import { mainline } from "../../lib/graph/mainline.js";
import { mustGet } from "../../lib/maps.js";
import { changesFolder, type Step } from "./folder-history.js";
import { type Exported, type KnownCommits } from "./known-commits.js";
import { generatedMetadata, type Metadata, type Qualify, reverseMessage } from "./messages.js";
import type { Pair } from "./pair.js";
import type { FileReverser, Obstacle, Reversed } from "./reverse-files.js";
import { SentByHand } from "./sent-by-hand.js";

/** A change that the exported commits lack so far. Without an obstacle, the source has it from another commit. */
export interface Held {
  /** The monorepo's commit that made it. */
  readonly step: Step;
  readonly obstacle?: Obstacle;
}

/** What has become of a commit of the monorepo. `held` goes by the paths in the folder. */
export interface Result {
  readonly exported: Exported | undefined;
  readonly held: ReadonlyMap<string, Held>;
}

export interface Written extends Exported, Pick<Reversed, "edited" | "unmerged"> {
  readonly parents: readonly string[];
  /** It has a `#12` that could not be qualified. */
  readonly hasBareReference: boolean;
}

export interface ExportRules {
  readonly known: KnownCommits;
  /** Undefined for a folder that has no source. */
  readonly reverser: FileReverser | undefined;
  readonly qualify: Qualify | undefined;
  /** The steps that get a commit even if they look as if they were sent by hand. */
  readonly forced: ReadonlySet<Step>;
}

const NOTHING: Result["held"] = new Map();

/** Turns the steps of a folder into commits of the old repository. They go into the pair's batch. */
export class CommitExporter {
  readonly written = new Map<string, Written>();
  readonly results = new Map<Step, Result>();
  /** The steps that changed the folder, and had no commit of the source to go on top of. */
  readonly baseless: Step[] = [];
  readonly #sent: SentByHand;
  readonly #isPlain: boolean;
  /** The commits that were written without some change. */
  readonly #partial = new Set<string>();
  /** A commit whose changes the source has in another form, and the source's commit that has them. */
  readonly #absorbed: [string, string][] = [];
  #objects = new Map<string, Buffer>();
  /** The imported tip of the source's branch that is being exported to, and its first parents. */
  #goal: { tip: string; line: () => ReadonlySet<string> } | undefined;

  constructor(
    private readonly pair: Pair,
    private readonly rules: ExportRules,
  ) {
    const { source, own } = pair;
    this.#sent = new SentByHand(pair);
    this.#isPlain =
      !source || !(rewritesTrees(source) || own.isShared || source.inlined || source.previous.record.accepted);
  }

  /** Exports a step with its ancestors, for a branch whose imported tip is `goal`. */
  async export(tip: Step, goal: string | undefined): Promise<Result> {
    const { steps, git, theirs } = this.pair;
    let line: Set<string> | undefined;
    this.#goal =
      goal && theirs.has(goal)
        ? { tip: goal, line: () => (line ??= new Set(mainline(theirs, goal, undefined))) }
        : undefined;
    const due = new Set([tip]);
    for (const step of due)
      if (!this.results.has(step) && !this.rules.known.has(step)) step.parents.forEach((parent) => due.add(parent));
    const ordered = [...steps.values()].filter((step) => due.has(step) && !this.results.has(step));
    this.#objects = await loadObjects(
      git,
      ordered.flatMap((step) => (changesFolder(step) && !step.commit ? step.id : [])),
    );
    for (const step of ordered) this.results.set(step, await this.#visit(step));
    return mustGet(this.results, tip);
  }

  /** A merge with the files of `exported`, by which a branch that is at `other` can be fast-forwarded. */
  async join(exported: Exported, other: Exported): Promise<Exported> {
    const parents = this.#inOrder([exported, other]);
    return this.#write(exported.step, parents, await this.#reverse(parents, exported.files, new Set()), true);
  }

  async #visit(step: Step): Promise<Result> {
    const { known, forced } = this.rules;
    const { source, trees } = this.pair;
    if (known.has(step)) return { exported: await known.of(step), held: NOTHING };
    const earlier = step.parents.map((parent) => mustGet(this.results, parent));
    const own = this.#newest(earlier.flatMap(({ exported }) => exported ?? []));
    const all = this.#newest([...own, ...(await known.landedIn(step))]);
    const hasLanded = all.some((parent) => !own.includes(parent));
    const needed = step.generated === "three-way" || hasLanded ? await this.#withoutAbsorbed(all, step) : all;
    const parents = await known.underRulesOf(step, needed);
    const held = earlier.length === 1 ? earlier[0]!.held : new Map(earlier.flatMap((each) => [...each.held]));
    const [first, second] = parents;
    if (step.tree === undefined) return { exported: first, held };
    if (!first && source) {
      if (changesFolder(step) && !step.generated) this.baseless.push(step);
      return { exported: undefined, held };
    }
    // After a commit that lacks a change, the one that undoes it is kept although it is empty. It shows that the two sides agree.
    const hasOtherRules = first?.files !== needed[0]?.files && this.written.has(first!.commit);
    const isSettling = first && (this.#partial.has(first.commit) || hasOtherRules);
    if (first && !second && first.files === step.tree && !isSettling) return { exported: first, held: NOTHING };
    const isUnchanged = earlier.some(
      ({ exported }, index) => exported?.commit === first?.commit && step.parents[index]!.tree === step.tree,
    );
    if (first && !second && isUnchanged && !hasOtherRules) return { exported: first, held };

    const isOrdinary = step.parents.length === 1 && !hasLanded && !step.generated;
    const twin =
      first && this.#goal && isOrdinary && !forced.has(step) && (await this.#sent.find(step, first, this.#goal.tip));
    if (twin && twin.isExact) {
      this.#absorbed.push([first.commit, twin.commit]);
      return { exported: await known.describe(twin.commit, step, step.tree), held: NOTHING };
    }
    const changed =
      twin || (isOrdinary && held.size > 0) ? await trees.diff(step.parents[0]!.tree ?? trees.empty, step.tree) : [];
    if (twin)
      return { exported: first, held: new Map([...changed.map(({ path }) => [path, { step }] as const), ...held]) };

    const waiting = new Map(
      isOrdinary
        ? [...held].filter(([path, { obstacle }]) => !obstacle && !changed.some((each) => each.path === path))
        : [],
    );
    const reversed = await this.#reverse(parents, step.tree, new Set(waiting.keys()));
    for (const [path, obstacle] of reversed.obstacles)
      waiting.set(path, { step: held.get(path)?.step ?? step, obstacle });
    if (
      first &&
      !second &&
      reversed.tree === (await known.advance(first, this.#goal?.tip)).tree &&
      !(isSettling && waiting.size === 0)
    )
      return { exported: { ...first, files: reversed.files }, held: waiting };
    return {
      exported: await this.#write(step, this.#inOrder(parents), reversed, hasLanded || Boolean(step.generated)),
      held: waiting,
    };
  }

  /** Those of the commits that are no ancestors of another. */
  #newest(all: readonly Exported[]): Exported[] {
    const distinct = all.filter((each, index) => all.findIndex(({ commit }) => commit === each.commit) === index);
    const { ancestry } = this.pair;
    const has = (tip: string, commit: string): boolean =>
      ancestry.reaches(tip, commit) ||
      this.#absorbed.some(([ours, theirs]) => ancestry.reaches(tip, theirs) && ancestry.reaches(ours, commit));
    return distinct.filter((each) => !distinct.some((other) => other !== each && has(other.commit, each.commit)));
  }

  /** If the source's side of a merge has all that the monorepo's side changed, as after a squash, the latter is not sent again. */
  async #withoutAbsorbed(parents: readonly Exported[], { tree }: Step): Promise<readonly Exported[]> {
    const [ours, theirs] = parents;
    if (!ours || theirs?.files !== tree || !theirs || parents.length > 2) return parents;
    const { git, trees } = this.pair;
    await trees.batch.flush();
    const [base] = await mergeBases(git, ours.commit, [theirs.commit]);
    // Changes that add up to nothing are still due, unless the source has answered them with an empty squash.
    const isEmptySquash = theirs.tree === ours.tree && this.pair.theirs.get(theirs.commit)?.parents[0] === base;
    if ((await treeOf(git, base)) === ours.tree && !isEmptySquash) return parents;
    this.#absorbed.push([ours.commit, theirs.commit]);
    return [theirs];
  }

  /** The source's own line goes first, so that its first-parent history stays what it was. */
  #inOrder(parents: readonly Exported[]): readonly Exported[] {
    const first = parents.length > 1 ? parents.find(({ commit }) => this.#goal?.line().has(commit)) : undefined;
    return first ? [first, ...parents.filter((parent) => parent !== first)] : parents;
  }

  async #reverse(parents: readonly Exported[], files: string, skipped: ReadonlySet<string>): Promise<Reversed> {
    const { reverser, known } = this.rules;
    if (!reverser || (this.#isPlain && skipped.size === 0))
      return { tree: files, files, edited: [], obstacles: new Map(), unmerged: [] };
    const bases = [];
    for (const parent of this.#inOrder(parents)) bases.push(await known.advance(parent, this.#goal?.tip));
    for (const { commit } of bases) if (!this.written.has(commit)) await reverser.paths.learn(commit);
    return reverser.reverse(bases, files, skipped);
  }

  async #write(step: Step, from: readonly Exported[], reversed: Reversed, isGenerated: boolean): Promise<Exported> {
    const { git, trees, ancestry, repo, monorepo } = this.pair;
    const { known, qualify } = this.rules;
    const original = parseCommit(this.#objects.get(step.id) ?? (await loadObject(git, step.id)));
    const { author, committer, encoding, message }: Metadata = isGenerated
      ? generatedMetadata(repo.name, monorepo.config.committer, original)
      : { ...original, message: reverseMessage(original.message, repo, step.dir, qualify) };
    const parents: string[] = [];
    for (const parent of from) parents.push((await known.advance(parent, this.#goal?.tip)).commit);
    const headers = [
      `tree ${reversed.tree}`,
      ...parents.map((id) => `parent ${id}`),
      `author ${author}`,
      `committer ${committer}`,
    ];
    const commit = trees.batch.add(
      "commit",
      `${[...headers, ...(encoding ? [`encoding ${encoding}`] : [])].join("\n")}\n\n${message}`,
    );
    ancestry.add(commit, parents);
    if (reversed.files !== step.tree) this.#partial.add(commit);
    const hasBareReference =
      !isGenerated &&
      !qualify &&
      reverseMessage(original.message, repo, step.dir, (number) => `x/y#${number}`) !== message;
    const written = {
      ...reversed,
      commit,
      step,
      parents,
      start: from.length === 1 ? from[0]!.start : commit,
      hasBareReference,
    };
    this.written.set(commit, written);
    return written;
  }
}
