import { hasPathRules } from "../../core/config/config.js";
import type { Folder } from "../../core/folder.js";
import { keptCommit } from "../../core/model/filtered.js";
import type { Run } from "../../core/model/run.js";
import type { SourceResults } from "../../core/model/source-results.js";
import type { WrittenHistory } from "../../core/model/written.js";
import { locationOf } from "../../core/state/claimed-refs.js";
import { dirIn } from "../../core/state/layouts.js";
import { pathWarning, type Warning } from "../../core/warning.js";
import { folderOf } from "../../lib/git/history/revisions.js";
import { findEntries, MODE } from "../../lib/git/objects/trees.js";
import { TAGS } from "../../lib/git/refs/refs.js";
import { mustGet } from "../../lib/maps.js";
import { printable, shortHash } from "../../lib/text/display.js";
import { relativeTo } from "../../lib/text/paths.js";
import { shortRef } from "../../lib/text/ref-name.js";

/** A ref of the output, and the tree that the outer source has there. */
interface Release {
  readonly name: string;
  readonly id: string;
  readonly tree: string;
}

/** A source that takes a submodule's place follows its own history, and not the commit that the outer source pins. */
export async function warnOfAbsorbedSubmodules(
  run: Run,
  results: readonly SourceResults[],
  written: WrittenHistory,
): Promise<Warning[]> {
  const warnings: Warning[] = [];
  for (const outer of results) {
    const { git, dir, name } = outer.source;
    const inside = run.folders.filter((folder) => mustGet(run.nesting, dir).includes(folder.dir));
    if (inside.length === 0) continue;
    const releases = listReleases(run, outer, written);
    const entries = await findEntries(
      git,
      releases.map(({ tree }) => tree),
      inside.map((inner) => relativeTo(inner.dir, dir)),
    );
    for (const inner of inside) {
      const differing: string[] = [];
      for (const release of releases) {
        const pin = entries
          .get(release.tree)
          ?.find((entry) => entry.mode === MODE.submodule && entry.name === relativeTo(inner.dir, dir));
        if (pin && !(await hasPinnedFiles(run, written, inner, pin.id, release.id)))
          differing.push(`${release.name} (pins ${shortHash(pin.id)})`);
      }
      const describe = (list: string): string =>
        `${printable(inner.dir)} follows the history of ${printable(inner.name)}, so its files are not those that the submodule pinned at ${list}. To build one of these as it was, find the pinned commit with "merge-repos lookup", and restore the folder from that.`;
      warnings.push(...pathWarning("submodule-pin", differing, describe, name));
    }
  }
  return warnings;
}

/** The default branch if it moves, and the new tags. Where commits keep their hashes, a tag keeps its submodules too. */
function listReleases(
  { config, shape, output }: Run,
  { source, filtered }: SourceResults,
  { head, sources }: WrittenHistory,
): Release[] {
  const treeOf = (commit: string | undefined): string | undefined =>
    filtered.commits.get((commit && keptCommit(filtered.pruned, commit)) ?? "")?.tree;
  const commits = new Map(filtered.movedRefs.map(({ move, commit }) => [move.from, commit]));
  const tags = shape.rewritesCommits
    ? mustGet(sources, source.name).movedRefs.filter(({ to }) => to.startsWith(TAGS))
    : [];
  // An update does not read a source that has not moved.
  const tip = treeOf(source.tip) ?? (hasPathRules(source.config.paths) ? undefined : `${source.tip}^{tree}`);
  return [
    { name: config.defaultBranch, id: head === output?.head ? undefined : head, tree: tip },
    ...tags.map((ref) => ({ name: shortRef(locationOf(ref)), id: ref.new, tree: treeOf(commits.get(ref.from)) })),
  ].flatMap(({ name, id, tree }) => (id && tree ? { name, id, tree } : []));
}

async function hasPinnedFiles(
  { staging: { git }, shape, layouts, number }: Run,
  { maps }: WrittenHistory,
  inner: Folder,
  pinned: string,
  release: string,
): Promise<boolean> {
  const entry = maps.bySource.get(inner.name)?.get(pinned);
  if (!entry?.to || entry.role === "folded") return false;
  const dir = entry.run === number ? inner.dir : dirIn(layouts.of(entry.to), inner.name);
  return (
    (await folderOf(git, entry.to, shape.rewritesCommits ? dir : "")) === (await folderOf(git, release, inner.dir))
  );
}
