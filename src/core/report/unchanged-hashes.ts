import { groupBy } from "../../lib/collections.js";
import { formatCount, formatNumber } from "../../lib/text/display.js";
import type { LeftCitation } from "./report.js";

/** Why a word that looks like a hash was not rewritten. */
export const REASONS: Record<LeftCitation["reason"], string> = {
  unknown: "no source has such a commit",
  ambiguous: "several commits match",
  pruned: "filters removed the commit",
  circular: "the cited commit now comes after the citing one",
  number: "it may be an ordinary number",
};

/** One sentence with the total, and the count for each reason. */
export function describeUnchangedHashes(left: readonly LeftCitation[]): string {
  const counts = Array.from(
    groupBy(left, ({ reason }) => reason),
    ([reason, { length }]) => `${formatNumber(length)} because ${REASONS[reason]}`,
  );
  return `${formatCount(left.length, "hash in a commit or tag message was", "hashes in commit and tag messages were")} left unchanged: ${counts.join("; ")}.`;
}
