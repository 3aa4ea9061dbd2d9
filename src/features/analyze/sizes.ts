import { posix } from "node:path";
import { groupBy } from "../../lib/collections.js";
import { compareBytes } from "../../lib/text/bytes.js";
import { parentFolders } from "../../lib/text/paths.js";
import type { RepoAnalysis, Sized } from "./analysis.js";
import type { FileVersion } from "./versions.js";

export const MAX_ROWS = 1000;

/** A version of a file that is larger than this needs a decision. */
export const LARGE_MIB = 10;
export const LARGE_BYTES = LARGE_MIB * 1024 * 1024;

/** Adds up the distinct versions of each path. */
export function measureSizes(
  versions: readonly FileVersion[],
): Pick<RepoAnalysis, "paths" | "folders" | "extensions" | "largest" | "files"> {
  const total = (namesOf: (path: string) => string[]): Sized[] => {
    const totals = new Map<string, Sized>();
    for (const { path, bytes, exists } of versions) {
      for (const name of namesOf(path)) {
        const before = totals.get(name);
        totals.set(name, { name, bytes: bytes + (before?.bytes ?? 0), exists: exists || Boolean(before?.exists) });
      }
    }
    return largestFirst([...totals.values()]).slice(0, MAX_ROWS);
  };
  return {
    paths: total((path) => [path]),
    folders: total(parentFolders),
    extensions: total((path) => [posix.extname(path).toLowerCase() || "(none)"]),
    largest: largestFirst(versions.map(toRow)).slice(0, MAX_ROWS),
    files: largestOfEachFile(versions).slice(0, MAX_ROWS),
  };
}

/** Each path once, with its largest version, and the largest of those first. */
export function largestOfEachFile(versions: readonly FileVersion[]): RepoAnalysis["files"] {
  return largestFirst(
    Array.from(groupBy(versions, ({ path }) => path).values(), (group) => ({
      ...toRow(group.reduce((largest, version) => (version.bytes > largest.bytes ? version : largest))),
      versions: group.length,
    })),
  );
}

function toRow({ path, bytes, exists, blob }: FileVersion): Sized & { blob: string } {
  return { name: path, bytes, exists, blob };
}

function largestFirst<T extends Sized>(rows: T[]): T[] {
  return rows.sort((a, b) => b.bytes - a.bytes || compareBytes(a.name, b.name));
}
