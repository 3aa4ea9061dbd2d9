import type { RepoReport, Report } from "../../core/report/report.js";
import { groupBy } from "../../lib/collections.js";
import { TAGS } from "../../lib/git/refs/refs.js";
import { formatDay, formatList, formatNumber, formatSize } from "../../lib/text/display.js";
import { type Html, markup } from "../../lib/text/html.js";
import { shortRef } from "../../lib/text/ref-name.js";
import type { ActiveRepos } from "./active-repos.js";
import { fractionOf } from "./activity.js";

/** With more repos than this, the lanes are drawn thin. */
const MAX_TALL_LANES = 24;
const MAX_TICKS = 8;
/** The percentage of a lane's height that the bars may fill. Tags are drawn below them. */
const BAR_HEIGHT = 76;

/** A lane for each repo, on one time axis: its commits as bars, and its tags as marks. */
export function lanes({ repos }: ActiveRepos, period: Report["period"]): Html {
  const x = (date: number): string => `${(fractionOf(date, period) * 100).toFixed(2)}%`;
  const ticks = axisTicks(period);
  const grid = ticks.map(({ date }) => markup`<line class="grid" x1="${x(date)}" x2="${x(date)}" y2="100%"/>`);

  const lane = ({ name, dir, commits, bytes, activity, refs }: RepoReport): Html => {
    const busiest = Math.max(1, ...activity);
    const bars = activity.map((value, step) =>
      value === 0
        ? ""
        : `M${step} ${BAR_HEIGHT}v-${Math.max(4, (value / busiest) * BAR_HEIGHT).toFixed(0)}h.86V${BAR_HEIGHT}z`,
    );
    // Tags at the same position would hide each other, so they share one mark.
    const tags = groupBy(
      refs.flatMap(({ to, date }) => (to.startsWith(TAGS) && date !== undefined ? { to, date } : [])),
      ({ date }) => Math.round(fractionOf(date, period) * 500),
    );
    const marks = [...tags.values()].map((group) => {
      const { date } = group[0]!;
      return markup`<line class="tag" x1="${x(date)}" x2="${x(date)}" y1="84%" y2="100%"><title>${formatList(group.map(({ to }) => shortRef(to)))} (${formatDay(date)})</title></line>`;
    });
    return markup`<div class="lane"><span title="${name} → ${dir}">${name}</span>
<svg role="img" aria-label="Commits of ${name} over time">${grid}<svg viewBox="0 0 ${activity.length} 100" preserveAspectRatio="none"><path class="bars" d="${bars.join("")}"/></svg>${marks}</svg>
<span>${formatNumber(commits)}</span><span class="faint">${formatSize(bytes)}</span></div>`;
  };

  const labels = ticks.map(
    ({ date, label }) => markup`<text x="${x(date)}" y="15" text-anchor="middle">${label}</text>`,
  );
  return markup`<div class="${repos.length > MAX_TALL_LANES && "many"}">
<div class="lane axis"><span>Repo</span><svg>${labels}</svg><span>Commits</span><span>Size</span></div>${repos.map(lane)}</div>
<p class="faint">Bars are commits, scaled to each repo's busiest time. <span class="key">▮</span> marks a tag; point at it for its name. Size counts every version of every file, uncompressed.</p>`;
}

/** The axis is marked at the starts of years if the period spans a few, and otherwise at evenly spaced days. */
function axisTicks({ from, to }: Report["period"]): { date: number; label: string }[] {
  const [first, last] = [parseInt(formatDay(from)) + 1, parseInt(formatDay(to))];
  if (!(last - first >= 2))
    return [0.125, 0.375, 0.625, 0.875]
      .map((part) => from + (to - from) * part)
      .map((date) => ({ date, label: formatDay(date) }));
  const step = Math.ceil((last - first + 1) / MAX_TICKS);
  const years = Array.from({ length: Math.floor((last - first) / step) + 1 }, (_, index) => first + index * step);
  return years.map((year) => ({ date: Date.UTC(year, 0) / 1000, label: String(year) }));
}
