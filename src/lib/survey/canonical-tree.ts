import { compareNames, type EntrySpan, FOLDER_MODE, spanAt } from "../git/format/tree-spans.js";

/** Whether a tree is as git would write it today: standard modes, sorted entries, and no name twice. */
export function isCanonical(data: Buffer, idWidth: number): boolean {
  const earlier: EntrySpan[] = [];
  let previous: EntrySpan | undefined;
  for (let at = 0; at < data.length; at = previous.end) {
    const entry = spanAt(data, at, idWidth);
    if (!entry || !hasStandardMode(entry)) return false;
    if (previous && compareNames(data, previous, data, entry) >= 0) return false;
    if (entry.mode === FOLDER_MODE && hasFileOfSameName(data, entry, earlier)) return false;
    earlier.push(entry);
    previous = entry;
  }
  return true;
}

/** The number of digits counts too: some old tools padded modes with zeros, which `git fsck` reports. */
function hasStandardMode({ mode, start, name }: EntrySpan): boolean {
  const digits = name - 1 - start;
  if (mode === FOLDER_MODE) return digits === 5;
  return digits === 6 && (mode === 0o100644 || mode === 0o100755 || mode === 0o120000 || mode === 0o160000);
}

/** A file `x` sorts before a folder `x`, but not always directly: names such as `x.c` come between them. */
function hasFileOfSameName(data: Buffer, folder: EntrySpan, earlier: readonly EntrySpan[]): boolean {
  const length = folder.nul - folder.name;
  for (let index = earlier.length - 1, other; (other = earlier[index]); index--) {
    for (let at = 0; at < length; at++) if (data[folder.name + at] !== data[other.name + at]) return false;
    if (other.nul - other.name === length) return true;
  }
  return false;
}
