import { anchorTipOf } from "../../core/model/source.js";
import { MergeReposError } from "../../lib/errors.js";
import type { Commits } from "../../lib/git/format/commit.js";
import type { ChangesByCommit, PathChange } from "../../lib/git/history/export-changes.js";
import { findRenames } from "../../lib/git/history/find-renames.js";
import { quote, shortHash } from "../../lib/text/display.js";
import type { PlacedChange } from "./file-state.js";
import type { FilterContext } from "./filter-context.js";
import { followRenames } from "./follow-renames.js";
import { isExcluded, isValidPath, judgePaths, mapPath } from "./paths.js";
import type { WholeFolders } from "./whole-folders.js";

/** Gives each written file its path inside the folder, and leaves out the dropped ones. Deletions all stay. */
export async function placeFiles(
  commits: Commits,
  changes: ChangesByCommit,
  context: FilterContext,
  whole: WholeFolders = new Map(),
): Promise<Map<string, PlacedChange[]>> {
  const { source, usage, warn } = context;
  const { paths } = source.config;
  // The paths as of the first run are the final ones, so that a later rename does not change commits that are imported.
  const followed = source.config.followRenames
    ? followRenames(commits, changes, await findRenames(source.git, commits, changes), anchorTipOf(source))
    : undefined;

  const [finals, formers] = [new Set<string>(), new Set<string>()];
  for (const list of (followed?.changes ?? changes).values())
    for (const change of list) {
      if (change.file) finals.add(finalPathOf(change));
      if (finalPathOf(change) !== change.path) formers.add(change.path);
    }
  const { signal } = source.git.processes;
  const mapped = await judgePaths(finals, signal, (path) => whole.get(path) ?? mapPath(path, paths, usage));
  const excluded = await judgePaths(formers, signal, (path) => isExcluded(path, paths, usage));

  const targets = new Map<string, string | undefined>();
  const placed = new Map<string, PlacedChange[]>();
  for (const [commit, list] of followed?.changes ?? changes) {
    const kept: PlacedChange[] = [];
    for (const change of list) {
      const { path, file } = change;
      const final = finalPathOf(change);
      if (file && !targets.has(final)) targets.set(final, await targetOf(final, mapped.get(final), commit, context));
      // An excluded path must not come back under a later name.
      const target = final !== path && excluded.get(path) ? undefined : targets.get(final);
      // A dropped version still replaces whatever was at its path, so it counts as a deletion.
      kept.push(target === undefined ? { path, file: undefined, target: "" } : { path, file, target });
    }
    placed.set(commit, kept);
  }

  for (const { path, target, commit } of followed?.blocked ?? []) {
    if (targets.get(path) === undefined || targets.get(target) === undefined) continue;
    const cause = `another file has its final path ${quote(target)} in commit ${shortHash(commit)}`;
    warn("rename-not-followed", `${quote(path)} keeps its old path despite "followRenames": ${cause}.`);
  }
  return placed;
}

function finalPathOf(change: PathChange & { target?: string }): string {
  return change.target ?? change.path;
}

/** Where a file or submodule goes inside the folder, if the path rules put it at `mapped`. Undefined if it is dropped. */
export async function targetOf(
  path: string,
  mapped: string | undefined,
  commit: string,
  { source }: FilterContext,
): Promise<string | undefined> {
  if (mapped === undefined) return undefined;
  const target = await source.hooks.run("filename", mapped, `${quote(path)} in commit ${commit}`);
  if (target === null) return undefined;
  if (target !== path && !isValidPath(target)) {
    throw new MergeReposError(
      "filter",
      `${quote(path)} in commit ${commit} would become ${quote(target)}, which is not a valid path. Correct the rule that renames it.`,
    );
  }
  return target;
}
