import { existsSync, statSync } from "node:fs";
import { open, readFile, rename, rm } from "node:fs/promises";
import { join } from "node:path";
import { MergeReposError, systemCode } from "../errors.js";
import { toBytes, toText } from "../text/bytes.js";
import { formatPackedRefs, parseRefLines } from "./refs.js";
import type { Repository } from "./repositories.js";

export interface RefUpdate {
  ref: string;
  /** The id that the ref must have now, or undefined if the ref must not exist. */
  from: string | undefined;
  /** The new id, or undefined to delete the ref. */
  to: string | undefined;
}

/**
 * Moves refs all at once. `git update-ref --stdin` renames one file for each ref, so a kill can leave half of them
 * moved. With all refs packed, it takes one rename, done under the lock that git itself uses.
 */
export async function swapRefs({ git, commonDir }: Repository, updates: readonly RefUpdate[]): Promise<void> {
  if (existsSync(join(commonDir, "reftable"))) {
    const zeroId = "0".repeat((updates[0]?.to ?? updates[0]?.from ?? "").length);
    const input = updates.map(({ ref, from, to }) => `update ${ref} ${to ?? zeroId} ${from ?? zeroId}`);
    await git.run(["update-ref", "--stdin"], { input, asUser: true });
    return;
  }

  await git.run(["pack-refs", "--all"], { asUser: true });
  const [packed, lock] = [join(commonDir, "packed-refs"), join(commonDir, "packed-refs.lock")];
  const file = await open(lock, "wx").catch((error: unknown) => {
    throw systemCode(error) === "EEXIST" ? busyError(`${lock} exists (if no git is running, delete that file)`) : error;
  });
  try {
    const refs = new Map(parseRefLines(toText(await readFile(packed))));
    for (const { ref, from, to } of updates) {
      const isLoose = statSync(toBytes(join(commonDir, ref)), { throwIfNoEntry: false })?.isFile();
      if (isLoose || refs.get(ref) !== from) throw busyError(`${ref} moved during the update`);
      if (to) refs.set(ref, to);
      else refs.delete(ref);
    }
    await file.writeFile(formatPackedRefs(refs));
    await file.sync();
    await file.close();
    await rename(lock, packed);
  } catch (error) {
    await file.close();
    await rm(lock);
    throw error;
  }
  // Git deletes a reflog with its ref. One that stayed would be in the way of the reflogs of refs below that name.
  for (const { ref, to } of updates) if (!to) await rm(toBytes(join(commonDir, "logs", ref)), { force: true });
}

function busyError(cause: string): MergeReposError {
  return new MergeReposError(
    "refused",
    `Something else is using the output: ${cause}. No ref was moved; run the update again.`,
  );
}
