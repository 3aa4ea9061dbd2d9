import type { Run } from "../../../core/model/run.js";
import type { RefUpdates, RootFiles } from "../../../core/model/written.js";
import type { Todo } from "../../../core/report/report.js";
import type { ListedTip } from "../model/tip.js";
import { findBranchItems } from "./branches.js";
import { findCiItems } from "./ci-files.js";
import { groupItems } from "./group-items.js";
import { findManifestItems } from "./manifests.js";
import { findOrphans, withoutMendedSteps } from "./people-edits.js";
import { findRootOnlyItems } from "./root-only-files.js";
import { findStorageItems } from "./storage.js";

/** What a person must still do, going by the tip of the default branch as it is after this run. */
export async function findLeftToDo(
  run: Run,
  tip: ListedTip,
  rootFiles: RootFiles,
  updates: RefUpdates,
): Promise<Todo[]> {
  const hasRootWorkflows = Object.keys(rootFiles.blobs).some((path) => path.startsWith(".github/workflows/"));
  // A generated file that people have edited is theirs, and does its job even if its value has left `hoist`.
  const { blobs } = rootFiles;
  const before = run.output?.stored?.state.hoisted ?? {};
  const edited = Object.keys(blobs).filter(
    (path) => blobs[path] === before[path] && (tip.entries.get(path)?.id ?? blobs[path]) !== blobs[path],
  );
  const withEdited = { ...tip, files: new Set([...tip.files, ...edited]) };
  return groupItems([
    ...(await withoutMendedSteps(tip, rootFiles.items)),
    ...(await findOrphans(tip, edited)),
    ...(await findStorageItems(run, tip, updates.stored.state)),
    ...(await findCiItems(withEdited, hasRootWorkflows)),
    ...(await findRootOnlyItems(withEdited)),
    ...(await findManifestItems(tip)),
    ...(await findBranchItems(run, updates, hasRootWorkflows)),
  ]);
}
