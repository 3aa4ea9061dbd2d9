import { groupBy } from "../collections.js";
import { TAGS } from "../git/refs.js";
import { formatDay, formatNumber, formatSize, formatList } from "../text/display.js";
import { shortRef } from "../text/ref-name.js";
import { fractionOf } from "./activity.js";
import { type Html, markup } from "./html.js";
import type { RepoReport, Report } from "./report.js";

/** Above this many, lanes are drawn thin. */
const MANY = 24;
const MOST_TICKS = 8;
/** The share of a lane's height that is for bars; tags go below them. */
const BARS = 76;

/** A lane for each repo, on one time axis: its commits as bars, and its tags as marks. */
export function lanes({ repos, period }: Report): Html {
  const x = (date: number): string => `${(fractionOf(date, period) * 100).toFixed(2)}%`;
  const ticks = axisTicks(period);
  const grid = ticks.map(({ date }) => markup`<line class="grid" x1="${x(date)}" x2="${x(date)}" y2="100%"/>`);

  const lane = ({ name, dir, commits, bytes, activity, refs }: RepoReport): Html => {
    const most = Math.max(1, ...activity);
    const bars = activity.map((value, step) =>
      value === 0 ? "" : `M${step} ${BARS}v-${Math.max(4, (value / most) * BARS).toFixed(0)}h.86V${BARS}z`,
    );
    // Marks at one place would hide each other, so they become one.
    const tags = groupBy(
      refs.filter(({ to, date }) => to.startsWith(TAGS) && date !== undefined),
      ({ date }) => Math.round(fractionOf(date!, period) * 500),
    );
    const marks = [...tags.values()].map((group) => {
      const date = group[0]!.date!;
      return markup`<line class="tag" x1="${x(date)}" x2="${x(date)}" y1="84%" y2="100%"><title>${formatList(group.map(({ to }) => shortRef(to)))} (${formatDay(date)})</title></line>`;
    });
    return markup`<div class="lane"><span title="${name} → ${dir}">${name}</span>
<svg role="img" aria-label="Commits of ${name} over time">${grid}<svg viewBox="0 0 ${activity.length} 100" preserveAspectRatio="none"><path class="bars" d="${bars.join("")}"/></svg>${marks}</svg>
<span>${formatNumber(commits)}</span><span class="faint">${formatSize(bytes)}</span></div>`;
  };

  const labels = ticks.map(
    ({ date, label }) => markup`<text x="${x(date)}" y="15" text-anchor="middle">${label}</text>`,
  );
  return markup`<div class="${repos.length > MANY && "many"}">
<div class="lane axis"><span>Repo</span><svg>${labels}</svg><span>Commits</span><span>Size</span></div>${repos.map(lane)}</div>
<p class="faint">Bars are commits, scaled to each repo's busiest time. <span class="key">▮</span> marks a tag; point at it for its name. Size counts every version of every file, uncompressed.</p>`;
}

/** New years if the period has a few, and otherwise evenly spaced days. */
function axisTicks({ from, to }: Report["period"]): { date: number; label: string }[] {
  const [first, last] = [parseInt(formatDay(from)) + 1, parseInt(formatDay(to))];
  if (!(last - first >= 2))
    return [0.125, 0.375, 0.625, 0.875]
      .map((part) => from + (to - from) * part)
      .map((date) => ({ date, label: formatDay(date) }));
  const step = Math.ceil((last - first + 1) / MOST_TICKS);
  const years = Array.from({ length: Math.floor((last - first) / step) + 1 }, (_, index) => first + index * step);
  return years.map((year) => ({ date: Date.UTC(year, 0) / 1000, label: String(year) }));
}
