import { getHeapStatistics, setFlagsFromString } from "node:v8";

/** Below this, memory is cheaper than the time that collecting it takes. */
const LARGE_HEAP = 100 * 1024 * 1024;

/**
 * On a machine with much memory, V8 lets the heap grow fourfold between collections, and most of that is garbage. Only
 * the command line changes this: the library leaves its host's engine alone.
 */
export function tuneEngine(): void {
  const timer = setInterval(() => {
    if (getHeapStatistics().used_heap_size < LARGE_HEAP) return;
    setFlagsFromString("--heap-growing-percent=15");
    clearInterval(timer);
  }, 100).unref();
}
