import type { FilteredHistory } from "../../core/model/filtered.js";
import { existingCommit, type OutputCommit, type Plan, type SourcePlan } from "../../core/plan/plan.js";
import type { LeftCitation } from "../../core/report/report.js";
import { describeUnchangedHashes } from "../../core/report/unchanged-hashes.js";
import type { CommitMap } from "../../core/state/commit-maps.js";
import type { StateIndex } from "../../core/state/state-index.js";
import { warning, type Warning } from "../../core/warning.js";
import type { SourceCommit } from "../../lib/git/format/commit.js";
import { byName, mustGet } from "../../lib/maps.js";
import { Abbreviator } from "./abbreviator.js";
import { type CitableSource, CitationFinder, type HashWord } from "./find-citations.js";
import { withoutLinks } from "./links.js";

/** A message that cites commits. */
export interface CitingMessage {
  readonly repo: string;
  /** The source's commit or tag that has the message. */
  readonly object: string;
  readonly message: string;
  readonly citations: readonly Citation[];
}

type Citation = HashWord & { readonly target: OutputCommit };

/** Rewrites the hashes that a run's messages cite, of its own commits and of those of earlier runs, and counts them. */
export class CitationRewriter {
  rewritten = 0;
  /** Whether a hash in a link was rewritten, to repeat a commit of an earlier release. */
  hasChangedLinks = false;
  readonly left: LeftCitation[] = [];
  readonly #histories: ReadonlyMap<string, FilteredHistory>;
  readonly #sources: ReadonlyMap<string, CitableSource>;
  readonly #finder: CitationFinder;
  #abbreviator: Abbreviator | undefined;

  constructor(
    private readonly plan: Plan,
    histories: readonly FilteredHistory[],
    private readonly stored: StateIndex | undefined,
    private readonly objectIdPrefixes: readonly Float64Array[],
    private readonly mustRepeatLinks: (commit: SourceCommit) => boolean,
  ) {
    this.#histories = byName(histories);
    const names = new Set([...this.#histories.keys(), ...(stored?.maps.bySource.keys() ?? [])]);
    const toCitable = (name: string): CitableSource =>
      citable(this.#histories.get(name), plan.sources.get(name), stored?.maps.bySource.get(name));
    this.#sources = new Map([...names].map((name) => [name, toCitable(name)]));
    this.#finder = new CitationFinder([...this.#sources.values()]);
  }

  /** This is built on first use, because most updates cite nothing. */
  get abbreviator(): Abbreviator {
    if (this.#abbreviator) return this.#abbreviator;
    this.#abbreviator = new Abbreviator(this.objectIdPrefixes);
    for (const map of this.stored?.maps.bySource.values() ?? [])
      for (const { to } of map.values()) if (to) this.#abbreviator.commits.add(to);
    return this.#abbreviator;
  }

  /** Undefined if the message has no hash to rewrite. */
  find(repo: string, object: string, message: string): CitingMessage | undefined {
    const { rewritesHashes, commits } = mustGet(this.#histories, repo);
    if (!rewritesHashes) return undefined;
    const commit = commits.get(object);
    const inLinksToo = commit !== undefined && this.mustRepeatLinks(commit);
    const citations: Citation[] = [];
    for (const { at, word, target } of this.#finder.find(mustGet(this.#sources, repo), message, inLinksToo)) {
      if (typeof target === "string") this.left.push({ repo, object, word, reason: target });
      else if (this.#isRepeatable(repo, target)) citations.push({ at, word, target });
    }
    this.hasChangedLinks ||= inLinksToo && citations.some(({ at }) => withoutLinks(message)[at] === " ");
    return citations.length > 0 ? { repo, object, message, citations } : undefined;
  }

  /** `idOf` gives undefined for a commit that cannot be written before the one that cites it. */
  rewrite(
    { repo, object, message, citations }: CitingMessage,
    idOf: (commit: OutputCommit) => string | undefined,
  ): string {
    let result = "";
    let end = 0;
    for (const { at, word, target } of citations) {
      const id = idOf(target);
      if (id) this.rewritten++;
      else this.left.push({ repo, object, word, reason: "circular" });
      result += message.slice(end, at) + (id ? this.abbreviator.abbreviate(id, word.length) : word);
      end = at + word.length;
    }
    return result + message.slice(end);
  }

  warnings(): Warning[] {
    // Most hashes that no source has belong to other repositories, so those alone are no cause for a warning.
    if (this.left.every(({ reason }) => reason === "unknown")) return [];
    return [warning("citations", describeUnchangedHashes(this.left))];
  }

  /**
   * After a conflict a person may merge a diverged source's new commits, so the next update must make the very same
   * ones again. They therefore cannot cite other sources' new commits, whose hashes may be different by then.
   */
  #isRepeatable(repo: string, target: OutputCommit): boolean {
    return !mustGet(this.plan.sources, repo).diverged || target.kind !== "image" || target.folder.name === repo;
  }
}

/** `history` and `plan` are undefined for a source that has left the config, and `map` for a new one. */
function citable(
  history: FilteredHistory | undefined,
  plan: SourcePlan | undefined,
  map: CommitMap | undefined,
): CitableSource {
  return {
    *ids() {
      for (const part of [map, history?.commits, history?.pruned]) yield* part?.keys() ?? [];
    },
    resolve(id) {
      const planned = plan?.images.get(id) ?? plan?.folded.get(id);
      const entry = map?.get(id);
      if (planned || !entry) return planned ?? (history?.pruned.has(id) ? "pruned" : undefined);
      return entry.role === "pruned" || !entry.to ? "pruned" : existingCommit(entry.to);
    },
  };
}
