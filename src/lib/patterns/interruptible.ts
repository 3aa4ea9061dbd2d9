// A regular expression cannot be stopped from its own thread, and while it runs, no signal handler does. So work with a
// user's patterns gets a short time. If that is not enough, its searches are done in a thread that can be stopped.

import { once } from "node:events";
import { setImmediate } from "node:timers/promises";
import { createContext, Script } from "node:vm";
import { Worker } from "node:worker_threads";
import { MergeReposError } from "../errors.js";
import { findMatches, type Match, type Search, type SearchResult } from "./find-matches.js";

const TIME_LIMIT_MS = 500;

/** The source of the thread is a string, so that it needs no file of its own in the bundled command line. */
const WORKER_SOURCE = `
  const { parentPort } = require("node:worker_threads");
  parentPort.on("message", ({ search, bytes }) => parentPort.postMessage((${findMatches.toString()})(search, bytes)));
`;

/** Stops slow work at a search whose result is not known yet. */
class PendingSearch extends Error {
  constructor(readonly task: { search: Search; bytes: string }) {
    super();
  }
}

/** While slow work is being repeated: the results of the searches that it has still to come to. */
let knownResults: SearchResult[] | undefined;
let timed: { script: Script; context: { work?: () => unknown } } | undefined;

/** Searches so that `mapInterruptibly` can move the search to another thread. `where` names the pattern's rule. */
export function matchesOf(search: Search, bytes: string, where: string): Match[] {
  const result = knownResults ? knownResults.shift() : findMatches(search, bytes);
  if (!result) throw new PendingSearch({ search, bytes });
  if (result !== "too deep") return result;
  throw new MergeReposError(
    "filter",
    `${where}: the pattern repeats a group millions of times in one match, which is more than Node.js can search. ` +
      "Repeat a class such as [ab]* instead, or give the repeat a limit such as {0,10000}.",
  );
}

/** Like `items.map(work)`, but it rejects soon after `signal` aborts. `work` may run several times for one item. */
export async function mapInterruptibly<T, R>(
  items: readonly T[],
  signal: AbortSignal,
  work: (item: T) => R,
): Promise<R[]> {
  const results: R[] = [];
  while (results.length < items.length) {
    // Setting a time limit starts a thread, which costs far more than most searches. So one limit covers many items.
    const isInTime = runWithTimeLimit(() => {
      const pauseAt = performance.now() + TIME_LIMIT_MS / 5;
      while (results.length < items.length && performance.now() < pauseAt) results.push(work(items[results.length]!));
    });
    if (!isInTime && results.length < items.length)
      results.push(await searchInThread(signal, () => work(items[results.length]!)));
    await setImmediate();
    signal.throwIfAborted();
  }
  return results;
}

function runWithTimeLimit(work: () => void): boolean {
  timed ??= { script: new Script("work()"), context: createContext() };
  timed.context.work = work;
  try {
    timed.script.runInContext(timed.context, { timeout: TIME_LIMIT_MS });
    return true;
  } catch (error) {
    if ((error as { code?: unknown }).code === "ERR_SCRIPT_EXECUTION_TIMEOUT") return false;
    throw error;
  } finally {
    timed.context.work = undefined;
  }
}

/** Repeats `work` up to its first search without a result, gets that from the thread, and so on until it ends. */
async function searchInThread<T>(signal: AbortSignal, work: () => T): Promise<T> {
  // The host's flags, such as --import, are not meant for this thread.
  const worker = new Worker(WORKER_SOURCE, { eval: true, execArgv: [] });
  const results: SearchResult[] = [];
  try {
    for (;;) {
      try {
        knownResults = [...results];
        return work();
      } catch (error) {
        if (!(error instanceof PendingSearch)) throw error;
        worker.postMessage(error.task);
      } finally {
        knownResults = undefined;
      }
      const [result] = (await once(worker, "message", { signal })) as [SearchResult];
      results.push(result);
    }
  } finally {
    await worker.terminate();
  }
}
