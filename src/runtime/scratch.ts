import { readFileSync } from "node:fs";
import { mkdir, mkdtemp, readdir, rm, rmdir } from "node:fs/promises";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { MergeReposError, systemCode } from "../errors.js";

// A scratch folder's name holds its owner's process id and start time. That makes it a lock that a kill cannot leave
// stuck: whoever finds a folder whose owner is gone removes it.

export interface Scratch {
  path: string;
  remove: () => Promise<void>;
}

const ATTEMPTS = 5;

export async function temporaryScratch(): Promise<Scratch> {
  const { path } = await create(tmpdir(), `merge-repos-${process.getuid?.() ?? 0}-`);
  return { path, remove: () => removeAll(path) };
}

/** A scratch folder on the output's file system, so that the result can be renamed into place. */
export async function claimScratch(output: string): Promise<Scratch> {
  const parent = dirname(output);
  const firstCreated = await mkdir(parent, { recursive: true });
  for (let attempt = 1; ; attempt++) {
    const { path, rival } = await create(parent, `.${basename(output)}.merge-repos-`);
    if (rival === undefined)
      return { path, remove: () => removeAll(path).then(() => removeEmpty(parent, firstCreated)) };
    await removeAll(path);
    if (attempt === ATTEMPTS) {
      throw new MergeReposError(
        "output",
        `Another merge-repos (process ${rival}) is working on ${output}. Wait for it to end.`,
      );
    }
    // Two runs that start together see each other and both step back. One of them comes back first.
    await sleep(Math.random() * 150);
  }
}

async function create(parent: string, prefix: string): Promise<{ path: string; rival: number | undefined }> {
  const path = await mkdtemp(join(parent, `${prefix}${process.pid}-${startTime(process.pid) ?? 0}-`));
  let rival: number | undefined;
  for (const name of await readdir(parent)) {
    const owner =
      name.startsWith(prefix) && name !== basename(path) && /^(\d+)-(\d+)-\w{6}$/.exec(name.slice(prefix.length));
    if (!owner) continue;
    if (isRunning(Number(owner[1]), owner[2]!)) rival = Number(owner[1]);
    // A git process of the dead run may still be writing there; the next run tries again.
    else await removeAll(join(parent, name)).catch(() => {});
  }
  return { path, rival };
}

function isRunning(pid: number, started: string): boolean {
  if (started !== "0") return startTime(pid) === started;
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return systemCode(error) === "EPERM";
  }
}

/** Containers reuse process ids, which the start time tells apart. Undefined for a dead process, and without /proc. */
function startTime(pid: number): string | undefined {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, "latin1").split(") ").at(-1)!.split(" ");
    return fields[0] === "Z" ? undefined : fields[19];
  } catch {
    return undefined;
  }
}

function removeAll(path: string): Promise<void> {
  return rm(path, { recursive: true, force: true, maxRetries: 5 });
}

/** Removes the folders that were made for an output that never came to be. */
async function removeEmpty(folder: string, firstCreated: string | undefined): Promise<void> {
  for (let at = folder; firstCreated && at.startsWith(firstCreated); at = dirname(at)) await rmdir(at).catch(() => {});
}
