import { MergeReposError } from "../errors.js";
import { formatNumber } from "../text/display.js";

const FIX =
  'If it is a partial clone, clone it again without --filter, or name its URL in the config. Otherwise "git fsck" shows the damage; use a whole copy.';

const MAX_LISTED = 100;

/** Throws if any blobs are missing. Each comes with words that name a file which has it. */
export function requireNoneMissing(missing: readonly (readonly [id: string, place: string])[]): void {
  if (missing.length === 0) return;
  const listed = missing.slice(0, MAX_LISTED);
  const lines = listed.map(([id, place]) => `object ${id}, a version of ${place}, is missing.`);
  if (missing.length > listed.length) lines.push(`So are ${formatNumber(missing.length - listed.length)} more.`);
  const ids = listed.map(([id]) => `"${id}"`).join(", ");
  const drop = `If there is none, go without what is missing with "stripBlobIds": [${ids}], or without those files with "exclude".`;
  throw new MergeReposError("source", [...lines, FIX, drop].join("\n"), { missing: missing.map(([id]) => id) });
}

export function throwDamaged(cause: string): never {
  throw new MergeReposError("source", `objects are missing or damaged: ${cause}\n${FIX}`);
}

/** Rethrows an error, with advice added if git failed on an object that it could not read. */
export function explainMissing(error: unknown): never {
  const unreadable = /bad (tree )?object|could not read|missing|unable to (read|parse)|corrupt|failed to traverse/i;
  if (error instanceof MergeReposError && error.code === "git" && unreadable.test(error.message))
    throwDamaged(error.message);
  throw error;
}
