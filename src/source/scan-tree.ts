import { isDotGit } from "../text/paths.js";
import { toText } from "../text/bytes.js";

/** Told of what is out of the ordinary in a tree. */
export interface TreeVisitor {
  /** Told the first four bytes of each subfolder's id, as a number. */
  folder: (idStart: number) => void;
  /** An entry with a name that git treats specially. */
  special: (name: string, mode: number, id: string) => void;
}

const FOLDER = 0o40000;
const [SPACE, SLASH, BACKSLASH, DOT, ZERO, TILDE] = [0x20, 0x2f, 0x5c, 0x2e, 0x30, 0x7e];
const SPECIAL = /^\.(\.?|gitmodules|gitattributes)$|\//;

/** Where each name of the current tree starts. It is kept from tree to tree, to save making one for each. */
let nameStarts = new Int32Array(0);

/**
 * Whether a tree is as git would write it today: plain modes, sorted, no name twice. Every tree of every source passes
 * through here, billions of bytes for a large one, so it makes no object for an ordinary entry.
 */
export function scanTree(data: Buffer, idWidth: number, visitor: TreeVisitor): boolean {
  if (nameStarts.length < data.length / idWidth) nameStarts = new Int32Array(data.length);
  const starts = nameStarts;
  let count = 0;
  let canonical = true;
  let previous = -1;
  let previousEnd = 0;
  let previousLast = 0;
  for (let at = 0; at < data.length; at += 1 + idWidth) {
    if (data[at] === ZERO) canonical = false;
    let mode = 0;
    for (let byte; (byte = data[at++]!) > SPACE;) mode = mode * 8 + byte - ZERO;
    const start = at;
    let odd = false;
    for (let byte; (byte = data[at]!) > 0; at++) {
      if (byte === SLASH || byte === BACKSLASH || byte >= TILDE) odd = true;
    }

    if (mode === FOLDER) {
      visitor.folder(data.readInt32BE(at + 1));
      if (hasFileOfSameName(data, start, at, starts, count)) canonical = false;
    } else if (mode !== 0o100644 && mode !== 0o100755 && mode !== 0o120000 && mode !== 0o160000) canonical = false;

    // Git sorts a folder as if its name ended in a slash.
    const last = mode === FOLDER ? SLASH : 0;
    if (previous >= 0) {
      let [a, b] = [previous, start];
      while (a < previousEnd && b < at && data[a] === data[b]) {
        a++;
        b++;
      }
      if ((a < previousEnd ? data[a]! : previousLast) >= (b < at ? data[b]! : last)) canonical = false;
    }
    previous = starts[count++] = start;
    previousEnd = at;
    previousLast = last;

    // Of the names with a leading dot, only `.`, `..`, `.git` and `.git[am]…` can matter.
    const fifth = data[start + 4]! | 0x20;
    if (odd || (data[start] === DOT && (at - start <= 4 || fifth === 0x61 || fifth === 0x6d || fifth < 0x61))) {
      const name = toText(data, start, at);
      if (SPECIAL.test(name) || isDotGit(name))
        visitor.special(name, mode, data.toString("hex", at + 1, at + 1 + idWidth));
    }
  }
  return canonical;
}

/** A file sorts before the folder of its name, with only names such as `name.c` between them. */
function hasFileOfSameName(data: Buffer, start: number, end: number, earlier: Int32Array, count: number): boolean {
  for (let index = count - 1; index >= 0; index--) {
    const other = earlier[index]!;
    for (let at = start; at < end; at++) if (data[at] !== data[other + at - start]) return false;
    if (data[other + end - start] === 0) return true;
  }
  return false;
}
