import { bisect } from "../../lib/collections.js";

/**
 * The dates by which a mainline is ordered; they never decrease. The longest non-decreasing run of its dates is
 * trusted, and each other commit takes the date of the trusted one before it, or at the start, after it.
 * `typical` is a date that is surely not wrong, and settles a choice between equally long runs.
 */
export function trustedDates(dates: readonly number[], typical: number): number[] {
  // levels[n] has the commits that end a run of n + 1. Within a level, later commits have earlier dates.
  const levels: number[][] = [];
  for (const [index, date] of dates.entries()) {
    const level = bisect(levels.length, (at) => dates[levels[at]!.at(-1)!]! > date);
    (levels[level] ??= []).push(index);
  }

  const trusted = new Uint8Array(dates.length);
  const distance = (index: number): number => Math.abs(dates[index]! - typical);
  let next = levels.at(-1)?.reduce((best, index) => (distance(index) < distance(best) ? index : best)) ?? 0;
  // Going back, the latest date that fits is the one nearest to its neighbours.
  for (const level of levels.toReversed()) {
    if (level !== levels.at(-1)) next = level.find((index) => dates[index]! <= dates[next]!)!;
    trusted[next] = 1;
  }

  let current = dates[next]!;
  return dates.map((date, index) => (trusted[index] ? (current = date) : current));
}

export function median(values: readonly number[]): number {
  return Float64Array.from(values).sort()[values.length >> 1] ?? 0;
}
