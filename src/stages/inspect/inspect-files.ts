import type { KeptObjects } from "../../core/model/filtered.js";
import type { Inspection } from "../../core/model/inspection.js";
import type { OpenedSource } from "../../core/model/source.js";
import { warning, type Warning } from "../../core/warning.js";
import { groupBy, sum } from "../../lib/collections.js";
import type { Commits } from "../../lib/git/format/commit.js";
import { findLfsPointers } from "../../lib/lfs/pointers.js";
import { measureBlobs } from "../../lib/survey/measure-blobs.js";
import type { ObjectList } from "../../lib/survey/object-list.js";
import { quote } from "../../lib/text/display.js";
import { joinPath, type Nesting } from "../../lib/text/paths.js";
import { checkNesting } from "./check-nesting.js";

const GITHUB_FILE_LIMIT = 100 * 1024 * 1024;

/** Measures the files that a source keeps and finds its LFS pointers. It throws if a file is missing or has no place. */
export async function inspectFiles(
  source: OpenedSource,
  commits: Commits,
  kept: KeptObjects,
  original: ObjectList,
  nesting: Nesting,
): Promise<Inspection> {
  const { name, dir, git, config } = source;
  const blobs = await measureBlobs(git, kept.survey, original);
  await checkNesting(
    source,
    [...commits.values()].filter(({ id }) => !source.previous?.map.has(id)),
    nesting,
  );
  const warnings = warnOfInvalidFiles(name, commits, kept);
  return {
    name,
    dir,
    bytes: sum(blobs, ({ size }) => size),
    largeFiles: blobs
      .filter(({ size }) => size > GITHUB_FILE_LIMIT)
      .map(({ id, path }) => ({ id, path: joinPath(dir, path) })),
    lfsPointers: kept.specialFiles.usesLfs && config.lfs ? await findLfsPointers(git, blobs) : [],
    hasInvalidFiles: warnings.length > 0,
    warnings,
  };
}

function warnOfInvalidFiles(repo: string, commits: Commits, { specialFiles, treeRepairs }: KeptObjects): Warning[] {
  const invalid = [
    ...specialFiles.faults.map(({ entry, problem }) => ({ ...entry, problem })),
    ...treeRepairs.duplicates.map(({ tree, name }) => ({
      root: tree.root,
      path: joinPath(tree.path, name),
      problem: "is there twice, with different content",
    })),
  ];
  const commitsByTree = groupBy(invalid.length > 0 ? commits.values() : [], ({ tree }) => tree);
  return invalid.map(({ root, path, problem }) => {
    const commit = commitsByTree.get(treeRepairs.replaced.get(root) ?? root)?.[0];
    const where = commit ? `commit ${commit.id}` : `the tagged tree ${root}`;
    const message = `${quote(path)} in ${where} ${problem}. A server that checks objects may refuse the push; "exclude" drops it.`;
    return warning("unrepairable", message, repo);
  });
}
