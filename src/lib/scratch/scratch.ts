// The scratch folder beside an output is also the lock on that output: a run may start only if no live run has one
// there. Each run has a folder of its own, so two runs that both clear away a dead run's lock cannot remove each other's.

import { existsSync } from "node:fs";
import { mkdir, rmdir, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { MergeReposError } from "../errors.js";
import { heartbeatAge, LOCK_SUFFIX, startHeartbeat, watchHeartbeat } from "./heartbeat.js";
import {
  createScratchFolder,
  listScratchFolders,
  removeAbandonedFolder,
  removeRecursively,
  type ScratchFolder,
} from "./scratch-folders.js";

export interface Scratch {
  readonly path: string;
  /** Throws if another run has taken this one for dead and removed its folder. */
  requireOwnership: () => void;
  remove: () => Promise<void>;
}

/** How long a run watches for the heartbeat of the output's owner before it takes over. */
const TAKEOVER_AFTER_MS = 10_000;

/** A temporary folder blocks nobody, so its owner gets enough time for a long pause or a wrong clock. */
const TEMPORARY_EXPIRY_MS = 24 * 3600 * 1000;

const MAX_ATTEMPTS = 5;
const MAX_BACKOFF_MS = 150;

/** Creates a scratch folder in the system's temporary folder, and clears away those of dead runs. */
export async function temporaryScratch(): Promise<Scratch> {
  const prefix = `merge-repos-${process.getuid?.() ?? 0}-`;
  for (const folder of await listScratchFolders(tmpdir(), prefix)) {
    const hasExpired = folder.owner === "unknown" && (await heartbeatAge(folder.path)) > TEMPORARY_EXPIRY_MS;
    if (folder.owner === "dead" || hasExpired) await removeAbandonedFolder(folder).catch(() => {});
  }
  return occupy(await createScratchFolder(tmpdir(), prefix));
}

/** Locks the output, with a scratch folder on its file system so that the result can be renamed into place. */
export async function lockScratch(output: string, signal?: AbortSignal): Promise<Scratch> {
  const parent = dirname(output);
  const prefix = `.${basename(output)}.merge-repos-`;
  const firstCreated = await mkdir(parent, { recursive: true });
  for (let attempt = 1; ; attempt++) {
    const existing = await listScratchFolders(parent, prefix);
    await Promise.all(existing.map((folder) => removeOrRefuse(folder, output, signal)));

    const path = await createScratchFolder(parent, prefix);
    const folders = await listScratchFolders(parent, prefix);
    const rival = folders.find((folder) => folder.path !== path && folder.owner !== "dead");
    if (!rival) {
      const scratch = await occupy(path);
      return { ...scratch, remove: () => scratch.remove().then(() => removeEmptyParents(parent, firstCreated)) };
    }
    // Two runs that start together see each other and both step back. One of them comes back first.
    await removeRecursively(path);
    if (attempt === MAX_ATTEMPTS) throw lockedError(rival, output);
    await sleep(Math.random() * MAX_BACKOFF_MS);
  }
}

/** Removes another run's folder if that run is dead, and throws if it is alive. */
async function removeOrRefuse(folder: ScratchFolder, output: string, signal: AbortSignal | undefined): Promise<void> {
  const isAlive =
    folder.owner === "unknown"
      ? (await watchHeartbeat(folder.path, TAKEOVER_AFTER_MS, signal)) === "beating"
      : folder.owner === "running";
  if (isAlive) throw lockedError(folder, output);
  await removeAbandonedFolder(folder);
}

/** Starts the heartbeat for a new scratch folder. */
async function occupy(path: string): Promise<Scratch> {
  // A recursive `mkdir` would bring back a folder that was taken away, but it would not bring back this file.
  const marker = join(path, "owned");
  let stopHeartbeat: () => Promise<void>;
  try {
    await writeFile(marker, "");
    stopHeartbeat = startHeartbeat(path);
  } catch (error) {
    await removeRecursively(path);
    throw error;
  }
  return {
    path,
    requireOwnership() {
      if (!existsSync(marker)) throw lostFolderError(path);
    },
    async remove() {
      await Promise.all([removeRecursively(path), stopHeartbeat()]);
      await removeRecursively(path + LOCK_SUFFIX);
    },
  };
}

/** Removes the folders that were created above an output, if the output itself was never written. */
async function removeEmptyParents(folder: string, firstCreated: string | undefined): Promise<void> {
  for (let at = folder; firstCreated && at.startsWith(firstCreated); at = dirname(at)) await rmdir(at).catch(() => {});
}

function lockedError({ ownerPid }: ScratchFolder, output: string): MergeReposError {
  return new MergeReposError(
    "output",
    `Another merge-repos (process ${ownerPid}) is working on ${output}. Wait for it to end.`,
  );
}

function lostFolderError(path: string): MergeReposError {
  return new MergeReposError(
    "output",
    `This run's temporary folder ${path} was removed. Another merge-repos does that when a run shows no sign of life, as in a paused container. Run the command again.`,
  );
}
