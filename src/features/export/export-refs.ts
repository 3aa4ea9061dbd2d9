import { locationOf } from "../../core/state/claimed-refs.js";
import { warning, type Warning } from "../../core/warning.js";
import { formatTag } from "../../lib/git/format/headers.js";
import { splitTagMessage } from "../../lib/git/format/tag-signature.js";
import { describeObjects } from "../../lib/git/objects/read-objects.js";
import { TAGS } from "../../lib/git/refs/refs.js";
import { mustGet } from "../../lib/maps.js";
import { quote } from "../../lib/text/display.js";
import { shortRef } from "../../lib/text/ref-name.js";
import { CommitExporter, type ExportRules, type Result } from "./export-commits.js";
import type { Exported } from "./known-commits.js";
import { reverseMessage } from "./messages.js";
import type { OutgoingRef } from "./outgoing-refs.js";
import { importedTip, type Pair } from "./pair.js";

/** A branch of the old repository that has commits which the monorepo's branch lacks. */
export interface Ahead {
  readonly ref: OutgoingRef | undefined;
  readonly name: string;
  /** The monorepo has them, but on another branch. */
  readonly isImported: boolean;
}

/** Works out what each of the old repository's refs is to become. */
export class RefExporter {
  readonly commits: CommitExporter;
  /** By the ref's name there. Each is a fast-forward or a new ref. */
  readonly pushes = new Map<string, { id: string; commit: string }>();
  /** What became of each outgoing ref's commit. */
  readonly results = new Map<OutgoingRef, Result>();
  readonly ahead: Ahead[] = [];
  readonly warnings: Warning[] = [];

  /** `proposal` is the ref that takes the default branch's commits, if that is protected. */
  constructor(
    private readonly pair: Pair,
    private readonly rules: ExportRules,
    private readonly proposal: string | undefined,
  ) {
    this.commits = new CommitExporter(pair, rules);
  }

  async run(): Promise<this> {
    for (const ref of this.pair.outgoing)
      await { default: this.#default, shared: this.#shared, tag: this.#tag }[ref.kind].call(this, ref);
    await this.#copyImportedRefs();
    return this;
  }

  async #default(ref: OutgoingRef): Promise<void> {
    const { target, ancestry } = this.pair;
    const exported = await this.#export(ref, importedTip(this.pair));
    const current = target.refs.get(ref.to);
    const tip = exported && (await this.#forward(ref, ref.to, exported));
    if (current && !tip && !(await this.rules.known.within(current, ref.tip!)))
      this.ahead.push({ ref, name: ref.to, isImported: false });
    const name = this.proposal ?? ref.to;
    // After a squash, the branch of an earlier pull request may still be there.
    const last = target.refs.get(name);
    const final = tip && name !== ref.to ? await this.#forward(ref, name, tip) : tip;
    if (final) this.pushes.set(name, { id: final.commit, commit: final.commit });
    else if (tip && last && !ancestry.reaches(last, tip.commit))
      this.ahead.push({ ref: undefined, name, isImported: false });
  }

  async #shared(ref: OutgoingRef): Promise<void> {
    const { target, source, ancestry, monorepo, outgoing } = this.pair;
    const record = source?.previous.record.refs.find(({ from }) => from === ref.to);
    const current = target.refs.get(ref.to);
    if (record && !source?.refs.has(ref.to)) return;
    const exported = await this.#export(ref, record?.old);
    if (!exported) return;
    // Nobody has committed to the folder on that branch. It may still have what people did on the default branch.
    const [parent, second] = this.commits.written.get(exported.commit)?.parents ?? [];
    const isUntouched = exported.step.generated && !second && parent && ancestry.reaches(record?.old ?? "", parent);
    const main = this.results.get(outgoing[0]!)?.exported?.commit ?? "";
    // A branch that only other sources have.
    const isOthers =
      !current && !record && monorepo.stored?.state.shared[ref.from] && ancestry.reaches(main, exported.commit);
    if (isOthers) return;
    const tip = isUntouched ? undefined : await this.#forward(ref, ref.to, exported);
    if (tip) this.pushes.set(ref.to, { id: tip.commit, commit: tip.commit });
    if (tip || !current) return;
    const isImported = current === record?.old;
    const isBlocked = !isUntouched && !ancestry.reaches(current, exported.commit);
    if (isImported ? isBlocked : !(await this.rules.known.within(current, ref.tip!)))
      this.ahead.push({ ref, name: ref.to, isImported });
  }

  async #tag(ref: OutgoingRef): Promise<void> {
    const { target, git, trees, repo, ancestry } = this.pair;
    const skip = (why: string): void =>
      void this.warnings.push(
        warning("export-tag", `The tag ${quote(shortRef(ref.from))} was not exported: ${why}`, repo.name),
      );
    const exported = await this.#export(ref, importedTip(this.pair));
    if (!exported) return skip("it leads to no commit with this folder that the old repository can have.");
    const { commit } = exported;
    const current = target.refs.get(ref.to);
    if (current) {
      const [tree] = await describeObjects(git, [`${current}^{tree}`]);
      return tree?.id === exported.tree
        ? undefined
        : skip(`the old repository has a tag ${quote(shortRef(ref.to))} with other files. Rename one of them.`);
    }
    if (mustGet(this.results, ref).held.size > 0)
      return skip("its commit has changes that the filters cannot take back. Tag a commit that is without them.");
    const landed = [
      target.refs.get(target.branch) ?? [],
      this.pair.outgoing.flatMap(
        ({ kind, to }) => (kind === "shared" && (this.pushes.get(to)?.id ?? target.refs.get(to))) || [],
      ),
    ].flat();
    if (this.proposal && !landed.some((tip) => ancestry.reaches(tip, commit)))
      return skip(
        `${shortRef(target.branch)} does not have its commit yet. The first export after ${quote(shortRef(this.proposal))}  is merged sends it; a squash or a rebase can prevent that.`,
      );
    const { tag } = ref;
    const message =
      tag &&
      reverseMessage(
        splitTagMessage(tag.message).message,
        { ...repo, withDir: (dir) => ({ ...repo.withDir(dir), messagePrefix: "" }) },
        repo.dir,
        this.rules.qualify,
      );
    const id = tag
      ? trees.batch.add(
          "tag",
          formatTag({ ...tag, object: commit, type: "commit", name: shortRef(ref.to), message: message! }),
        )
      : commit;
    this.pushes.set(ref.to, { id, commit });
  }

  /** A target that is not the source itself also gets the source's tags and shared branches, as they were imported. */
  async #copyImportedRefs(): Promise<void> {
    const { source, target, monorepo, ancestry, git } = this.pair;
    const due = (source?.previous.record.refs ?? []).filter((ref) => {
      const current = target.refs.get(ref.from);
      const isBehind = !current || (ref.shared && current !== ref.old && ancestry.reaches(ref.old, current));
      const isKept = (ref.shared || ref.from.startsWith(TAGS)) && ref.new && monorepo.refs.has(locationOf(ref));
      return (
        isKept &&
        isBehind &&
        source?.refs.get(ref.from) === ref.old &&
        ref.from !== target.branch &&
        !this.pushes.has(ref.from)
      );
    });
    const peeled = await describeObjects(
      git,
      due.map(({ old }) => `${old}^{}`),
    );
    for (const [index, { from, old }] of due.entries()) this.pushes.set(from, { id: old, commit: peeled[index]!.id });
  }

  async #export(ref: OutgoingRef, goal: string | undefined): Promise<Exported | undefined> {
    const step = ref.tip === undefined ? undefined : this.pair.stepAt(ref.tip);
    if (step?.tree === undefined) return undefined;
    const result = await this.commits.export(step, goal);
    this.results.set(ref, result);
    return result.exported;
  }

  /** The commit to which a branch can be fast-forwarded. Undefined if it has `exported` already, or commits that the monorepo lacks. */
  async #forward(ref: OutgoingRef, name: string, exported: Exported): Promise<Exported | undefined> {
    const { target, ancestry } = this.pair;
    const current = target.refs.get(name);
    if (current && ancestry.reaches(current, exported.commit)) return undefined;
    if (!current || ancestry.reaches(exported.commit, current)) return exported;
    const other = await this.rules.known.within(current, ref.tip!);
    return other && this.commits.join(exported, other);
  }
}
