// Cargo takes one version from each compatible series for a whole workspace. It can take two series of a crate, but not if
// they link the same library, directly or through others, and only the registry knows whether they do.

import { groupBy } from "../../../../lib/collections.js";
import { joinPath } from "../../../../lib/text/paths.js";
import type { Tip } from "../../model/tip.js";
import type { Harm } from "../../packages/members.js";
import { type Place, placeIn } from "../../packages/package.js";
import { readLock } from "./cargo-lock.js";
import type { Ranges } from "./cargo-ranges.js";
import { type Crate, LOCK_FILE } from "./read-cargo.js";

interface Demand {
  readonly name: string;
  readonly range: string;
  readonly place: () => Place;
}

/** What a project takes from the registry, by the crate's name. */
export type Demands = ReadonlyMap<string, readonly Demand[]>;

/** The versions in a project's lock files, or else its ranges. */
export async function readDemands(tip: Tip, crates: readonly Crate[]): Promise<Demands | Harm> {
  const locked: Demand[] = [];
  for (const { owner, dir } of crates) {
    const file = joinPath(dir, LOCK_FILE);
    if (!tip.files.has(file)) continue;
    const lock = await readLock(tip, file);
    if (!lock)
      return { place: { repo: owner.name, file }, reason: "this file could not be read", remedy: "correct it" };
    for (const { name, version } of lock.published) {
      const place = (): Place => placeIn({ owner, file, text: lock.text }, `name = "${name}"`, `"${version}"`);
      locked.push({ name, range: `=${version}`, place });
    }
  }
  const ranged = crates.flatMap((crate) =>
    crate.dependencies.flatMap(({ name, range, landmarks }): Demand[] =>
      range === undefined ? [] : [{ name, range, place: () => placeIn(crate, ...landmarks) }],
    ),
  );
  return new Map([ranged, locked].flatMap((demands) => [...groupBy(demands, ({ name }) => name)]));
}

/** Two projects agree on a crate if the versions that one of them needs would serve the other too. */
export function findDisagreement(own: Demands, other: Demands, { overlap }: Ranges): Harm | undefined {
  const unserved = (some: readonly Demand[], others: readonly Demand[]): Demand | undefined =>
    some.find((a) => !others.some((b) => overlap(a.range, b.range)));
  for (const [name, demands] of own) {
    const others = other.get(name) ?? [];
    const [ours, theirs] = [unserved(demands, others), unserved(others, demands)];
    if (!ours || !theirs) continue;
    return {
      place: ours.place(),
      reason: `it has ${name} ${ours.range} and ${theirs.place().file} has ${theirs.range}, which one lock file may not hold together`,
      remedy: "bring the two to the same versions",
    };
  }
  return undefined;
}
