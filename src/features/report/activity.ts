import type { Report } from "../../core/report/report.js";

const ACTIVITY_STEPS = 120;

const YEAR_SECONDS = 365 * 24 * 3600;

/**
 * The period that the dates cover. Dates in 1970 or far in the future come from wrong clocks and are left out, because
 * they would squeeze all others into a corner of the chart.
 */
export function periodOf(dates: readonly number[]): Report["period"] {
  const sorted = Float64Array.from(dates).sort();
  const latest = Date.now() / 1000 + YEAR_SECONDS;
  const plausible = sorted.filter((date) => date > YEAR_SECONDS && date < latest);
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
