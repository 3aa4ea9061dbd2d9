import { bisect, sum } from "../../lib/collections.js";
import { PrefixIndex } from "../../lib/text/prefix-index.js";

const PACKED_DIGITS = 12;

/** The first twelve digits of each id as a number: a million objects fit in 8 MB. */
export function packPrefixes(ids: readonly string[]): Float64Array {
  return Float64Array.from(ids, (id) => parseInt(id.slice(0, PACKED_DIGITS), 16));
}

/** Shortens the hashes of the output's commits, no further than keeps them apart from its other objects. */
export class Abbreviator {
  readonly commits = new PrefixIndex();
  /** The packed prefixes of the ids of all trees and blobs, sorted. */
  readonly #prefixes: Float64Array;

  constructor(prefixes: readonly Float64Array[]) {
    this.#prefixes = new Float64Array(sum(prefixes, (part) => part.length));
    prefixes.reduce((at, part) => (this.#prefixes.set(part, at), at + part.length), 0);
    this.#prefixes.sort();
  }

  abbreviate(id: string, shortest: number): string {
    let length = shortest;
    while (length < id.length && this.#isShared(id, id.slice(0, length))) length++;
    return id.slice(0, length);
  }

  #isShared(id: string, prefix: string): boolean {
    if (this.commits.find(prefix).some((other) => other !== id)) return true;
    if (prefix.length > PACKED_DIGITS) return false;
    const bound = (digit: string): number => parseInt(prefix.padEnd(PACKED_DIGITS, digit), 16);
    const [low, high] = [bound("0"), bound("f")];
    const next = this.#prefixes[bisect(this.#prefixes.length, (at) => this.#prefixes[at]! >= low)];
    return next !== undefined && next <= high;
  }
}
