import { setFlagsFromString } from "node:v8";

/**
 * On a machine with much memory, V8 lets the heap grow fourfold between collections, and most of that is garbage. Only
 * the command line sets this: the library leaves its host's engine alone.
 */
export function tuneEngine(): void {
  setFlagsFromString("--heap-growing-percent=40");
}
