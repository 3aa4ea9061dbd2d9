import type { SyncReport } from "../../core/report/report.js";

/** One report for two attempts of a sync that both pushed. A second attempt usually finds the first one's work done. */
export function combineReports(first: SyncReport, second: SyncReport): SyncReport {
  const said = new Set(second.warnings.map(({ message }) => message));
  // Only the last attempt knows whether a pull request is needed.
  const earlier = first.warnings.filter(({ code, message }) => code !== "pull-request" && !said.has(message));
  return {
    ...(second.status === "unchanged" ? first : second),
    seconds: second.seconds,
    warnings: [...earlier, ...second.warnings],
    pullRequest: second.pullRequest,
    push: first.push &&
      second.push && {
        ...second.push,
        refs: [...new Set([...first.push.refs, ...second.push.refs])],
        batches: first.push.batches + second.push.batches,
        lfsObjects: Math.max(first.push.lfsObjects, second.push.lfsObjects),
      },
  };
}
