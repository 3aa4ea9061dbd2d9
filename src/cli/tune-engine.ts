import { getHeapStatistics, setFlagsFromString } from "node:v8";

/** How much garbage may pile up between collections. Below this, memory is cheaper than the time to collect it. */
const GARBAGE_ALLOWANCE_BYTES = 150 * 1024 * 1024;
const GROWTH_PERCENT = { min: 10, max: 60 };

/** Keeps V8's heap close to what is in use. Only the command line does this: the library leaves its host's engine alone. */
export function tuneEngine(): void {
  // Most functions run once for each commit and never again. Optimizing them all takes a core from git, and longer
  // than it saves. Later versions of V8 have no such flag.
  if (process.versions.node.startsWith("20.")) setFlagsFromString("--interrupt-budget=2000000");

  // On a machine with much memory, V8 lets the heap grow fourfold between collections. It takes only a percentage, so a
  // fixed number of bytes has to be worked out again as the heap grows.
  setInterval(() => {
    const percent = Math.round((100 * GARBAGE_ALLOWANCE_BYTES) / getHeapStatistics().used_heap_size);
    setFlagsFromString(`--heap-growing-percent=${Math.min(GROWTH_PERCENT.max, Math.max(GROWTH_PERCENT.min, percent))}`);
  }, 200).unref();
}
