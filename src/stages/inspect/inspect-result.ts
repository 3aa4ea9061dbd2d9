import type { Run } from "../../core/model/run.js";
import type { SourceResults } from "../../core/model/source-results.js";
import type { WrittenHistory } from "../../core/model/written.js";
import { locationOf } from "../../core/state/claimed-refs.js";
import { pathWarning, type Warning, type WithWarnings } from "../../core/warning.js";
import { changedPaths } from "../../lib/git/objects/diff-trees.js";
import type { TreeEntry } from "../../lib/git/objects/trees.js";
import { HEADS } from "../../lib/git/refs/refs.js";
import { mustGet } from "../../lib/maps.js";
import { shellWord } from "../../lib/text/display.js";
import { shortRef } from "../../lib/text/ref-name.js";
import { warnOfAbsorbedSubmodules } from "./absorbed-submodules.js";
import { warnOfOuterAttributes } from "./outer-attributes.js";
import { warnOfUnportableNames } from "./unportable-names.js";
import { warnOfVendoredFolders } from "./vendored-folders.js";

/** Looks for what works differently now that the sources share a repository. An update names only what it brings. `atHead` are the files of the written history's tip. */
export async function inspectResult(
  run: Run,
  results: readonly SourceResults[],
  written: WrittenHistory,
  atHead: Iterable<TreeEntry>,
): Promise<WithWarnings> {
  const { git } = run.staging;
  const before = run.output?.head;
  const files = written.head === before ? [] : [...atHead];
  const changed =
    before === undefined || files.length === 0 ? undefined : new Set(await changedPaths(git, before, written.head));
  const isNew = (path: string): boolean => changed?.has(path) ?? true;
  return {
    warnings: [
      ...(await warnOfOuterAttributes(run, files, isNew)),
      ...warnOfUnportableNames(
        run.folders,
        files.map(({ name }) => name),
        isNew,
      ),
      ...(await warnOfAbsorbedSubmodules(run, results, written)),
      ...(await warnOfVendoredFolders(run, results, written)),
      ...warnOfBranchesAtRoot(run, written),
    ],
  };
}

/** Where commits keep their hashes, git cannot tell which folder a file that a branch adds belongs in. */
function warnOfBranchesAtRoot({ shape, folders }: Run, { sources }: WrittenHistory): Warning[] {
  return folders.flatMap(({ name, dir }) => {
    if (shape.rewritesCommits || dir === "" || !sources.has(name)) return [];
    const branches = mustGet(sources, name).movedRefs.filter(
      (ref) => ref.to.startsWith(HEADS) && ref.new && !ref.shared,
    );
    const describe = (list: string): string =>
      `These branches have their files at the root of the repository, and not in the source's folder: ${list}. Merge them with "git merge ${shellWord(`-Xsubtree=${dir}`)} <branch>". A plain merge or a pull request can put their changes outside the folder.`;
    return pathWarning("subtree-branches", branches.map(locationOf).map(shortRef), describe, name);
  });
}
