import type { Report } from "./report.js";

const ACTIVITY_STEPS = 120;

const YEAR = 365 * 24 * 3600;

/** The span of the dates, less those of wrong clocks, which would squeeze all others into a corner. */
export function periodOf(dates: readonly number[]): Report["period"] {
  const sorted = Float64Array.from(dates).sort();
  const plausible = sorted.filter((date) => date > YEAR && date < Date.now() / 1000 + YEAR);
  const used = plausible.length > 0 ? plausible : sorted;
  return { from: used[0] ?? 0, to: used.at(-1) ?? 0 };
}

/** Where in the period a date is, from 0 to 1. */
export function fractionOf(date: number, { from, to }: Report["period"]): number {
  return Math.max(0, Math.min(1, (date - from) / (to - from || 1)));
}

/** How many of the dates fall in each step of the period. */
export function activity(dates: readonly number[], period: Report["period"]): number[] {
  const counts = new Array<number>(ACTIVITY_STEPS).fill(0);
  for (const date of dates)
    counts[Math.min(ACTIVITY_STEPS - 1, Math.floor(fractionOf(date, period) * ACTIVITY_STEPS))]!++;
  return counts;
}
