import { bisect } from "../../collections.js";
import { Delta } from "./delta.js";

/** Sets or removes one entry. `sortKey` is the name's bytes, with a slash after a folder's. */
export interface TreeEdit {
  readonly sortKey: string;
  readonly entry: { readonly mode: string; readonly id: string } | undefined;
}

/** The bytes of a tree object, changed in place. An edit costs far less than making a large tree anew. */
export class EditedTree {
  #data = Buffer.alloc(0);
  readonly #keys: string[] = [];
  /** The offset at which each entry starts, and then the size of the tree. */
  readonly #offsets = [0];

  /** This is a view, which the next edit changes. */
  get bytes(): Buffer {
    return this.#data.subarray(0, this.#offsets.at(-1));
  }

  /** Applies edits, each with a key of its own, and returns a delta from the old bytes to the new ones. */
  apply(edits: TreeEdit[]): Delta {
    const [keys, offsets] = [this.#keys, this.#offsets];
    const oldSize = offsets.at(-1)!;
    const delta = new Delta(oldSize);
    let copiedUpTo = 0;
    for (const { sortKey, entry } of edits.sort((a, b) => (a.sortKey < b.sortKey ? -1 : 1))) {
      const index = bisect(keys.length, (at) => keys[at]! >= sortKey);
      const exists = keys[index] === sortKey;
      if (!exists && !entry) continue;
      const [start, end] = [offsets[index]!, offsets[exists ? index + 1 : index]!];
      const head = entry ? `${entry.mode} ${sortKey.replace(/\/$/, "")}\0` : "";
      const newEnd = start + head.length + (entry ? entry.id.length / 2 : 0);
      const grownBy = offsets.at(-1)! - oldSize;
      if (newEnd !== end) this.#moveRest(index, end, newEnd);
      if (entry) this.#data.write(entry.id, start + this.#data.write(head, start, "latin1"), "hex");
      if (!exists) {
        keys.splice(index, 0, sortKey);
        offsets.splice(index + 1, 0, newEnd);
      } else if (!entry) {
        keys.splice(index, 1);
        offsets.splice(index, 1);
      }
      delta.copy(copiedUpTo, start - grownBy);
      delta.insert(this.#data.subarray(start, newEnd));
      copiedUpTo = end - grownBy;
    }
    delta.copy(copiedUpTo, oldSize);
    return delta;
  }

  /** Moves the bytes from `from` on to `to`, and the offsets after the one at `index` with them. */
  #moveRest(index: number, from: number, to: number): void {
    const size = this.#offsets.at(-1)!;
    if (size + to - from > this.#data.length) this.#data = Buffer.concat([this.#data], 2 * (size + to - from));
    this.#data.copyWithin(to, from, size);
    for (let at = index + 1; at < this.#offsets.length; at++) this.#offsets[at]! += to - from;
  }
}
