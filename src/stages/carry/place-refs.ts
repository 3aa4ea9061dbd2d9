import type { Run } from "../../core/model/run.js";
import type { WrittenHistory } from "../../core/model/written.js";
import { besideName, locationOf } from "../../core/state/claimed-refs.js";
import { judgeRef, type RefFacts } from "../../core/state/judge-ref.js";
import { firstUndeliveredRun, type StoredRef } from "../../core/state/state.js";
import { warning, type Warning, type WithWarnings } from "../../core/warning.js";
import { MergeReposError } from "../../lib/errors.js";
import { type Contains, withAncestry } from "../../lib/git/history/contains.js";
import { RefNames } from "../../lib/git/refs/ref-clashes.js";
import { HEADS, type Refs, TAGS } from "../../lib/git/refs/refs.js";
import { quote } from "../../lib/text/display.js";
import { shortRef } from "../../lib/text/ref-name.js";

export interface PlacedRefs extends WithWarnings {
  /** The branches and tags to set. */
  readonly refs: Refs;
  /** The records of each source's moving refs, with where each one went. */
  readonly records: ReadonlyMap<string, readonly StoredRef[]>;
}

/** A source's branch on its way into the output. */
interface IncomingBranch {
  readonly repo: string;
  readonly ref: StoredRef;
  readonly id: string;
}

/** Decides which ref of the output takes each moving ref. No ref that people have changed or made is moved. */
export function placeRefs(run: Run, written: WrittenHistory): Promise<PlacedRefs> {
  return withAncestry(run.staging.git, (contains) => {
    const placer = new RefPlacer(run, written, contains);
    const place = (repo: string, ref: StoredRef): StoredRef => {
      if (ref.new && ref.to.startsWith(TAGS)) placer.placeTag(repo, ref, ref.new);
      const at = ref.new && ref.to.startsWith(HEADS) ? placer.placeBranch({ repo, ref, id: ref.new }) : ref.to;
      return at === ref.to ? ref : { ...ref, at };
    };
    const records = new Map(
      [...written.sources].map(([repo, { movedRefs }]) => [repo, movedRefs.map((ref) => place(repo, ref))]),
    );
    return { refs: placer.refs, records, warnings: placer.warnings };
  });
}

class RefPlacer {
  readonly refs = new Map<string, string>();
  readonly warnings: Warning[] = [];
  readonly #existing: Refs;
  readonly #names: RefNames;
  readonly #firstUndelivered: number;
  /** What the last run recorded of each branch, and which branch each ref of the output holds. Both go by `keyOf`. */
  readonly #previous = new Map<string, StoredRef>();
  readonly #owners = new Map<string, string>();
  /** Where the shared branches went, as each of their sources asks. */
  readonly #placed = new Map<string, string>();

  constructor(
    run: Run,
    private readonly written: WrittenHistory,
    private readonly contains: Contains,
  ) {
    const defaultBranch = HEADS + run.config.defaultBranch;
    this.#existing = run.output?.refs ?? new Map();
    this.#firstUndelivered = firstUndeliveredRun(run.output?.stored?.state);
    this.#names = new RefNames([...this.#existing.keys(), defaultBranch]);
    for (const { name, refs } of run.output?.stored?.state.sources ?? []) {
      for (const ref of refs) {
        this.#previous.set(keyOf(name, ref), ref);
        if (!ref.removed && this.#existing.has(locationOf(ref))) this.#owners.set(locationOf(ref), keyOf(name, ref));
      }
    }
    this.#owners.set(defaultBranch, "the default branch");
  }

  placeTag(repo: string, ref: StoredRef, id: string): void {
    const name = locationOf(ref);
    const current = this.#existing.get(name);
    // A push that was cut short can leave a tag on the server that the state does not know of yet.
    if (current === undefined || current === id) return void this.refs.set(name, id);
    const problem = `tag ${quote(shortRef(ref.from))} of ${repo} would be ${quote(shortRef(name))}, which the output already has`;
    const fix = 'Rename or delete that tag in the output and on its server, or leave the new one out with "tags".';
    throw new MergeReposError("refs", `The ${problem}.\n${fix}`, { problems: [problem] });
  }

  /** Returns the ref that has the branch's commits: the one of its usual name if possible, and otherwise one beside it. */
  placeBranch(branch: IncomingBranch): string {
    const { repo, ref } = branch;
    const key = keyOf(repo, ref);
    let name = this.#placed.get(key);
    if (name) return name;
    const nested = besideName(ref.to);
    const beside = this.#names.above(nested) ? HEADS + shortRef(nested).replaceAll("/", "-") : nested;
    name = ref.to;
    for (let attempt = 1; !this.#tryName(name, branch); attempt++)
      name = attempt === 1 ? beside : `${beside}-${attempt}`;
    this.#placed.set(key, name);
    this.#owners.set(name, key);
    if (name !== ref.to) this.warnings.push(warning("branch-held", this.#explain(branch, name), repo));
    this.#names.add(name);
    return name;
  }

  #tryName(name: string, branch: IncomingBranch): boolean {
    const { repo, ref, id } = branch;
    if ((this.#owners.get(name) ?? keyOf(repo, ref)) !== keyOf(repo, ref)) return false;
    const current = this.#existing.get(name);
    const mayMove = current
      ? judgeRef(this.#factsOf(name, current, branch), this.contains) !== "peoples"
      : !this.#names.clashWith(name);
    if (mayMove) this.refs.set(name, id);
    // People may have brought the new commits onto their branch themselves. A branch that was rewound has none to bring.
    const last = this.#previous.get(keyOf(repo, ref))?.new ?? undefined;
    return mayMove || (this.contains(current, id) && (last === id || !this.contains(last, id)));
  }

  #factsOf(name: string, current: string, { repo, ref, id }: IncomingBranch): RefFacts {
    const previous = this.#previous.get(keyOf(repo, ref));
    const last = previous && locationOf(previous) === name && previous.new;
    // Commits that a branch should have already never arrived, or people dropped them. Nothing tells which.
    if (last === id) return { id: current };
    if (last) return { id: current, claimed: [last], keptBy: [last, id] };
    const image = this.written.maps.imagesAt(current).find(({ source }) => source === repo)?.entry;
    // A run whose state never arrived may have made the branch.
    if (name === ref.to) return { id: current, keptBy: image && image.run >= this.#firstUndelivered ? [id] : [] };
    // This is a ref beside the usual one that an earlier run left behind.
    return { id: current, isWritten: image !== undefined, keptBy: [id] };
  }

  #explain({ repo, ref, id }: IncomingBranch, name: string): string {
    const [branch, usual] = [quote(shortRef(ref.from)), quote(shortRef(ref.to))];
    const clash = this.#names.clashWith(ref.to);
    const result = `The source's commits are on ${quote(shortRef(name))}.`;
    if (clash) {
      const other = quote(shortRef(clash));
      return `The branch ${branch} cannot be ${usual} while there is a branch ${other}. ${result} Delete or rename ${other} so that it gets its usual name the next time it changes in the source.`;
    }
    if (this.#previous.get(keyOf(repo, ref))?.new === id)
      return `${usual} lacks the last commits of the branch ${branch}: they were never pushed, or someone removed them. ${result}`;
    return this.#previous.has(keyOf(repo, ref)) && [undefined, keyOf(repo, ref)].includes(this.#owners.get(ref.to))
      ? `The branch ${branch} moved in the source, but someone committed to ${usual} in the monorepo, so it is left as it is. ${result}`
      : `The branch ${branch} would be ${usual}, but that name is taken. ${result}`;
  }
}

/** All sources of a shared branch have one ref between them. */
function keyOf(repo: string, { from, to, shared }: StoredRef): string {
  return shared ? to : `${repo}/${from}`;
}
