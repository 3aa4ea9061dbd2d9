import type { MergedOutput } from "../../core/model/output.js";
import type { OpenedSource } from "../../core/model/source.js";
import { locationOf } from "../../core/state/claimed-refs.js";
import type { StoredRef } from "../../core/state/state.js";
import type { Contains } from "../../lib/git/history/contains.js";
import { HEADS, TAGS } from "../../lib/git/refs/refs.js";
import { pullRequestRefs, shortRef } from "../../lib/text/ref-name.js";
import type { PullRequest, Release } from "../forge/model/forge.js";
import type { Placement } from "./model.js";

export interface Imported extends Pick<MergedOutput, "refs" | "stored"> {
  readonly defaultBranch: string;
}

/** Of a repository that is listed twice, the first entry whose branch changes something gets the pull request. */
export function placePullRequest(
  pull: PullRequest,
  sources: readonly OpenedSource[],
  imported: Imported,
  contains: Contains,
): Placement {
  const all = sources.map((source) => placeInSource(pull, source, imported, contains));
  const placed = all.filter((placement) => placement.outcome === "placed");
  const lacking = all.find(({ outcome }) => outcome !== "placed" && outcome !== "no-changes");
  if (lacking || !placed[0]) return lacking ?? { outcome: "no-changes" };
  return { ...placed[0], others: placed.flatMap(({ head }) => (head === placed[0]!.head ? [] : head)) };
}

function placeInSource(pull: PullRequest, source: OpenedSource, imported: Imported, contains: Contains): Placement {
  const { config, branch } = source;
  const names = [...(pull.head ? [HEADS + pull.head] : []), ...pullRequestRefs(pull.number)];
  const records = names.flatMap((name) => recordOf(source, name, imported) ?? []);
  const record = records.find(({ old }) => old === pull.commit);
  if (!record) {
    const isSelected = names.some((name) => name !== branch && source.refs.has(name));
    const wish = config.written.withDefaults.pullRequests;
    if (isSelected || wish === "open") return { outcome: "behind" };
    const isExcluded = wish !== undefined || (pull.head !== undefined && !config.takesBranch(pull.head));
    return { outcome: isExcluded ? "left-out" : "not-imported" };
  }
  const baseRecord = recordOf(source, HEADS + pull.base, imported);
  const base = HEADS + pull.base === branch ? HEADS + imported.defaultBranch : baseRecord && locationOf(baseRecord);
  const baseTip = base && imported.refs.get(base);
  if (!baseTip) return { outcome: "no-base" };
  const tip = imported.refs.get(locationOf(record));
  if (record.new === null || contains(baseTip, tip ?? record.new)) return { outcome: "no-changes" };
  return tip
    ? { outcome: "placed", head: shortRef(locationOf(record)), base: shortRef(base), others: [] }
    : { outcome: "deleted" };
}

/** A forge would make a tag that a release names and that it lacks, so only a draft may name such a one. */
export function placeTag(
  { tag, draft }: Release,
  sources: readonly OpenedSource[],
  imported: Imported,
): string | undefined {
  const refs = sources.flatMap((source) => recordOf(source, TAGS + tag, imported) ?? []).map(locationOf);
  const ref = refs.find((name) => imported.refs.has(name));
  return ref ? shortRef(ref) : draft ? sources[0]?.config.tagName(tag || "draft") : undefined;
}

function recordOf({ name }: OpenedSource, ref: string, { stored }: Imported): StoredRef | undefined {
  return stored.source(name)?.refs.find(({ from }) => from === ref);
}
