// Scripts are never edited. These are the signs by which a line of a workflow is listed for a person.

import { MEMBER_COMMANDS } from "../workspaces/npm-scripts.js";
import { type Note, NOTES } from "./notes.js";
import { isInCargoWorkspace, isInNodeWorkspace, type Placement, workspaceOf } from "./placement.js";
import { marksNames } from "./ref-naming.js";

interface Sign {
  readonly pattern: RegExp;
  readonly note: Note;
  /** It counts only in a value under such a key. */
  readonly key?: RegExp;
  readonly applies?: (placement: Placement) => boolean;
}

const SCRIPT = /^run$/;

export const isMoved = ({ project }: Placement): boolean => project.dir !== "";
const renamesRefs = ({ naming, project, config }: Placement): boolean =>
  project.branch !== config.defaultBranch || [naming.tags, naming.branches].some((rule) => !rule || marksNames(rule));
const npm = (pattern: RegExp, note: Note): Sign => ({ pattern, note, key: SCRIPT, applies: isInNodeWorkspace });

const SIGNS: readonly Sign[] = [
  {
    pattern: /\bgithub\.(ref|ref_name|event\.(ref|release\.tag_name))\b|\bGITHUB_REF(_NAME)?\b/,
    note: NOTES.refName,
    applies: renamesRefs,
  },
  {
    // Passing such a name on is right. Only a test of it goes wrong, unless it is for a bot's branch.
    pattern:
      /\b((base|head)[_.]ref|head_branch|GITHUB_(BASE|HEAD)_REF)\b[\s}"]{0,9}(,|[=!]=|=~?)\s{0,9}['"](?!dependabot|renovate)[\w.]/,
    note: NOTES.refName,
    applies: renamesRefs,
  },
  { pattern: /\bgit (describe|tag)\b(?!.{0,200}--match\b)/, note: NOTES.gitTags, key: SCRIPT },
  // A tag that comes from the event has its new name already.
  { pattern: /\bgh release \w+ +["']?(v[\d$]|\d|latest\b|nightly\b)/, note: NOTES.gitTags, key: SCRIPT },
  { pattern: /^(v[\d$]|\d|latest\b|nightly\b)/, note: NOTES.gitTags, key: /^tag_name$/ },
  {
    pattern:
      /\bgh workflow (run|view|enable|disable)\b|\bgh run \w+ .{0,200}(--workflow|-w)\b|\/actions\/workflows\/|(\bgithub\.workflow|\bworkflow_run\.name)\s{0,9}[=!]=\s{0,9}'/,
    note: NOTES.workflowName,
    applies: isMoved,
  },
  {
    pattern: /\bgit (show|cat-file)\b.{0,99}\S:(?!\.\/)[\w.]+[./]\w/,
    note: NOTES.gitPath,
    key: SCRIPT,
    applies: isMoved,
  },
  {
    pattern: /github\.workspace\b|\bGITHUB_WORKSPACE\b|--show-toplevel|::add-matcher::[\w.]/,
    note: NOTES.workspaceRoot,
    applies: isMoved,
  },
  { pattern: /\bgit (diff|show|log)\b.{0,99}--name-(only|status)/, note: NOTES.workspaceRoot, applies: isMoved },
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
  { pattern: /\bgit clone\b.{0,200}(github\.repository|GITHUB_REPOSITORY)/, note: NOTES.checkoutPath, key: SCRIPT },
  {
    pattern: /\bpre-commit run\b(?!.{0,200} (-c|--config)\b)/,
    note: NOTES.preCommit,
    key: SCRIPT,
    applies: isMoved,
  },
  {
    ...npm(/\bnpm (ci|clean-install)\b|--frozen-lockfile|--immutable\b/, NOTES.lockFile),
    applies: (placement) => workspaceOf(placement, "npm")?.hasLockFile === false,
  },
  npm(/\bnpm (config|get|set)\b(?!.{0,200}--no-workspaces)/, NOTES.npmConfig),
  npm(/\bnpm( -\S{1,20}){0,5} (ls|list)\b.{0,200}([^|]\|[^|]|[>)`])/, NOTES.npmLs),
  npm(/\bnpm version\b/, NOTES.npmVersion),
  ...MEMBER_COMMANDS.map(({ pattern, message, next }) => ({
    ...npm(pattern, { code: "workflow-step", message, next }),
    applies: (placement: Placement) => workspaceOf(placement, "npm")?.lockFile.startsWith("pnpm") === false,
  })),
  {
    pattern: /-mod[= ](mod|vendor)\b|\bgo mod vendor\b/,
    note: NOTES.goWorkspace,
    applies: (placement) => workspaceOf(placement, "go") !== undefined,
  },
  {
    pattern: /\bcargo\b.{0,200}--(locked|frozen)\b/,
    note: NOTES.lockFile,
    key: SCRIPT,
    // Without a lock file in the folder, an earlier step must be writing one.
    applies: (placement) =>
      workspaceOf(placement, "cargo")?.hasLockFile === false && placement.project.files.includes("Cargo.lock"),
  },
  {
    pattern: /\bcargo\b.{0,200}--(workspace|all)(?![\w-])|(^|[\s"'=]|\.\/)target\//,
    note: NOTES.cargoWorkspace,
    key: SCRIPT,
    applies: isInCargoWorkspace,
  },
];

/** The signs that mean trouble for a project, given its place and its workspaces. */
export function signsFor(placement: Placement): Sign[] {
  const signs = SIGNS.filter(({ applies }) => applies?.(placement) ?? true);
  const { branch } = placement.project;
  if (branch !== placement.config.defaultBranch) {
    const name = branch.replace(/[^\w]/g, "\\$&");
    const pattern = new RegExp(String.raw`(\bgit\b.{0,200} |origin/|refs/heads/)${name}(?![\w/-])`);
    signs.push({ pattern, note: NOTES.refName, key: SCRIPT });
  }
  return signs;
}
