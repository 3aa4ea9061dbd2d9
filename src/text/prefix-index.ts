/** Git's shortest default abbreviation. Shorter words are too often something else. */
export const SHORTEST_HASH = 7;

/** Finds object ids by an abbreviation of at least `SHORTEST_HASH` digits. */
export class PrefixIndex {
  readonly #buckets = new Map<number, string | string[]>();

  constructor(ids: Iterable<string> = []) {
    for (const id of ids) this.add(id);
  }

  add(id: string): void {
    const key = keyOf(id);
    const bucket = this.#buckets.get(key);
    this.#buckets.set(key, bucket === undefined ? id : [...new Set([bucket, id].flat())]);
  }

  find(prefix: string): string[] {
    const bucket = this.#buckets.get(keyOf(prefix)) ?? [];
    return (typeof bucket === "string" ? [bucket] : bucket).filter((id) => id.startsWith(prefix));
  }
}

function keyOf(id: string): number {
  return parseInt(id.slice(0, SHORTEST_HASH), 16);
}
