import type { Run } from "../../../core/model/run.js";
import type { RefUpdates } from "../../../core/model/written.js";
import type { TodoItem } from "../../../core/report/report.js";
import { lastRunOf } from "../../../core/state/state.js";
import { chunks, groupBy } from "../../../lib/collections.js";
import { unreachableCommits } from "../../../lib/git/history/revisions.js";
import { describeObjects } from "../../../lib/git/objects/read-objects.js";
import { HEADS } from "../../../lib/git/refs/refs.js";
import { formatCount, formatList, quote } from "../../../lib/text/display.js";
import { shortRef } from "../../../lib/text/ref-name.js";

const PAGES = `${HEADS}gh-pages`;

/**
 * The imported branches that no longer do what they did. One that people have deleted or merged needs nothing. `rootCi`
 * has the paths at which CI files were generated.
 */
export async function findBranchItems(
  { output, staging: { git } }: Run,
  { refs, stored: { state } }: RefUpdates,
  rootCi: readonly string[],
): Promise<TodoItem[]> {
  const branches = state.sources.flatMap(({ name, branch, dir, refs: records }) =>
    records.flatMap(({ from, to }) => {
      const id = refs.get(to) ?? output?.refs.get(to);
      return id && to.startsWith(HEADS) && from !== branch ? { repo: name, dir, from, name: shortRef(to), id } : [];
    }),
  );
  // The snapshot that a quiet night works on has no branches.
  const isAsked = rootCi.length > 0 && !git.processes.isHistoryPartial;
  const candidates = isAsked ? branches.filter(({ from }) => from !== PAGES) : [];
  const tips = candidates.map(({ id }) => id);
  const open = await unreachableCommits(git, tips, [lastRunOf(state).tip]);
  const found = await describeObjects(
    git,
    tips.flatMap((id) => rootCi.map((path) => `${id}:${path}`)),
  );
  const hasCi = [...chunks(found, rootCi.length || 1)].map((objects) => objects.some(Boolean));
  const withoutCi = candidates.filter(({ id }, index) => open.has(id) && !hasCi[index]);
  const byRepo = groupBy(withoutCi, ({ repo }) => repo);

  const pages = branches.filter(({ from, dir }) => from === PAGES && dir !== "");
  return [
    ...pages.map(({ repo, name }) => ({
      code: "branches",
      repo,
      message: `GitHub Pages serves one site for a repository, and does not serve the branch ${quote(name)}.`,
      next: "Keep the site in the old repository, or publish all sites from one workflow. Then delete the branch.",
    })),
    ...Array.from(byRepo, ([repo, group]) => ({
      code: "branches",
      repo,
      message: `${formatCount(group.length, "open branch has", "open branches have")} no workflows at the root, so a push there runs no CI: ${formatList(group.map(({ name }) => name))}.`,
      next: `Merge ${state.defaultBranch} into each one that you plan to merge into ${state.defaultBranch}. Give a maintenance branch root workflows of its own, and delete those that nobody uses.`,
    })),
  ];
}
