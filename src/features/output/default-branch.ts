import type { Config } from "../../core/config/config.js";
import { SAY_IMPORT_AGAIN } from "../../core/state/import-again.js";
import type { OpenedOutput } from "../../core/model/output.js";
import { refuse } from "../../core/refusal.js";
import { branchesWith, containsCommit } from "../../lib/git/history/contains.js";
import { existingObjects } from "../../lib/git/objects/read-objects.js";
import { HEADS, refsUnder } from "../../lib/git/refs/refs.js";
import { formatList, quote, shortHash } from "../../lib/text/display.js";
import { shortRef } from "../../lib/text/ref-name.js";

/** An update goes on from any branch that has the last run's tip, whatever that branch is called now. */
export async function requireDefaultBranch(
  { defaultBranch, output: path }: Config,
  output: OpenedOutput,
): Promise<void> {
  const { git, head, refs, ownRefs, stored } = output;
  const lastTip = stored?.lastRun.tip;
  const branches = refsUnder(refs, HEADS);
  if (lastTip ? await containsCommit(git, head, lastTip) : head || branches.size === 0) return;

  // A pull request that was given up has that tip too.
  const others = new Map(
    [...branches].filter(([, id]) => !stored?.state.runs.some((run) => run.dropped && run.tip === id)),
  );
  const candidates = lastTip ? await branchesWith(git, others, lastTip) : [...branches.keys()].map(shortRef);
  const choose = `Set "defaultBranch" to one of: ${formatList(candidates)}.`;
  if (!lastTip || (!head && candidates.length > 0)) refuse(`${path} has no branch ${quote(defaultBranch)}. ${choose}`);

  const tip = shortHash(lastTip);
  const goOn = head
    ? `\nIf it was rolled back on purpose, run this on ${defaultBranch} instead. The next update then imports the sources' commits since again, so revert in the sources what must stay out:\n  ${SAY_IMPORT_AGAIN}`
    : "";
  if ((await containsCommit(git, ownRefs.get(HEADS + defaultBranch), lastTip)) && head)
    refuse(
      `Origin's ${defaultBranch} no longer contains ${tip}, which was its tip after the last run. To bring it back from this clone, run "git pull --no-rebase --no-edit" on ${defaultBranch}.${goOn}`,
    );
  const restore = head ? `"git merge ${tip}" on ${defaultBranch}` : `"git branch ${defaultBranch} ${tip}"`;
  const where =
    (await existingObjects(git, [lastTip])).size > 0 ? "" : " in a clone that still has that commit, and push";
  refuse(
    `The output's ${defaultBranch} lacks ${tip}, which was its tip after the last run. Run ${restore}${where}.${candidates.length > 0 ? ` Or: ${choose}` : ""}${goOn}`,
  );
}
