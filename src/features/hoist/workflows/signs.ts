import { inScript, type Sign } from "../model/signs.js";
import { NOTES } from "./notes.js";
import type { Placement } from "./placement.js";
import { marksNames } from "./ref-naming.js";

/** The signs that mean trouble for a project, given its place and its workspaces. Items on one line keep this order. */
export function signsFor({ project, config, naming, workspaces }: Placement): Sign[] {
  const isMoved = project.dir !== "";
  const renamesDefault = project.branch !== config.defaultBranch;
  const renamesOthers = [naming.tags, naming.branches].some((rule) => !rule || marksNames(rule));
  return [
    ...(renamesDefault || renamesOthers ? REF_NAMES : []),
    ...TAGS_BY_HAND,
    ...(isMoved ? OLD_PLACES : []),
    ...REPOSITORY_NAMES,
    ...(isMoved ? [PRE_COMMIT] : []),
    ...workspaces.flatMap(({ signs }) => signs?.(project) ?? []),
    ...(renamesDefault ? [branchSign(project.branch)] : []),
  ];
}

const REF_NAMES: readonly Sign[] = [
  /\bgithub\.(ref|ref_name|event\.(ref|release\.tag_name))\b|\bGITHUB_REF(_NAME)?\b/,
  // Passing such a name on is right. Only a test of it goes wrong, unless it is for a bot's branch.
  /\b((base|head)[_.]ref|head_branch|GITHUB_(BASE|HEAD)_REF)\b[\s}"]{0,9}(,|[=!]=|=~?)\s{0,9}['"](?!dependabot|renovate)[\w.]/,
].map((pattern) => ({ pattern, note: NOTES.refName }));

const TAGS_BY_HAND: readonly Sign[] = [
  inScript(/\bgit (describe|tag)\b(?!.{0,200}--match\b)/, NOTES.gitTags),
  // A tag that comes from the event has its new name already.
  inScript(/\bgh release \w+ +["']?(v[\d$]|\d|latest\b|nightly\b)/, NOTES.gitTags),
  { pattern: /^(v[\d$]|\d|latest\b|nightly\b)/, note: NOTES.gitTags, key: /^(tag_name|previous_tag)$/ },
];

const OLD_PLACES: readonly Sign[] = [
  {
    pattern:
      /\bgh workflow (run|view|enable|disable)\b|\bgh run \w+ .{0,200}(--workflow|-w)\b|\/actions\/workflows\/|(\bgithub\.workflow|\bworkflow_run\.name)\s{0,9}[=!]=\s{0,9}'/,
    note: NOTES.workflowName,
  },
  inScript(/\bgit (show|cat-file)\b.{0,99}\S:(?!\.\/)[\w.]+[./]\w/, NOTES.gitPath),
  {
    pattern: /github\.workspace\b|\bGITHUB_WORKSPACE\b|--show-toplevel|::add-matcher::[\w.]/,
    note: NOTES.workspaceRoot,
  },
  { pattern: /\bgit (diff|show|log)\b.{0,99}--name-(only|status)/, note: NOTES.workspaceRoot },
];

const REPOSITORY_NAMES: readonly Sign[] = [
  {
    pattern: /(\bgithub\.repository|\.full_name)\s{0,9}[=!]=\s{0,9}'|'\s{0,9}[=!]=\s{0,9}github\.repository\b/,
    note: NOTES.oldRepository,
  },
  { pattern: /\bgithub\.repository_owner\s{0,9}[=!]=\s{0,9}'/, note: NOTES.oldOwner },
  {
    pattern:
      /\bgithub\.event\.repository\.name\b|\bGITHUB_REPOSITORY#|(\.io|REGISTRY[\s}]{0,9})\/\$[{\s]{0,9}(github\.|GITHUB_)(repository|REPOSITORY)\b/,
    note: NOTES.repositoryName,
  },
  { pattern: /\$\{\{\s{0,9}github\.repository\s{0,9}\}\}/, note: NOTES.repositoryName, key: /image|^tags$/i },
  inScript(/\bgit clone\b.{0,200}(github\.repository|GITHUB_REPOSITORY)/, NOTES.checkoutPath),
];

const PRE_COMMIT = inScript(/\bpre-commit run\b(?!.{0,200} (-c|--config)\b)/, NOTES.preCommit);

function branchSign(branch: string): Sign {
  const name = branch.replace(/[^\w]/g, "\\$&");
  return inScript(new RegExp(String.raw`(\bgit\b.{0,200} |origin/|refs/heads/)${name}(?![\w/-])`), NOTES.refName);
}
