/** The value under a key that an earlier step has put there. A missing one is a fault in merge-repos. */
export function mustGet<K, V>(map: ReadonlyMap<K, V>, key: K): V {
  const value = map.get(key);
  if (value === undefined) throw new Error(`Nothing is recorded for ${String(key)}.`);
  return value;
}

export function byName<T extends { readonly name: string }>(items: readonly T[]): ReadonlyMap<string, T> {
  return new Map(items.map((item) => [item.name, item]));
}

/** The map with some values replaced. With none to replace it is not copied, as it may hold a million commits. */
export function withValues<K, V>(map: ReadonlyMap<K, V>, replaced: ReadonlyMap<K, V>): ReadonlyMap<K, V> {
  if (replaced.size === 0) return map;
  const copy = new Map(map);
  for (const [key, value] of replaced) copy.set(key, value);
  return copy;
}
