import { posix } from "node:path";
import type { RepoAnalysis, Sized } from "../../report/analysis.js";
import type { ChangesByCommit } from "../../git/export-changes.js";
import { compareBytes } from "../../text/bytes.js";
import { parentFolders } from "../../text/paths.js";

export const MAX_ROWS = 1000;

/** Adds up the distinct versions of each path. `current` has the paths of the default branch. */
export function measureSizes(
  changes: ChangesByCommit,
  sizes: Map<string, number>,
  current: Set<string>,
): Pick<RepoAnalysis, "paths" | "folders" | "extensions" | "largest"> {
  const versions = new Map<string, Sized & { blob: string }>();
  for (const list of changes.values()) {
    for (const { path, file } of list) {
      const bytes = file && sizes.get(file.id);
      if (file && bytes !== undefined)
        versions.set(`${file.id} ${path}`, { name: path, bytes, exists: current.has(path), blob: file.id });
    }
  }
  const total = (namesOf: (path: string) => string[]): Sized[] => {
    const totals = new Map<string, Sized>();
    for (const { name: path, bytes, exists } of versions.values()) {
      for (const name of namesOf(path)) {
        const before = totals.get(name);
        totals.set(name, { name, bytes: bytes + (before?.bytes ?? 0), exists: exists || Boolean(before?.exists) });
      }
    }
    return largestFirst([...totals.values()]);
  };
  return {
    paths: total((path) => [path]),
    folders: total(parentFolders),
    extensions: total((path) => [posix.extname(path).toLowerCase() || "(none)"]),
    largest: largestFirst([...versions.values()]),
  };
}

function largestFirst<T extends Sized>(rows: T[]): T[] {
  return rows.sort((a, b) => b.bytes - a.bytes || compareBytes(a.name, b.name)).slice(0, MAX_ROWS);
}
