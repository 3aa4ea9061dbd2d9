import { existsSync, statSync } from "node:fs";
import { open, readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { MergeReposError, messageOf, systemCode } from "../../errors.js";
import { renamePatiently } from "../../platform/rename.js";
import { toBytes, toText } from "../../text/bytes.js";
import { idBytes } from "../format/object-id.js";
import type { Repository } from "../run/repositories.js";
import { RefNames } from "./ref-clashes.js";
import { readRefStorage } from "./ref-storage.js";
import { formatPackedRefs, parseRefLines } from "./refs.js";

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
export async function swapRefs(repository: Repository, updates: readonly RefUpdate[]): Promise<void> {
  const { git, commonDir } = repository;
  const { format, dir } = await readRefStorage(git, commonDir);
  if (format !== "files") return updateInTransaction(repository, updates);

  await git.run(["pack-refs", "--all"], { asUser: true });
  const [packed, lock] = [join(dir, "packed-refs"), join(dir, "packed-refs.lock")];
  const file = await open(lock, "wx").catch((error: unknown) => {
    throw systemCode(error) === "EEXIST" ? lockError(lock) : error;
  });
  try {
    const refs = new Map(parseRefLines(toText(await readFile(packed))));
    for (const { ref, from, to } of updates) {
      const isLoose = statSync(toBytes(join(dir, ref)), { throwIfNoEntry: false })?.isFile();
      if (isLoose || refs.get(ref) !== from) throw busyError(`${ref} moved during the update`);
      if (to) refs.set(ref, to);
      else refs.delete(ref);
    }
    await file.writeFile(formatPackedRefs(refs));
    await file.sync();
    await file.close();
    await renamePatiently(lock, packed);
  } catch (error) {
    await file.close();
    await rm(lock);
    throw error;
  }
  // Git deletes a reflog with its ref. One that stayed would be in the way of the reflogs of refs below that name.
  for (const { ref, to } of updates) if (!to) await rm(toBytes(join(dir, "logs", ref)), { force: true });
}

/** A transaction of reftable's is one rename too. */
async function updateInTransaction(repository: Repository, updates: readonly RefUpdate[]): Promise<void> {
  const zeroId = "0".repeat(idBytes(repository.git.format) * 2);
  const commit = async (group: readonly RefUpdate[]): Promise<void> => {
    await updateRefs(
      repository,
      group.map(({ ref, from, to }) => `update ${ref} ${to ?? zeroId} ${from ?? zeroId}`),
    );
  };
  // Git cannot delete `a` and create `a/b` in one transaction, so a ref that is in the way goes first.
  const incoming = new RefNames(updates.flatMap(({ ref, to }) => (to ? ref : [])));
  const inTheWay = updates.filter(({ ref, to }) => !to && incoming.clashWith(ref));
  await commit(inTheWay);
  await commit(updates.filter((update) => !inTheWay.includes(update))).catch(async (error: unknown) => {
    await commit(inTheWay.map(({ ref, from }) => ({ ref, from: undefined, to: from })));
    throw error;
  });
}

/** Runs commands of `git update-ref --stdin`. With reftable, git does not say which lock is in its way. */
export async function updateRefs({ git, commonDir }: Repository, input: readonly string[]): Promise<void> {
  if (input.length === 0) return;
  await git.run(["update-ref", "--stdin"], { input, asUser: true }).catch(async (error: unknown) => {
    if (!messageOf(error).includes("cannot lock references")) throw error;
    const { format, dir } = await readRefStorage(git, commonDir);
    const lock = join(dir, format, "tables.list.lock");
    throw existsSync(lock) ? lockError(lock) : error;
  });
}

function lockError(lock: string): MergeReposError {
  return busyError(`${lock} exists (if no git is running, delete that file)`);
}

function busyError(cause: string): MergeReposError {
  return new MergeReposError(
    "refused",
    `Something else is using the output: ${cause}. No ref was moved; run the update again.`,
  );
}
