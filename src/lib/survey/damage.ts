import { MergeReposError } from "../errors.js";

const FIX =
  'If it is a partial clone, clone it again without --filter, or name its URL in the config. Otherwise "git fsck" shows the damage; use a whole copy.';

export function throwMissing(id: string): never {
  throw new MergeReposError("source", `object ${id} is missing.\n${FIX}`);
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
