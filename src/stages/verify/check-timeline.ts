import { firstImportOf, lastRunOf, type StoredSource } from "../../core/state/state.js";
import { groupBy } from "../../lib/collections.js";
import type { CheckedCommits } from "./check-commits.js";
import type { Checker } from "./checker.js";
import type { ImageClaim } from "./claims.js";

interface DatedImage {
  readonly claim: ImageClaim;
  /** The position of its source in the state, which settles ties of date. */
  readonly order: number;
  /** A number for the stretch of the timeline that it is on. Each run interleaves its old and its new sources apart. */
  readonly stretch: number;
}

/** Each timeline commit must stand on the one before it, and their dates must be in order. */
export function checkTimeline(checker: Checker, results: readonly CheckedCommits[]): void {
  const { timeline } = checker;
  const { state } = checker.stored;
  const startingPoints = state.runs.map((run) => new Set([run.base, ...run.made]));
  // In an update, a stretch starts on the old tip, goes on after a generated merge, or for new sources starts from nothing.
  const startsStretch = ({ image: { entry, firstParent } }: ImageClaim, record: StoredSource): boolean => {
    if (entry.run === 0 && !state.runs[0]?.base) return false;
    return firstParent ? Boolean(startingPoints[entry.run]?.has(firstParent)) : entry.run === firstImportOf(record).run;
  };

  for (const { checked, line } of results) {
    for (const claim of line) {
      if (claim.image.firstParent === timeline[claim.image.entry.rank - 1] || startsStretch(claim, checked.record))
        continue;
      checker.fault({
        repo: checked.record.name,
        commit: claim.id,
        message: `commit ${claim.id} does not have the previous commit of the default branch as its first parent`,
      });
    }
  }
  checkDates(checker, results);

  const { tip, made } = lastRunOf(state);
  if (state.runs.length === 1 && made.length === 0 && timeline.length > 0 && tip !== timeline.at(-1))
    checker.fault({ commit: tip, message: `the default branch ends at ${tip}, and not at the last imported commit` });
}

function checkDates(checker: Checker, results: readonly CheckedCommits[]): void {
  const dated = results.flatMap(({ checked: { record }, line }) => {
    const order = checker.stored.state.sources.indexOf(record);
    return [...groupBy(line, ({ image }) => image.entry.run)].flatMap(([run, part]) => {
      const stretch = run * 2 + Number(run === firstImportOf(record).run);
      return withConsistentDates(part).map((claim): DatedImage => ({ claim, order, stretch }));
    });
  });
  dated.sort((a, b) => a.claim.image.entry.rank - b.claim.image.entry.rank);
  for (const [index, after] of dated.entries()) {
    const before = dated[index - 1];
    if (before?.stretch !== after.stretch) continue;
    const [earlier, later] = [before.claim.image, after.claim.image];
    // The state has the order of `repos` as of the first run only.
    if (
      later.date < earlier.date ||
      (later.date === earlier.date && later.entry.run === 0 && after.order < before.order)
    )
      checker.fault({
        commit: after.claim.id,
        message: `commit ${after.claim.id} should come before ${before.claim.id} on the default branch`,
      });
  }
}

/** The commits that are dated no earlier than all before them, and no later than all after them. Only they have one right place. */
function withConsistentDates(line: readonly ImageClaim[]): ImageClaim[] {
  const earliestFromHere: number[] = [];
  line.reduceRight(
    (earliest, { image }, index) => (earliestFromHere[index] = Math.min(earliest, image.date)),
    Infinity,
  );
  let latest = -Infinity;
  return line.filter(
    ({ image }, index) => (latest = Math.max(latest, image.date)) === earliestFromHere[index] && latest === image.date,
  );
}
