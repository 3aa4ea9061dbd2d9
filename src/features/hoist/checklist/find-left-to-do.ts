import type { Run } from "../../../core/model/run.js";
import type { RefUpdates, RootFiles } from "../../../core/model/written.js";
import type { Todo, TodoItem } from "../../../core/report/report.js";
import { isWithin } from "../../../lib/text/paths.js";
import { GITLAB_CI } from "../gitlab/hoist-gitlab-ci.js";
import type { ListedTip } from "../model/tip.js";
import { applyRules } from "./apply-rules.js";
import { findBranchItems } from "./branches.js";
import { findCiItems } from "./ci-files.js";
import { groupItems } from "./group-items.js";
import { findIgnoredFiles } from "./ignored-files.js";
import { findManifestItems } from "./manifests.js";
import { findOrphans, withoutMendedSteps } from "./people-edits.js";
import { withLockFileUsers } from "./rules/lock-files.js";
import { findStorageItems } from "./storage.js";

const WORKFLOWS = ".github/workflows";

/** What a person must still do, going by the tip of the default branch as it is after this run. */
export async function findLeftToDo(
  run: Run,
  tip: ListedTip,
  rootFiles: RootFiles,
  updates: RefUpdates,
): Promise<Todo[]> {
  return groupItems([
    ...(await findFileItems(tip, rootFiles, run.output?.stored?.state.hoisted ?? {})),
    ...(await findIgnoredFiles(run, tip)),
    ...(await findStorageItems(run, tip, updates.stored.state)),
    ...(await findBranchItems(run, updates, rootCiOf(rootFiles))),
  ]);
}

/** The part that needs only the tip. `before` has the blobs of the root files that earlier runs wrote. */
export async function findFileItems(tip: ListedTip, root: RootFiles, before: RootFiles["blobs"]): Promise<TodoItem[]> {
  // A generated file that people have edited is theirs, and does its job even if its value has left `hoist`.
  const edited = Object.entries(root.blobs).flatMap(([path, blob]) =>
    blob === before[path] && (tip.entries.get(path)?.id ?? blob) !== blob ? path : [],
  );
  const withEdited = { ...tip, files: new Set([...tip.files, ...edited]) };
  const byRules = await applyRules(withEdited, root.items);
  return [
    ...withLockFileUsers(await withoutMendedSteps(tip, root.items), byRules),
    ...(await findOrphans(tip, edited)),
    ...(await findCiItems(withEdited, rootCiOf(root).includes(WORKFLOWS))),
    ...byRules,
    ...(await findManifestItems(tip)),
  ];
}

function rootCiOf({ blobs }: RootFiles): string[] {
  return [WORKFLOWS, GITLAB_CI].filter((place) => Object.keys(blobs).some((path) => isWithin(path, place)));
}
