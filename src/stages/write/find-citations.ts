import type { LeftCitation } from "../../report/report.js";
import { PrefixIndex, SHORTEST_HASH } from "../../text/prefix-index.js";
import type { OutputCommit } from "../../model/plan.js";

/** A word in a message that is the hash of a source's commit. */
export interface Citation {
  at: number;
  word: string;
  target: OutputCommit;
}

export interface CitableSource {
  name: string;
  ids: () => Iterable<string>;
  /** Undefined if the commit is not one of this source's. */
  resolve: (id: string) => OutputCommit | "pruned" | undefined;
}

const HASH_WORD = new RegExp(`\\b[0-9a-f]{${SHORTEST_HASH},64}\\b`, "g");
/** This trailer is there to name the old hash. */
const ORIGIN_TRAILER = /^Source-Commit: .*@$/;
/** A run of digits is more often a ticket, a date or a size. Only its length or its context marks it as a hash. */
const SURE_DIGITS = 12;
const BEFORE_HASH = /\b(commit|revert\w*|cherry.pick\w*|sha1?|hash)[\s:/]+$/i;

/** Finds the commit hashes that messages cite, and keeps count of what became of them. */
export class Citations {
  rewritten = 0;
  readonly left: LeftCitation[] = [];
  #index: PrefixIndex | undefined;

  constructor(private readonly sources: readonly CitableSource[]) {}

  /** `object` is the commit or tag that has the message. */
  find(source: CitableSource, object: string, message: string): Citation[] {
    const found: Citation[] = [];
    for (const { 0: word, index: at } of message.matchAll(HASH_WORD)) {
      if (message[at - 1] === "@" && ORIGIN_TRAILER.test(message.slice(message.lastIndexOf("\n", at) + 1, at)))
        continue;
      let target = this.#resolve(source, word);
      if (typeof target !== "string" && isJustANumber(word, message, at)) target = "number";
      if (typeof target !== "string") found.push({ at, word, target });
      else if (target !== "unknown" || (/\d/.test(word) && /[a-f]/.test(word)))
        this.left.push({ repo: source.name, object, word, reason: target });
    }
    return found;
  }

  /** `spell` gives the new hash for a citation, or undefined if its commit cannot be written first. */
  rewrite(
    repo: string,
    object: string,
    message: string,
    found: Citation[],
    spell: (citation: Citation) => string | undefined,
  ): string {
    let result = "";
    let end = 0;
    for (const citation of found) {
      const { at, word } = citation;
      const hash = spell(citation);
      if (hash) this.rewritten++;
      else this.left.push({ repo, object, word, reason: "circular" });
      result += message.slice(end, at) + (hash ?? word);
      end = at + word.length;
    }
    return result + message.slice(end);
  }

  /** The source's own commits come first, as the message was written among them. */
  #resolve(source: CitableSource, word: string): OutputCommit | LeftCitation["reason"] {
    this.#index ??= this.#buildIndex();
    const ids = this.#index.find(word);
    const own = ids.flatMap((id) => source.resolve(id) ?? []);
    if (own.length > 1) return "ambiguous";
    if (own[0] && own[0] !== "pruned") return own[0];
    // A commit that was pruned here may live on in another part of the same repository.
    const candidates = own[0] ? ids.filter((id) => source.resolve(id)) : ids;
    const all = candidates.flatMap((id) => this.sources.flatMap((other) => other.resolve(id) ?? []));
    const images = all.filter((target) => target !== "pruned");
    return candidates.length > 1 || images.length > 1 ? "ambiguous" : (images[0] ?? all[0] ?? "unknown");
  }

  #buildIndex(): PrefixIndex {
    const index = new PrefixIndex();
    for (const source of this.sources) for (const id of source.ids()) index.add(id);
    return index;
  }
}

function isJustANumber(word: string, message: string, at: number): boolean {
  if (word.length >= SURE_DIGITS || /[a-f]/.test(word)) return false;
  return !BEFORE_HASH.test(message.slice(Math.max(0, at - 20), at)) && !message.startsWith(" (", at + word.length);
}
