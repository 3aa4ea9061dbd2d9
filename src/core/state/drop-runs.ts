import type { Git } from "../../lib/git/run/git.js";
import { LEFT_OUT_FILE } from "../left-out.js";
import { anchorOf } from "./accepted.js";
import type { StateIndex } from "./state-index.js";
import type { State, StoredSource } from "./state.js";
import { amendState } from "./write-state.js";

/**
 * Writes a state in which the sources are imported as far as in `good`, and the default branch is at `tip`. `states` are
 * the later ones, oldest first. It keeps their refs and maps, as those branches and tags are published. It does not keep
 * their commits: one may be a secret that people took off the branch. A source that `good` lacks is forgotten.
 */
export async function dropRuns(
  git: Git,
  states: readonly Pick<StateIndex, "id" | "state">[],
  good: State | undefined,
  tip: string,
  committer: string,
): Promise<string> {
  const { id, state } = states.at(-1)!;
  const kept = good?.runs.length ?? 0;
  const later = states.filter((each) => each.state.runs.length >= kept);
  const sources = (good?.sources ?? []).map((before, index): StoredSource => {
    const record = state.sources[index]!;
    // People may have resolved a conflict that only a dropped run has taken in.
    const raised = [before, ...later.flatMap((each) => each.state.sources[index] ?? [])].flatMap(
      ({ conflicts }) => conflicts,
    );
    const conflicts = [...new Map(raised.map((each) => [each.tip, each])).values()];
    const { tips, placed, settings } = before;
    if (record.accepted?.length === before.accepted?.length) return { ...record, tips, placed, conflicts };
    const back = { run: state.runs.length, tip: anchorOf(before).id, settings: record.settings };
    return { ...record, tips, placed, conflicts, settings, accepted: [...(record.accepted ?? []), back] };
  });
  const dropped = state.runs.slice(kept).map((run) => ({ ...run, dropped: true }));
  const runs = [...(good?.runs ?? []), ...dropped, { base: tip, tip, made: [], merges: [] }];
  const hoisted = good?.hoisted ?? {};
  const former = [...new Set([...(state.formerlyHoisted ?? []), ...Object.keys(state.hoisted)])];
  const files = { hoisted, formerlyHoisted: former.filter((path) => !hoisted[path]) };
  const forgotten = [...state.sources.keys()].slice(sources.length);
  const changes = dropped.flatMap((_, index) =>
    [LEFT_OUT_FILE, ...forgotten].map((name) => ({ type: "delete", path: `runs/${kept + index}/${name}` }) as const),
  );
  return amendState(git, [id], { ...state, ...files, sources, runs }, committer, changes);
}
