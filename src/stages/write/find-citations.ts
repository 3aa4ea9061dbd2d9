import type { OutputCommit } from "../../core/plan/plan.js";
import type { LeftCitation } from "../../core/report/report.js";
import { FIRST_DIGITS, MORE_DIGITS, PrefixIndex } from "../../lib/text/prefix-index.js";
import { withoutLinks } from "./links.js";

/** A word in a message that looks like a commit hash. */
export interface HashWord {
  /** Its offset in the message. */
  readonly at: number;
  readonly word: string;
  /** The output's commit for the one that it names, or why there is none. */
  readonly target: OutputCommit | LeftCitation["reason"];
}

export interface CitableSource {
  readonly ids: () => Iterable<string>;
  /** Undefined if the commit is not one of this source's. */
  readonly resolve: (id: string) => OutputCommit | "pruned" | undefined;
}

const HASH_WORD = new RegExp(`\\b${FIRST_DIGITS}${MORE_DIGITS}\\b`, "g");
/** The purpose of this trailer is to name the old hash, so that hash must stay. */
const SOURCE_TRAILER = /^Source-Commit: .*@$/;
/** A run of digits is more often a ticket, a date or a size. Only this length, or the words around it, make it a hash. */
const UNMISTAKABLE_DIGITS = 12;
const WORD_BEFORE_HASH = /\b(commit|revert\w*|cherry.pick\w*|sha1?|hash)[\s:/]+$/i;

/** Finds the commits that messages cite, in any source. */
export class CitationFinder {
  #index: PrefixIndex | undefined;

  constructor(private readonly sources: readonly CitableSource[]) {}

  /** The hashes outside links in a message of `source`. An unknown word of only letters or only digits is no hash, and is left out. */
  find(source: CitableSource, message: string, inLinksToo = false): HashWord[] {
    const found: HashWord[] = [];
    if (message.search(HASH_WORD) < 0) return found;
    for (const { 0: word, index: at } of (inLinksToo ? message : withoutLinks(message)).matchAll(HASH_WORD)) {
      if (message[at - 1] === "@" && SOURCE_TRAILER.test(message.slice(message.lastIndexOf("\n", at) + 1, at)))
        continue;
      let target = this.#resolve(source, word);
      if (typeof target !== "string" && isJustANumber(word, message, at)) target = "number";
      if (target !== "unknown" || (/\d/.test(word) && /[a-f]/.test(word))) found.push({ at, word, target });
    }
    return found;
  }

  /** The source's own commits come first, as the message was written among them. */
  #resolve(source: CitableSource, word: string): HashWord["target"] {
    this.#index ??= this.#buildIndex();
    const ids = this.#index.find(word);
    const own = ids.flatMap((id) => source.resolve(id) ?? []);
    if (own.length > 1) return "ambiguous";
    if (own[0] && own[0] !== "pruned") return own[0];
    // A commit that was pruned here may live on in another source that takes another part of the same repository.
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
  if (word.length >= UNMISTAKABLE_DIGITS || /[a-f]/.test(word)) return false;
  return !WORD_BEFORE_HASH.test(message.slice(Math.max(0, at - 20), at)) && !message.startsWith(" (", at + word.length);
}
