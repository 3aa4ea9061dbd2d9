import type { MergeMode, Run } from "../../core/model/run.js";
import type { WrittenHistory } from "../../core/model/written.js";
import { refuse } from "../../core/refusal.js";
import { conflictBranch } from "../../core/state/claimed-refs.js";
import { Layouts } from "../../core/state/layouts.js";
import { warning, type WithWarnings } from "../../core/warning.js";
import { MergeReposError } from "../../lib/errors.js";
import { byName, mustGet } from "../../lib/maps.js";
import { formatList, shortHash } from "../../lib/text/display.js";
import { shortRef } from "../../lib/text/ref-name.js";
import { FolderMerger } from "../conflicts/folder-merger.js";
import { writeMerge } from "../conflicts/write-merge.js";
import type { OpenedSources } from "../sources/open-sources.js";
import type { Copy } from "./find-copy.js";

/** A new source whose newer commits conflict with what people did to their copy of it. */
export interface ConflictingCopy {
  readonly conflicting: { readonly repo: string; readonly files: readonly string[] };
}

const IN_PART = "taken-over-in-part";

/** Brings in each new source whose copy people have changed, by a three-way merge. */
export async function mergeCopies(
  run: Run,
  copies: ReadonlyMap<string, Copy>,
  written: WrittenHistory,
): Promise<WrittenHistory | ConflictingCopy> {
  const { maps, sources } = written;
  const layouts = new Layouts(run.folders, maps, run.output?.stored?.state.runs);
  for (const folder of run.folders) {
    const tip = copies.has(folder.name) && mustGet(sources, folder.name).unmerged;
    if (!tip) continue;
    const merged = await new FolderMerger(run, layouts, folder, maps).merge(written.head, tip);
    if (!merged.isClean) return { conflicting: { repo: folder.name, files: merged.conflicts } };
    const head = await writeMerge(run, [written.head, tip], folder, merged);
    written = {
      ...written,
      head,
      generatedMerges: [...written.generatedMerges, head],
      threeWayMerges: [...written.threeWayMerges, { id: head, source: folder.name }],
    };
  }
  return written;
}

/**
 * Only an imported source can have an open conflict. So this gives the sources with the conflicting one as it was when it
 * was copied. A second update then meets the conflict as any other.
 */
export function asCopied(
  opened: OpenedSources,
  { conflicting: { repo, files } }: ConflictingCopy,
  { commit }: Copy,
  { dryRun }: MergeMode,
): OpenedSources {
  const source = mustGet(byName(opened.sources), repo);
  const problem = `${repo}: its commits since ${shortHash(commit)} conflict with the changes to its copy in ${formatList(files, 20)}.`;
  if (source.tip === commit)
    refuse(
      `${repo}: its filters drop or change ${formatList(files, 20)}, which people have changed in its copy. Delete those files or undo those changes, and commit.`,
    );
  if (dryRun)
    throw new MergeReposError(
      "conflict",
      `${problem} A real update would take over the folder as of that commit, and stop there.`,
      {
        conflicts: [{ repo, branch: shortRef(conflictBranch(repo)), files }],
      },
    );
  const rewound = { ...source, tip: commit, refs: new Map([[source.branch, commit]]), notes: new Map() };
  return {
    ...opened,
    sources: opened.sources.map((each) => (each === source ? rewound : each)),
    warnings: [
      ...opened.warnings,
      warning(IN_PART, `${problem} So its folder was first taken over as of that commit.`),
    ],
  };
}

/** Whether a run has left the rest of a source to a second update. */
export function isTakenOverInPart({ warnings }: WithWarnings): boolean {
  return warnings.some(({ code }) => code === IN_PART);
}
