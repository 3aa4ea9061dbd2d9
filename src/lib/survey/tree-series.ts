import { compareNames, type EntrySpan, spanAt } from "../git/format/tree-spans.js";
import { isCanonical } from "./canonical-tree.js";

/** Is told of the entries in which a tree differs from the previous one. `data` is the tree that has the entry. */
export interface EntryVisitor {
  added: (data: Buffer, entry: EntrySpan) => void;
  removed: (data: Buffer, entry: EntrySpan) => void;
}

/**
 * Reads the versions of one folder's tree, one after another. Each has nearly the bytes of the one before, so only the
 * entries that differ are parsed: git/git has 2.5 GB of trees, and fewer than one in a hundred of their entries differ.
 */
export class TreeSeries {
  /** A copy of the previous tree, followed by spare room. */
  #previous = Buffer.alloc(0);
  #previousLength = 0;
  /** The offset at which each entry of the previous tree ends. */
  #previousEnds = new Int32Array(0);
  /** The same offsets for the tree that is being read. The two arrays swap roles after each tree. */
  #ends = new Int32Array(0);
  #isCanonical = true;

  constructor(private readonly idWidth: number) {}

  /**
   * Tells `visitor` how this tree differs from the previous one. In an unsorted tree, the same entry may be both removed
   * and added.
   */
  next(data: Buffer, visitor: EntryVisitor): "canonical" | "irregular" | "unreadable" {
    const maxEntries = Math.ceil(data.length / this.idWidth);
    if (this.#ends.length < maxEntries) this.#ends = new Int32Array(maxEntries * 2);
    const old = this.#previous;
    const oldLength = this.#previousLength;
    const oldEnds = this.#previousEnds;
    const ends = this.#ends;
    let onlyIdsDiffer = true;
    for (let oldIndex = 0, oldAt = 0, index = 0, at = 0; ;) {
      // Entries that lie wholly within the bytes that both trees share are skipped without being parsed.
      const shift = at - oldAt;
      const limit = Math.min(oldLength - oldAt, data.length - at);
      const sameUpTo = oldAt + commonLength(old, oldAt, data, at, limit);
      while (oldAt < oldLength && oldEnds[oldIndex]! <= sameUpTo) {
        oldAt = oldEnds[oldIndex++]!;
        ends[index++] = at = oldAt + shift;
      }

      const before = oldAt < oldLength ? spanAt(old, oldAt, this.idWidth) : undefined;
      const after = at < data.length ? spanAt(data, at, this.idWidth) : undefined;
      if (!after && at < data.length) return "unreadable";
      if (!before && !after) break;
      const order = before && after ? compareNames(old, before, data, after) : 0;
      onlyIdsDiffer &&= order === 0 && haveSameModeAndLength(before, after);
      if (before && order <= 0) {
        visitor.removed(old, before);
        oldAt = before.end;
        oldIndex++;
      }
      if (after && order >= 0) {
        visitor.added(data, after);
        ends[index++] = at = after.end;
      }
    }

    if (!onlyIdsDiffer) this.#isCanonical = isCanonical(data, this.idWidth);
    this.#keepAsPrevious(data);
    return this.#isCanonical ? "canonical" : "irregular";
  }

  #keepAsPrevious(data: Buffer): void {
    if (this.#previous.length < data.length) this.#previous = Buffer.allocUnsafe(data.length * 2);
    this.#previous.set(data);
    this.#previousLength = data.length;
    [this.#previousEnds, this.#ends] = [this.#ends, this.#previousEnds];
  }
}

/** How many bytes, up to `limit`, are the same in `a` from `atA` on and in `b` from `atB` on. */
function commonLength(a: Buffer, atA: number, b: Buffer, atB: number, limit: number): number {
  let length = 0;
  for (let step = 4096; step >= 256; step >>= 2)
    for (; length + step <= limit; length += step)
      if (a.compare(b, atB + length, atB + length + step, atA + length, atA + length + step) !== 0) break;
  while (length < limit && a[atA + length] === b[atB + length]) length++;
  return length;
}

function haveSameModeAndLength(a: EntrySpan | undefined, b: EntrySpan | undefined): boolean {
  return a !== undefined && b !== undefined && a.mode === b.mode && a.end - a.start === b.end - b.start;
}
