import { ObjectBatch } from "../../git/object-batch.js";
import { HEADS, type Refs, REPLACE } from "../../git/refs.js";

import {
  STATE_FORMAT,
  hasImage,
  type State,
  STATE_REF,
  type StoredState,
  type StoredRef,
  type StoredSource,
  importedTipOf,
} from "../../state/state.js";
import { writeState } from "../../state/write-state.js";
import type { Building } from "../../commands/build.js";
import { carryNotes } from "./carry-notes.js";
import { carryRefs } from "../write/write-tags.js";
import type { Citer } from "../write/citation-rewriter.js";
import { hoist } from "../hoist/hoist-files.js";
import type { IdOf } from "../write/import-commits.js";
import type { Planned, RunPlan } from "../plan/plan-history.js";
import { type Counts, recordCommits } from "../write/commit-map.js";
import type { Merged } from "../write/merge-diverged.js";

export interface Finished {
  refs: Refs;
  stored: StoredState;
  /** What this run did for each source. */
  results: Map<Planned, Counts & { refs: StoredRef[]; notes: number }>;
}

interface Imported extends RunPlan {
  citer: Citer;
  idOf: IdOf;
  merged: Merged;
}

/** Writes what needs the new hashes: tags, hoisted files, notes and the state. Returns the refs to move. */
export async function finishRefs(
  { plan, sources, shared, citer, idOf, merged }: Imported,
  building: Building,
): Promise<Finished> {
  const { config, git, output, findings } = building;
  const previous = output?.stored;
  const existing = output?.refs ?? new Map<string, string>();
  const state = previous ? structuredClone(previous.state) : firstState(building);
  const maps = new Map([
    ...(previous?.maps ?? []),
    ...sources.map(({ name, prepared }) => [name, prepared.map] as const),
  ]);
  const run = state.runs.length;

  const batch = new ObjectBatch(git);
  const sharedTips = new Map([...shared].map(([ref, node]) => [ref, idOf(node)]));
  for (const [ref, node] of shared) state.shared[ref] = { id: idOf(node), rank: node.rank };
  const results: Finished["results"] = new Map();
  const records = new Map(state.sources.map((record) => [record.name, record]));
  for (const source of sources) {
    const counts = recordCommits(plan, source, idOf, run);
    const refs = await carryRefs(source, {
      batch,
      citer,
      idOf,
      run,
      shared: sharedTips,
      unrewritten: config.history === "subtree",
    });
    const { placed } = plan.outcomes.get(source)!;
    records.set(source.name, nextRecord(source, refs, placed && idOf(placed), sharedTips, run));
    results.set(source, { ...counts, refs, notes: 0 });
    state.flawed ||= source.prepared.flawed;
  }
  state.sources = [...records.values()];
  await batch.flush();

  const made = [...plan.commits.filter(({ kind }) => kind === "join").map(idOf), ...merged.made];
  const mayHoist = merged.head !== output?.head || Object.keys(state.hoisted).length === 0;
  const hoisted = mayHoist ? await hoist(git, merged.head, config, { state, maps }, findings) : undefined;
  const head = hoisted ?? merged.head;

  const carriers = [...results].map(([{ name, prepared }, { commits }]) => ({
    prepared,
    refs: records.get(name)!.refs,
    hasNews: commits > 0,
  }));
  const notes = await carryNotes(carriers, { git, existing, state, committer: config.committer, head });
  for (const [{ name }, result] of results) result.notes = notes.counts.get(name) ?? 0;

  const wanted: Refs = new Map([
    [HEADS + config.defaultBranch, head],
    ...notes.refs,
    ...(config.replaceRefs ? replaceRefs(maps, previous && run) : []),
  ]);
  for (const { refs } of results.values()) for (const ref of refs) if (ref.new) wanted.set(ref.to, ref.new);
  const refs = new Map([...wanted].filter(([ref, id]) => existing.get(ref) !== id));
  const sourceMoved = sources.some(
    ({ prepared: { record, tip, moves } }) => !record || tip !== importedTipOf(record) || moves.length > 0,
  );
  if (previous && refs.size === 0 && !sourceMoved) return { refs, stored: previous, results };

  state.foreign ||= output?.head !== state.runs.at(-1)?.tip;
  state.runs.push({ base: output?.head ?? null, tip: head, made: hoisted ? [...made, hoisted] : made });
  const stored = await writeState(git, { state, maps }, previous?.id, config.committer);
  return { refs: refs.set(STATE_REF, stored.id), stored, results };
}

function firstState({ config: { history, orderBy, defaultBranch } }: Building): State {
  return {
    format: STATE_FORMAT,
    history,
    orderBy,
    defaultBranch,
    foreign: false,
    flawed: false,
    runs: [],
    sources: [],
    shared: {},
    notes: {},
    hoisted: {},
  };
}

function nextRecord(
  { prepared }: Planned,
  moved: StoredRef[],
  placed: string | undefined,
  shared: Refs,
  run: number,
): StoredSource {
  const { name, dir, source, settings, hooks, record, tip, unmoved } = prepared;
  const tips = record?.tips ?? [];
  return {
    name,
    dir,
    branch: source.branch,
    settings,
    hooks: hooks.names,
    tips: tips.at(-1)?.id === tip ? tips : [...tips, { run, id: tip }],
    placed: placed ?? record?.placed ?? null,
    refs: [
      ...unmoved.map((ref) => (ref.shared && shared.has(ref.to) ? { ...ref, new: shared.get(ref.to)! } : ref)),
      ...moved,
    ],
    notes: Object.fromEntries(source.notes),
  };
}

/** For all commits, or with `run`, for those of that run. */
function replaceRefs(maps: StoredState["maps"], run: number | undefined): Refs {
  const refs: Refs = new Map();
  for (const map of maps.values()) {
    for (const [old, entry] of map) {
      const isDue = run === undefined || entry.run === run;
      if (isDue && entry.role !== "pruned" && !refs.has(REPLACE + old)) refs.set(REPLACE + old, entry.to!);
    }
  }
  // A commit that came through unchanged is part of the output, and must not be replaced.
  for (const map of maps.values())
    for (const entry of map.values()) if (hasImage(entry)) refs.delete(REPLACE + entry.to);
  return refs;
}
