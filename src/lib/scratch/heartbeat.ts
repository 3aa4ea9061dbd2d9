import { stat } from "node:fs/promises";
import { createRequire } from "node:module";
import { setTimeout as sleep } from "node:timers/promises";
import { Worker } from "node:worker_threads";

/** proper-lockfile locks a path by making a folder with this suffix beside it, and keeps touching that folder. */
export const LOCK_SUFFIX = ".lock";

const BEAT_MS = 1000;
const POLL_MS = 100;

/** A thread takes some 40 ms of CPU to start, which a short run need not pay. Other runs wait far longer than this. */
const FIRST_BEAT_AFTER_MS = 2000;

/**
 * The source of the worker thread. It is a string so that it needs no file of its own in the bundled command line.
 *
 * proper-lockfile gives a lock up when its time stamp is not the one that it set, which also happens on file systems
 * that round time stamps. Only one run ever locks this path, so the lock is simply taken again.
 */
const WORKER_SOURCE = `
  const { library, path, lockfilePath, update } = require("node:worker_threads").workerData;
  const { rm } = require("node:fs/promises");
  const { lock } = require(library);
  const retry = () => setTimeout(hold, update);
  const hold = () =>
    rm(lockfilePath, { recursive: true, force: true })
      .then(() => lock(path, { lockfilePath, update, onCompromised: retry }))
      .catch(retry);
  hold();
  // The library's own timer does not keep a thread alive.
  setInterval(() => {}, 2 ** 30);
`;

/**
 * Shows other runs that this one is alive, by touching `<path>.lock` every second until the returned function is called.
 *
 * proper-lockfile runs in a worker thread for two reasons. Its timer must go on while planning blocks the event loop.
 * And loading it installs signal handlers and patches `fs`, which in a worker leaves the host program as it was.
 */
export function startHeartbeat(path: string): () => Promise<void> {
  const library = createRequire(import.meta.url).resolve("proper-lockfile");
  let worker: Worker | undefined;
  const timer = setTimeout(() => (worker = startWorker(library, path)), FIRST_BEAT_AFTER_MS).unref();
  return async () => {
    clearTimeout(timer);
    await worker?.terminate();
  };
}

/**
 * Watches the heartbeat of another run's folder. It looks for a change and not at the time stamp's age, because the
 * clocks of two machines that share a volume may differ.
 */
export async function watchHeartbeat(
  path: string,
  timeoutMs: number,
  signal: AbortSignal | undefined,
): Promise<"beating" | "silent" | "gone"> {
  const first = await modifiedAt(path + LOCK_SUFFIX);
  // Polls are counted in place of time, so that a pause of the whole machine does not count as silence.
  for (let waited = 0; waited < timeoutMs; waited += POLL_MS) {
    if ((await modifiedAt(path)) === undefined) return "gone";
    await sleep(POLL_MS, undefined, { signal });
    const latest = await modifiedAt(path + LOCK_SUFFIX);
    if (latest !== undefined && latest !== first) return "beating";
  }
  return "silent";
}

/** The milliseconds since a folder's last heartbeat or, if it never had one, since the folder last changed. */
export async function heartbeatAge(path: string): Promise<number> {
  const times = await Promise.all([path, path + LOCK_SUFFIX].map(modifiedAt));
  return Date.now() - Math.max(...times.map((time) => time ?? -Infinity));
}

/** A thread that fails is no reason to stop: if another run then takes over, `Scratch.requireOwnership` notices. */
function startWorker(library: string, path: string): Worker | undefined {
  try {
    const worker = new Worker(WORKER_SOURCE, {
      eval: true,
      // The host's flags, such as --input-type or --import, are not meant for this thread.
      execArgv: [],
      workerData: { library, path, lockfilePath: path + LOCK_SUFFIX, update: BEAT_MS },
    });
    worker.on("error", () => {}).unref();
    return worker;
  } catch {
    return undefined;
  }
}

function modifiedAt(path: string): Promise<number | undefined> {
  return stat(path).then(
    ({ mtimeMs }) => mtimeMs,
    (error: NodeJS.ErrnoException) => (error.code === "ENOENT" ? undefined : Promise.reject(error)),
  );
}
