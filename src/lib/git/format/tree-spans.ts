// A tree object is a series of entries, each `<octal mode> <name>\0<binary id>`. Only this file parses that format. It
// gives offsets and not strings, because some callers see tens of millions of entries.

import { toText } from "../../text/bytes.js";

/** One entry of a tree object: its mode, and where its parts lie in the tree's bytes. */
export interface EntrySpan {
  readonly mode: number;
  /** The offset of the mode's first digit. */
  readonly start: number;
  /** The offset of the name's first byte. */
  readonly name: number;
  /** The offset of the NUL between the name and the id. */
  readonly nul: number;
  /** The offset just past the id, where the next entry starts. */
  readonly end: number;
}

export const FOLDER_MODE = 0o40000;

const [SPACE, SLASH, ZERO] = [0x20, 0x2f, 0x30];

/** Reads the entry at `start`. Returns undefined at the end of the tree, and where git could not read one either. */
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

export function nameAt(data: Buffer, { name, nul }: EntrySpan): string {
  return toText(data, name, nul);
}

/** The mode as the tree spells it, with any zeros that pad it. */
export function modeTextAt(data: Buffer, { start, name }: EntrySpan): string {
  return data.toString("latin1", start, name - 1);
}

/** Compares two entries in git's order, in which a folder's name ends in a slash. Only equal names give 0. */
export function compareNames(dataA: Buffer, a: EntrySpan, dataB: Buffer, b: EntrySpan): number {
  let atA = a.name;
  let atB = b.name;
  for (; atA < a.nul && dataA[atA] === dataB[atB]; atA++) atB++;
  if (atA === a.nul && atB === b.nul) return 0;
  const nextA = dataA[atA] || (a.mode === FOLDER_MODE ? SLASH : 0);
  const nextB = dataB[atB] || (b.mode === FOLDER_MODE ? SLASH : 0);
  return nextA < nextB ? -1 : 1;
}
