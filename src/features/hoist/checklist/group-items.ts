import type { Todo, TodoItem } from "../../../core/report/report.js";
import { groupBy } from "../../../lib/collections.js";
import { ECOSYSTEMS } from "../ecosystems/ecosystems.js";

/** What the items of each code have in common. The codes are in the order of the checklist: first what stops work. */
const SUMMARIES: Record<string, string> = {
  "large-files": "These files are over 100 MiB in some commit, so GitHub will refuse the push.",
  "lfs-attributes": "No attribute marks these LFS files where they are now, so they are checked out as pointers.",
  unreadable: "These files could not be read, so nothing was generated from them.",
  "root-file": "These root files could not be generated or updated, and are incomplete.",
  ci: "These CI files no longer run, or run although their source has dropped them.",
  "workflow-trigger": "These workflows or pipelines may run for other events than before.",
  "workflow-step": "These workflows or pipelines have steps that may not work in the monorepo.",
  "workflow-action": "These workflows or pipelines use actions, includes or versions that a person must check.",
  "workflow-setting": "These workflows or pipelines need settings that stayed with the old repository.",
  workspace: "These packages stay outside the root workspace, or need a change to work in it.",
  "sibling-version":
    "These packages ask for a version of another package in the monorepo that differs from the one there.",
  "lock-file": "A workspace has one lock file, at its root.",
  "not-hoisted":
    'These files have no effect in a subfolder. Set "hoist" to have them combined at the root of the repository.',
  "root-only":
    "These files have no effect in a subfolder, because their tools look for them at the root of the repository.",
  "git-root": "These build files take their project's folder for the root of the repository.",
  "outer-settings": "These settings now reach the folders of other repos.",
  codeowners: "Some files need other reviews than before, or none.",
  "attribute-macros": "Git allows [attr] macros only at the root.",
  ...Object.fromEntries(ECOSYSTEMS.flatMap(({ summaries = {} }) => Object.entries(summaries))),
  unlinked: "These Maven, Gradle or Composer projects do not use the monorepo's copies of each other yet.",
  "old-url": "These manifests still name the old repositories.",
  release: "These projects read versions from git tags or create tags, which works differently in a monorepo.",
  consumers: "Others find these projects only through a file at the root of a repository.",
  "old-hashes": "These files name commits by their old hashes.",
  "read-the-docs": "Read the Docs must be told where these files are.",
  mailmap: "The folders' .mailmap files give different names or addresses for the same person.",
  dependabot: "Some Dependabot settings were not copied to the root file.",
  branches: "Some imported branches need attention.",
  settings: "Settings on GitHub or GitLab are not part of git and were not copied.",
};

/** The checklist, with each item once, under its code. */
export function groupItems(found: readonly TodoItem[]): Todo[] {
  const distinct = new Map(found.map((item) => [JSON.stringify(item), item]));
  const byCode = groupBy(distinct.values(), ({ code }) => code);
  const codes = Object.keys(SUMMARIES);
  return Array.from(byCode, ([code, items]) => ({
    code,
    message: SUMMARIES[code] ?? "These files have something that a person must check.",
    paths: [...new Set(items.flatMap(({ file }) => file ?? []))],
    items,
  })).sort((a, b) => codes.indexOf(a.code) - codes.indexOf(b.code));
}
