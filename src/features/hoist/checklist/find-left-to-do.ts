import type { Run } from "../../../core/model/run.js";
import type { RefUpdates, RootFiles } from "../../../core/model/written.js";
import type { Todo, TodoItem } from "../../../core/report/report.js";
import { groupBy } from "../../../lib/collections.js";
import { compareBytes } from "../../../lib/text/bytes.js";
import type { ListedTip } from "../read-tip.js";
import { findBranchItems } from "./branches.js";
import { findCiItems } from "./ci-files.js";
import { findGoItems } from "./go-modules.js";
import { findManifestItems } from "./manifests.js";
import { findOrphans, withoutMendedSteps } from "./people-edits.js";
import { findRootOnlyItems } from "./root-only-files.js";
import { findStorageItems } from "./storage.js";

/** What the items of each code have in common. The codes are in the order of the checklist: first what stops work. */
const SUMMARIES: Record<string, string> = {
  "large-files": "These files are over 100 MiB in some commit, so GitHub will refuse the push.",
  "lfs-attributes": "No attribute marks these LFS files where they are now, so they are checked out as pointers.",
  unreadable: "These files could not be read, so nothing was generated from them.",
  "root-file": "These root files could not be generated or updated, and are incomplete.",
  ci: "These CI files no longer run, or run although their source has dropped them.",
  "workflow-trigger": "These workflows may run for other events than before.",
  "workflow-step": "These workflows have steps that may not work in the monorepo.",
  "workflow-action": "These workflows use actions or versions that a person must check.",
  "workflow-setting": "These workflows need settings that stayed with the old repository.",
  workspace: "These packages need a change to work in the root workspace.",
  "sibling-version":
    "These packages ask for a version of another package in the monorepo that differs from the one there.",
  "lock-file": "A workspace has one lock file, at its root.",
  "not-hoisted":
    'These files have no effect in a subfolder. Set "hoist" to have them combined at the root of the repository.',
  "root-only":
    "These files have no effect in a subfolder, because their tools look for them at the root of the repository.",
  "attribute-macros": "Git allows [attr] macros only at the root.",
  "go-modules": "These Go modules moved.",
  "python-workspace": "These Python projects do not use the monorepo's copies of each other yet.",
  "old-url": "These manifests still name the old repositories.",
  release: "These projects read versions from git tags or create tags, which works differently in a monorepo.",
  "read-the-docs": "Read the Docs must be told where these files are.",
  mailmap: "The folders' .mailmap files give different names or addresses for the same person.",
  dependabot: "Some Dependabot settings were not copied to the root file.",
  branches: "Some imported branches need attention.",
  settings: "Settings on GitHub or GitLab are not part of git and were not copied.",
};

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
  const found = [
    ...(await withoutMendedSteps(tip, rootFiles.items)),
    ...(await findOrphans(tip, edited)),
    ...(await findStorageItems(run, tip, updates.stored.state)),
    ...(await findCiItems(withEdited, hasRootWorkflows)),
    ...(await findRootOnlyItems(withEdited)),
    ...(await findGoItems(tip)),
    ...(await findManifestItems(tip)),
    ...(await findBranchItems(run, updates, hasRootWorkflows)),
  ];
  const items = [...new Map(found.map((item) => [JSON.stringify(item), item])).values()];
  const codes = Object.keys(SUMMARIES);
  // The codes of what was found inside workflows come right after "ci".
  const rank = (code: string): number => (codes.includes(code) ? codes.indexOf(code) : codes.indexOf("ci") + 0.5);
  return [...groupBy(items, ({ code }) => code)]
    .sort(([a], [b]) => rank(a) - rank(b) || compareBytes(a, b))
    .map(([code, group]) => toTodo(code, group));
}

function toTodo(code: string, items: TodoItem[]): Todo {
  const message = SUMMARIES[code] ?? "These files have something that a person must check.";
  return { code, message, paths: [...new Set(items.flatMap(({ file }) => file ?? []))], items };
}
