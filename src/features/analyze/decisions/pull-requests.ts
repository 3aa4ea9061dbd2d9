import { sum } from "../../../lib/collections.js";
import { formatCount, formatList } from "../../../lib/text/display.js";
import type { Decision } from "../analysis.js";
import type { SourceAnalysis } from "../analyze-source.js";

export function decidePullRequests(analyses: readonly SourceAnalysis[]): Decision | undefined {
  const found = analyses.filter(
    ({ source, unmergedPullRequests }) =>
      unmergedPullRequests.length > 0 && !source.config.written.withDefaults.pullRequests,
  );
  if (found.length === 0) return undefined;
  const total = sum(found, ({ unmergedPullRequests }) => unmergedPullRequests.length);
  return {
    code: "pull-requests",
    title: `${formatCount(total, "pull request has", "pull requests have")} commits that would stay behind`,
    rows: found.map(({ source, unmergedPullRequests: numbers }) => [
      source.name,
      formatCount(numbers.length, "pull request"),
      formatList(numbers.toReversed().map(String)),
    ]),
    advice:
      'They are on no branch or tag: open ones from forks, but also closed and squashed ones. Keep the numbers that you want, and each becomes a branch. To take the open ones, set "pullRequests": "open". To take none, set "pullRequests": [].',
    settings: found.map(({ source, unmergedPullRequests }) => ({
      place: "repo",
      repo: source.name,
      key: "pullRequests",
      value: [...unmergedPullRequests],
    })),
  };
}
