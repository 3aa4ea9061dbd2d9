const FOLDER = 0o40000;
const [SPACE, SLASH, ZERO] = [0x20, 0x2f, 0x30];

/** Where each name of the current tree starts. It is kept from tree to tree, to save making one for each. */
let nameStarts = new Int32Array(0);

/**
 * Whether a tree is as git would write it today: plain modes, sorted, no name twice. It reads every entry of each tree
 * whose names change, so it makes no object for an entry.
 */
export function isCanonical(data: Buffer, idWidth: number): boolean {
  if (nameStarts.length < data.length / idWidth) nameStarts = new Int32Array(data.length);
  const starts = nameStarts;
  let count = 0;
  let previousEnd = 0;
  let previousLast = 0;
  for (let at = 0; at < data.length; at += 1 + idWidth) {
    if (data[at] === ZERO) return false;
    let mode = 0;
    for (let byte; (byte = data[at++]!) > SPACE;) mode = mode * 8 + byte - ZERO;
    const start = at;
    while (data[at]! > 0) at++;

    if (mode === FOLDER) {
      if (hasFileOfSameName(data, start, at, starts, count)) return false;
    } else if (mode !== 0o100644 && mode !== 0o100755 && mode !== 0o120000 && mode !== 0o160000) return false;

    // Git sorts a folder as if its name ended in a slash.
    const last = mode === FOLDER ? SLASH : 0;
    if (count > 0) {
      let a = starts[count - 1]!;
      let b = start;
      for (; a < previousEnd && b < at && data[a] === data[b]; a++) b++;
      if ((a < previousEnd ? data[a]! : previousLast) >= (b < at ? data[b]! : last)) return false;
    }
    starts[count++] = start;
    previousEnd = at;
    previousLast = last;
  }
  return true;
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
