// Reading a tree object in place, for the loops that see too many entries to make strings of them.

/** An entry of a tree object, by its offsets. */
export interface EntrySpan {
  mode: number;
  start: number;
  name: number;
  /** Of the NUL between the name and the id. */
  nul: number;
  end: number;
}

const [SPACE, ZERO] = [0x20, 0x30];

/** Undefined where git could not read an entry either. */
export function spanAt(data: Buffer, start: number, idWidth: number): EntrySpan | undefined {
  let mode = 0;
  let space = start;
  for (let digit; (digit = data[space]! - ZERO) >= 0 && digit < 8; space++) mode = (mode << 3) | digit;
  let nul = space;
  while (data[nul]! > 0) nul++;
  const end = nul + 1 + idWidth;
  const isWhole = space > start && data[space] === SPACE && nul > space + 1 && end <= data.length;
  return isWhole ? { mode, start, name: space + 1, nul, end } : undefined;
}

/** The entry with this name, if the tree has one. */
export function findSpan(data: Buffer, name: Buffer, idWidth: number): EntrySpan | undefined {
  for (let span = spanAt(data, 0, idWidth); span; span = spanAt(data, span.end, idWidth)) {
    if (span.nul - span.name !== name.length) continue;
    let same = 0;
    while (same < name.length && data[span.name + same] === name[same]) same++;
    if (same === name.length) return span;
  }
  return undefined;
}

export function idAt(data: Buffer, { nul, end }: EntrySpan): string {
  return data.toString("hex", nul + 1, end);
}
