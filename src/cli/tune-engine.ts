import { getHeapStatistics, setFlagsFromString } from "node:v8";

/** The garbage that may pile up between collections. Below this, memory is cheaper than the time to collect it. */
const SLACK = 80 * 1024 * 1024;
const LEAST_GROWTH = 10;

/** Suits V8 to one short run. Only the command line does this: the library leaves its host's engine alone. */
export function tuneEngine(): void {
  // Most functions run once for each commit and never again. Optimizing them all takes a core from git, and longer
  // than it saves. Later versions of V8 have no such flag.
  if (process.versions.node.startsWith("20.")) setFlagsFromString("--interrupt-budget=2000000");

  // On a machine with much memory, V8 lets the heap grow fourfold between collections.
  setInterval(() => {
    const percent = Math.round((100 * SLACK) / getHeapStatistics().used_heap_size);
    setFlagsFromString(`--heap-growing-percent=${Math.max(LEAST_GROWTH, percent)}`);
  }, 200).unref();
}
