import { MergeReposError } from "../errors.js";

const FIX =
  'If it is a partial clone, clone it again without --filter, or name its URL in the config. Otherwise "git fsck" shows the damage; use a whole copy.';

/** `place` names a file that has this blob. */
export function throwMissing(id: string, place: string): never {
  const drop = `If there is none, go without that version with "stripBlobIds": ["${id}"], or without the file with "exclude".`;
  throw new MergeReposError("source", `object ${id}, a version of ${place}, is missing.\n${FIX}\n${drop}`, {
    missing: [id],
  });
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
