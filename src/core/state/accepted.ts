import { firstImportOf, type State, type StoredSource } from "./state.js";

export type Settings = StoredSource["settings"];

/** The settings of a run, if people have accepted other rules since. All runs under the same rules get the same object. */
export function earlierSettings({ accepted = [] }: StoredSource, run: number): Settings | undefined {
  return accepted.find((change) => change.run > run && change.settings)?.settings;
}

/** The tip that `stripKeepsTip` and `followRenames` go by, and the run that took it: the first, or the last to accept a change. */
export function anchorOf(record: StoredSource): StoredSource["tips"][number] {
  const last = record.accepted?.at(-1);
  return last ? { run: last.run, id: last.tip } : firstImportOf(record);
}

/** Whether runs have imported commits that the source's default branch has dropped since. */
export function wasRewritten({ accepted = [] }: StoredSource): boolean {
  return accepted.some(({ lostTip }) => lostTip);
}

/** The commits with which runs have followed a source's rewrites, oldest first. They have the images of all that it dropped. */
export function rewriteAlignments({ runs, sources }: State, name: string): string[] {
  const rewrites = sources.find((source) => source.name === name)?.accepted?.filter(({ lostTip }) => lostTip) ?? [];
  return rewrites.flatMap(({ run }) => runs[run]?.aligned?.findLast(({ source }) => source === name)?.id ?? []);
}
