import { type EntrySpan, spanAt } from "../git/tree-spans.js";
import { isCanonical } from "./canonical-tree.js";

export interface EntryVisitor {
  gained: (data: Buffer, entry: EntrySpan) => void;
  lost: (data: Buffer, entry: EntrySpan) => void;
}

const SLASH = 0x2f;

/** Where the entries of the current tree end. It is kept from tree to tree, to save making one for each. */
let nextEnds = new Int32Array(0);

/**
 * One folder's trees, one after another. Each has nearly the bytes of the one before, so only the entries that differ
 * are parsed: git/git has 2.5 GB of trees, and fewer than one in a hundred of their entries differ.
 */
export class TreeSeries {
  #data = Buffer.alloc(0);
  #view = viewOf(this.#data);
  #ends = new Int32Array(0);
  #canonical = true;

  constructor(private readonly idWidth: number) {}

  /** Tells `visitor` how this tree differs from the last. In an unsorted tree, an entry may be both lost and gained. */
  next(data: Buffer, visitor: EntryVisitor): "canonical" | "irregular" | "unreadable" {
    if (nextEnds.length < data.length / this.idWidth) nextEnds = new Int32Array(data.length);
    const old = this.#data;
    const oldEnds = this.#ends;
    const oldLength = oldEnds.at(-1) ?? 0;
    const ends = nextEnds;
    const view = viewOf(data);
    let onlyIdsDiffer = true;
    let count = 0;
    for (let index = 0, oldAt = 0, at = 0; ;) {
      const shift = at - oldAt;
      const sameUpTo = oldAt + sameLength(this.#view, oldAt, view, at, Math.min(oldLength - oldAt, data.length - at));
      while (oldAt < oldLength && oldEnds[index]! <= sameUpTo) {
        oldAt = oldEnds[index++]!;
        ends[count++] = at = oldAt + shift;
      }

      const before = oldAt < oldLength ? spanAt(old, oldAt, this.idWidth) : undefined;
      const after = at < data.length ? spanAt(data, at, this.idWidth) : undefined;
      if (!after && at < data.length) return "unreadable";
      if (!before && !after) break;
      const order = !before ? 1 : !after ? -1 : compareNames(old, before, data, after);
      onlyIdsDiffer &&= order === 0 && before!.mode === after!.mode && before!.end - oldAt === after!.end - at;
      if (order <= 0) {
        visitor.lost(old, before!);
        oldAt = oldEnds[index++]!;
      }
      if (order >= 0) {
        visitor.gained(data, after!);
        ends[count++] = at = after!.end;
      }
    }

    if (!onlyIdsDiffer) {
      this.#canonical = isCanonical(data, this.idWidth);
      this.#ends = ends.slice(0, count);
    }
    if (old.length < data.length) this.#view = viewOf((this.#data = Buffer.allocUnsafe(data.length * 2)));
    this.#data.set(data);
    return this.#canonical ? "canonical" : "irregular";
  }
}

function viewOf(data: Buffer): DataView {
  return new DataView(data.buffer, data.byteOffset, data.length);
}

function sameLength(a: DataView, atA: number, b: DataView, atB: number, most: number): number {
  let length = 0;
  while (length + 4 <= most && a.getInt32(atA + length, true) === b.getInt32(atB + length, true)) length += 4;
  while (length < most && a.getUint8(atA + length) === b.getUint8(atB + length)) length++;
  return length;
}

/** Git's order, in which a folder's name ends in a slash. Only names that are the same give 0. */
function compareNames(dataA: Buffer, a: EntrySpan, dataB: Buffer, b: EntrySpan): number {
  let atA = a.name;
  let atB = b.name;
  for (; atA < a.nul && dataA[atA] === dataB[atB]; atA++) atB++;
  if (atA === a.nul && atB === b.nul) return 0;
  const nextA = dataA[atA] || (a.mode === 0o40000 ? SLASH : 0);
  const nextB = dataB[atB] || (b.mode === 0o40000 ? SLASH : 0);
  return nextA < nextB ? -1 : 1;
}
