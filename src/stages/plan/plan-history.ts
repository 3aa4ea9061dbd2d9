import { groupBy } from "../../collections.js";
import type { Config } from "../../config/config.js";
import { existingObjects } from "../../git/read-objects.js";
import type { Findings } from "../../model/findings.js";
import { type MapEntry, type StoredState, timelineOf, importedTipOf } from "../../state/state.js";
import { formatCount, quote } from "../../text/display.js";
import type { Nesting } from "../../text/paths.js";
import { shortRef } from "../../text/ref-name.js";
import { planHistory } from "../../timeline/side-commits.js";
import {
  type Earlier,
  existingCommit,
  type OutputCommit,
  nodeOf,
  type Plan,
  type PlanSource,
} from "../../model/plan.js";
import { planSharedBranch } from "./shared-branches.js";
import type { OpenedOutput } from "../open/open-output.js";
import { keptCommit, type Prepared } from "../../commands/prepare-source.js";
import { hasDiverged } from "../compare/divergence.js";

export interface Planned extends PlanSource {
  prepared: Prepared;
}

export interface RunPlan {
  plan: Plan;
  sources: Planned[];
  /** The new tip of each shared branch that moves. */
  shared: Map<string, OutputCommit>;
}

/** Hands the prepared sources and the earlier runs to the timeline, as plain data. */
export async function planRun(
  config: Config,
  members: Prepared[],
  output: OpenedOutput | undefined,
  nesting: Nesting,
  findings: Findings,
): Promise<RunPlan> {
  const sources: Planned[] = [];
  for (const prepared of members) {
    const { name, dir, commits, moves, peeled } = prepared;
    const refTips = moves
      .map(({ old }) => peeled.get(old)!)
      .flatMap(({ id, type }) => (type === "commit" && keptCommit(prepared, id)) || []);
    const earlier = prepared.record && (await describeEarlier(prepared, output!, nesting));
    const tip = keptCommit(prepared, prepared.tip);
    if (!tip) prepared.source.findings.warn("empty", "Its filters leave nothing of its default branch.");
    sources.push({ name, dir, commits, tip, refTips, earlier, prepared });
  }
  const timeline = output?.stored ? timelineOf(output.stored.maps) : [];
  const plan = planHistory(sources, { ...config, head: output?.head, timeline });
  return { plan, sources, shared: planShared(plan, sources, output?.stored, config, findings) };
}

async function describeEarlier(prepared: Prepared, output: OpenedOutput, nesting: Nesting): Promise<Earlier> {
  const { map, commits } = prepared;
  const record = prepared.record!;
  // Once people delete a branch, its images may be gone from a clone. They are made again if they are needed.
  const atRisk = [...commits.keys()].flatMap((id) => (map.get(id)?.role === "side" ? map.get(id)!.to! : []));
  const present = await existingObjects(output.git, atRisk);
  const lost = new Set(atRisk.filter((id) => !present.has(id)));
  const entryOf = (id: string): MapEntry | undefined => (lost.has(map.get(id)?.to ?? "") ? undefined : map.get(id));
  const placed = record.placed ?? undefined;
  return {
    tip: keptCommit(prepared, importedTipOf(record)),
    imageOf(id) {
      const entry = entryOf(id);
      return entry?.to && entry.role !== "folded" ? existingCommit(entry.to, entry.rank) : undefined;
    },
    has: (id) => entryOf(id) !== undefined,
    placed,
    diverged:
      prepared.tip !== importedTipOf(record) &&
      placed !== undefined &&
      (await hasDiverged(output, prepared, placed, nesting)),
    ranks: () => [...map.values()].flatMap(({ role, rank }) => (role === "line" ? rank : [])),
  };
}

function planShared(
  plan: Plan,
  sources: Planned[],
  stored: StoredState | undefined,
  { history }: Config,
  findings: Findings,
): Map<string, OutputCommit> {
  const moving = new Set(
    sources.flatMap(({ prepared }) => prepared.moves.flatMap(({ to, shared }) => (shared ? to : []))),
  );
  const refs = sources.flatMap((source) => {
    const { moves, unmoved } = source.prepared;
    return [...moves, ...unmoved].filter(({ to, shared }) => shared && moving.has(to)).map((ref) => ({ source, ref }));
  });

  const names = new Set(sources.map(({ name }) => name));
  const dropped = new Set(
    stored?.state.sources.flatMap((record) => (names.has(record.name) ? [] : record.refs.map(({ to }) => to))),
  );
  const tips = new Map<string, OutputCommit>();
  for (const [ref, group] of groupBy(refs, (each) => each.ref.to)) {
    const members = group.flatMap(({ source, ref: { old } }) => {
      const tip = keptCommit(source.prepared, old);
      return tip && nodeOf(plan, source, tip) ? { source, tip } : [];
    });
    if (members.length === 0) continue;
    const last = stored?.state.shared[ref];
    const { tip, behind } = planSharedBranch(
      plan,
      {
        name: shortRef(ref),
        members,
        previous: last && existingCommit(last.id, last.rank),
        hasDropped: dropped.has(ref),
      },
      history === "subtree",
    );
    tips.set(ref, tip);
    for (const { source, commits } of behind) {
      const trap = `The shared branch ${quote(shortRef(ref))} has ${formatCount(commits, "newer mainline commit")} of ${source.name} as ancestors, but not their changes`;
      findings.warn(
        "shared-branch-behind",
        `${trap}. Merging it into the default branch would undo them. Merge that source's default branch into its ${quote(shortRef(ref))} first.`,
        source.name,
      );
    }
  }
  return tips;
}
