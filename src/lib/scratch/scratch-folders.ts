// Each run's scratch folder is named `<prefix><process id>-<start time>-<namespace>-<random>`, so that any other run can
// tell who owns it. Version 0.1.0 wrote no namespace.

import { existsSync } from "node:fs";
import { chmod, mkdtemp, readdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { systemCode } from "../errors.js";
import { renamePatiently } from "../platform/rename.js";
import { LOCK_SUFFIX } from "./heartbeat.js";
import { isRunningHere, ownIdentity, type ProcessIdentity } from "./process-identity.js";

export interface ScratchFolder {
  readonly path: string;
  readonly ownerPid: number;
  /** `unknown` means that the owner is in another container or on another machine, so only its heartbeat can tell. */
  readonly owner: "running" | "dead" | "unknown";
}

const ABANDONED_SUFFIX = ".abandoned";
const NAME_AFTER_PREFIX = /^((\d+)-(\d+)-(?:([0-9a-f]{12})-)?\w{6})(?:\.lock|\.abandoned)?$/;

export function createScratchFolder(parent: string, prefix: string): Promise<string> {
  const { pid, startTime, namespace } = ownIdentity();
  return mkdtemp(join(parent, `${prefix}${pid}-${startTime}-${namespace ? `${namespace}-` : ""}`));
}

/** Lists the scratch folders in `parent`, including those of which only the lock or a half-removed copy is left. */
export async function listScratchFolders(parent: string, prefix: string): Promise<ScratchFolder[]> {
  const names = (await readdir(parent)).filter((name) => name.startsWith(prefix));
  const folders = new Map<string, ScratchFolder>();
  for (const name of names) {
    const [, stem, pid, startTime, namespace] = NAME_AFTER_PREFIX.exec(name.slice(prefix.length)) ?? [];
    if (!stem || !startTime) continue;
    const identity = { pid: Number(pid), startTime, namespace };
    const path = join(parent, prefix + stem);
    folders.set(stem, { path, ownerPid: identity.pid, owner: existsSync(path) ? ownerState(identity) : "dead" });
  }
  return [...folders.values()];
}

/**
 * Removes the folder of a run that is dead or silent. A silent run may only be paused, so the folder is first renamed:
 * its owner then loses all of it at once, even if some of the files cannot be removed.
 */
export async function removeAbandonedFolder({ path, owner }: ScratchFolder): Promise<void> {
  // A git process of the dead run may still be writing there. The next run then tries again.
  const tryToRemove = (target: string): Promise<void> => removeRecursively(target).catch(() => {});
  if (owner !== "dead") {
    await tryToRemove(path + ABANDONED_SUFFIX);
    await renamePatiently(path, path + ABANDONED_SUFFIX).catch((error: unknown) => {
      if (systemCode(error) !== "ENOENT") throw error;
    });
  }
  for (const suffix of ["", ABANDONED_SUFFIX, LOCK_SUFFIX]) await tryToRemove(path + suffix);
}

export async function removeRecursively(path: string): Promise<void> {
  const remove = (): Promise<void> => rm(path, { recursive: true, force: true, maxRetries: 5 });
  await remove().catch(async (error: unknown) => {
    // A project's build may leave folders that nobody can write to, as Go's module cache is.
    if (systemCode(error) !== "EACCES") throw error;
    await openFolders(path);
    await remove();
  });
}

async function openFolders(path: string): Promise<void> {
  // The removal that failed may still be at work elsewhere in the tree.
  const entries = await chmod(path, 0o700)
    .then(() => readdir(path, { withFileTypes: true }))
    .catch(() => []);
  for (const entry of entries) if (entry.isDirectory()) await openFolders(join(path, entry.name));
}

function ownerState(owner: ProcessIdentity): ScratchFolder["owner"] {
  if (owner.namespace === undefined) return isRunningHere(owner) ? "running" : "unknown";
  if (owner.namespace !== ownIdentity().namespace) return "unknown";
  return isRunningHere(owner) ? "running" : "dead";
}
