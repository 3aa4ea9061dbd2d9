import { movesToLfs } from "../../core/config/config.js";
import { rewritesTrees } from "../../core/model/source.js";
import { warning, type WithWarnings } from "../../core/warning.js";
import type { Remote } from "../../lib/git/network/remote.js";
import { ancestorsOf } from "../../lib/graph/ancestry.js";
import { mustGet } from "../../lib/maps.js";
import type { RefPush } from "../remote/push-plan.js";
import type { Written } from "./export-commits.js";
import { RefExporter } from "./export-refs.js";
import {
  describeAhead,
  refuseAhead,
  refuseDifference,
  requireNothingHeld,
  requireOwnHistory,
  warnOfCommits,
} from "./explain.js";
import { findExports } from "./find-exports.js";
import type { Step } from "./folder-history.js";
import { requireNoInnerMoves } from "./inner-moves.js";
import { KnownCommits } from "./known-commits.js";
import { findLandings } from "./landings.js";
import type { Qualify } from "./messages.js";
import { type Pair, tryImport } from "./pair.js";
import { FileReverser } from "./reverse-files.js";
import { LfsReverser } from "./reverse-lfs.js";

export interface ExportPlan extends WithWarnings {
  readonly pushes: readonly (RefPush & { readonly id: string })[];
  /** The commits that the old repository lacks, parents first. */
  readonly commits: readonly Written[];
  /** What its default branch is to have. */
  readonly tip: string | undefined;
}

/** Writes the commits and tags that a folder's repository is to get, and proves that importing them gives the folder. */
export async function planExport(
  pair: Pair,
  {
    qualify,
    proposal,
    origin,
  }: { qualify: Qualify | undefined; proposal: string | undefined; origin: Remote | undefined },
): Promise<ExportPlan> {
  const { source, target, trees, theirs, repo } = pair;
  const known = new KnownCommits(pair, await findExports(pair, target.refs.values()), await findLandings(pair));
  const rules = {
    known,
    qualify,
    reverser: source && new FileReverser(source, trees, movesToLfs(repo) ? new LfsReverser(pair, origin) : undefined),
    forced: new Set<Step>(),
  };
  for (;;) {
    const refs = await new RefExporter(pair, rules, proposal).run();
    const { written } = refs.commits;
    const sent = ancestorsOf(
      written,
      Array.from(refs.pushes.values(), ({ commit }) => commit),
      (id) => theirs.has(id),
    );
    const commits = [...written.values()].filter(({ commit }) => sent.has(commit));
    const tips = [...refs.results].flatMap(([ref, { exported }]) =>
      exported && written.has(exported.commit) ? { ref, exported } : [],
    );
    const tried = source && rewritesTrees(source) ? commits : [];
    const imported = await tryImport(pair, [
      ...new Set([...tried, ...tips.map(({ exported }) => exported)].map(({ commit }) => commit)),
    ]);

    // Only a trial tells what hooks and rules for contents make of a new version. Those that they change are held back.
    let hasLearnt = false;
    for (const { commit, files, edited } of tried)
      for (const { path, before } of await trees.diff(files, mustGet(imported, commit)))
        if (edited.includes(path) && rules.reverser!.refute(path, before)) hasLearnt = true;
    // A ref must have all the files, so it cannot wait for the merge that brings what was sent by hand.
    for (const { held } of refs.results.values())
      for (const { step, obstacle } of held.values())
        if (!obstacle && rules.forced.size < rules.forced.add(step).size) hasLearnt = true;
    if (hasLearnt) continue;

    const branches = [...refs.results].filter(([{ kind }]) => kind !== "tag");
    const isBlocked = refs.ahead.some(({ ref }) => !ref || hasNews(pair, refs, ref));
    if (refs.ahead[0] && (isBlocked || refs.pushes.size > 0 || branches.some(([, { held }]) => held.size > 0)))
      refuseAhead(pair, refs.ahead[0]);
    for (const [, result] of branches) requireNothingHeld(pair, result);
    for (const { ref, exported } of tips) {
      const [difference] = await trees.diff(exported.files, mustGet(imported, exported.commit));
      if (difference) refuseDifference(pair, ref, difference.path);
    }
    if (refs.pushes.size > 0) await requireOwnHistory(pair);
    await requireNoInnerMoves(pair, commits);
    const idle = refs.ahead.map((ahead) =>
      warning("export-behind", `${describeAhead(pair, ahead)} There was nothing to export.`, repo.name),
    );
    const pushes = Array.from(refs.pushes, ([ref, { id }]) => ({ ref, id }));
    const tip = refs.pushes.get(proposal ?? target.branch)?.id ?? target.refs.get(target.branch);
    return {
      pushes,
      commits,
      tip,
      warnings: [...idle, ...refs.warnings, ...(await warnOfCommits(pair, refs.commits, commits, tip))],
    };
  }
}

/** Whether the old repository's branch lacks anything of the monorepo's. */
function hasNews({ target, ancestry }: Pair, { results }: RefExporter, ref: Pair["outgoing"][number]): boolean {
  const commit = results.get(ref)?.exported?.commit;
  return !commit || !ancestry.reaches(mustGet(target.refs, ref.to), commit);
}
