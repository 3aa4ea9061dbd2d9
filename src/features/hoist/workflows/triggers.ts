import { joinPath } from "../../../lib/text/paths.js";
import { outermostFirst } from "../model/tip.js";
import { asMap, asText, nodeAt, replaceKey, type YamlMap, type YamlPath } from "../yaml/yaml-file.js";
import { escapePattern, isNegated, mapPatterns, negate } from "./filter-pattern.js";
import { NOTES, Unmovable } from "./notes.js";
import { moveTagPatterns, sharesTagNames } from "./own-tags.js";
import { eventsOf } from "./parts.js";
import type { Rewrite } from "./placement.js";
import { moveBranchPatterns } from "./ref-filters.js";

const EVENTS_WITH_PATHS = ["push", "pull_request", "pull_request_target"];
const EVENTS_WITH_BRANCHES = [...EVENTS_WITH_PATHS, "merge_group", "workflow_run"];
/** Events that start only this workflow, or whose jobs get a condition. */
const HARMLESS_EVENTS = ["schedule", "workflow_dispatch", "workflow_call", "release"];
/** Each wildcard multiplies the work, and a pattern can become several. */
const MAX_PATTERNS = 500;
const MAX_PATTERN_LENGTH = 500;
const MAX_WILDCARDS = 16;

type FilterKind = "branches" | "tags" | "paths";

/** Limits a workflow's events to the project's refs and files. `ownFiles` are the generated files that it consists of. */
export function moveTriggers(workflow: YamlMap, rewrite: Rewrite, ownFiles: readonly string[]): void {
  const events = eventsOf(workflow);
  for (const name of Object.keys(events)) {
    if (!HARMLESS_EVENTS.includes(name) && !EVENTS_WITH_PATHS.includes(name) && name !== "workflow_run")
      rewrite.note(["on", name], NOTES.sharedEvent(name));
    if (!EVENTS_WITH_BRANCHES.includes(name)) continue;
    const event = asMap(events[name]);
    moveBranchFilter(event, name, rewrite);
    const runsForBranches = name !== "push" || hasFilter(event, "branches") || !hasFilter(event, "tags");
    if (name === "push") moveTagFilter(event, rewrite);
    if (EVENTS_WITH_PATHS.includes(name) && runsForBranches) {
      const paths = movePathPatterns(readSelection(rewrite, name, "paths") ?? ["**"], rewrite, ownFiles);
      replaceKey(event, "paths-ignore", "paths", paths);
    }
    if (Object.keys(event).length === 0) continue;
    events[name] = event;
    workflow.on = events;
  }
}

/** Moves only the branch filters, and returns the events that can have one. */
export function moveBranchFilters(workflow: YamlMap, rewrite: Rewrite): [string, YamlMap][] {
  const events = eventsOf(workflow);
  return EVENTS_WITH_BRANCHES.filter((name) => events[name]).map((name) => {
    moveBranchFilter(asMap(events[name]), name, rewrite);
    return [name, asMap(events[name])];
  });
}

function moveBranchFilter(event: YamlMap, name: string, rewrite: Rewrite): void {
  const [wanted, ignored] = ["branches", "branches-ignore"].map((key) => readPatterns(rewrite, ["on", name, key]));
  if (wanted) setSelection(event, "branches", moveBranchPatterns(wanted, rewrite));
  else if (ignored) {
    const moved = moveBranchPatterns(ignored, rewrite);
    if (moved.length > 0 && !moved.some(isNegated)) event["branches-ignore"] = moved;
    else setSelection(event, "branches", ["**", ...moved.map(negate)]);
  }
}

/** Pushes of tags ignore `paths`, so only a list of the project's own tags keeps those of the others out. */
function moveTagFilter(event: YamlMap, rewrite: Rewrite): void {
  const tags = readSelection(rewrite, "push", "tags");
  if (tags?.join() === "**,!**" || (!tags && hasFilter(event, "branches"))) return;
  if (!tags) event.branches = ["**"];
  setSelection(event, "tags", moveTagPatterns(tags ?? ["**"], rewrite));
  if (sharesTagNames(rewrite)) rewrite.note(["on", "push", "tags"], NOTES.sharedTags);
}

/** A filter as a list of what it selects, also if it is written as a list of what to ignore. */
function readSelection(rewrite: Rewrite, event: string, kind: FilterKind): string[] | undefined {
  const ignored = readPatterns(rewrite, ["on", event, `${kind}-ignore`]);
  return readPatterns(rewrite, ["on", event, kind]) ?? (ignored && ["**", ...ignored.map(negate)]);
}

/** GitHub wants a list to select something, so one that cannot is written as ignoring everything. */
function setSelection(event: YamlMap, kind: FilterKind, patterns: string[]): void {
  if (patterns.every(isNegated)) replaceKey(event, kind, `${kind}-ignore`, ["**"]);
  else replaceKey(event, `${kind}-ignore`, kind, patterns);
}

function hasFilter(event: YamlMap, kind: FilterKind): boolean {
  return (event[kind] ?? event[`${kind}-ignore`] ?? null) !== null;
}

export function readPatterns({ file }: Rewrite, path: YamlPath): string[] | undefined {
  const node = nodeAt(file, path);
  if (!node || node.value === null) return undefined;
  const items = node.kind === "list" ? node.items : [node];
  if (items.length > MAX_PATTERNS) throw new Unmovable(`has a filter of over ${MAX_PATTERNS} patterns`, path);
  return items.map(({ value, start, end, kind }) => {
    // A branch such as 1.10 is a number to YAML, and would lose its last digit.
    const pattern = typeof value === "number" && kind === "scalar" ? file.text.slice(start, end) : asText(value);
    if (pattern === "") throw new Unmovable("has a pattern that is empty or not text", path);
    if (pattern.length > MAX_PATTERN_LENGTH || pattern.split(/\*+|[?+]/).length > MAX_WILDCARDS + 1)
      throw new Unmovable(`has a pattern of over ${MAX_PATTERN_LENGTH} characters or ${MAX_WILDCARDS} wildcards`, path);
    return pattern;
  });
}

/**
 * A `paths` list for the files of the project that `patterns` selected, the folders of the siblings that it depends on,
 * and `rootFiles`.
 */
function movePathPatterns(patterns: readonly string[], rewrite: Rewrite, rootFiles: readonly string[]): string[] {
  const { project, siblings, rootManifests } = rewrite;
  const within = (dir: string, pattern: string): string => joinPath(escapePattern(dir), pattern);
  const own = mapPatterns(patterns, (pattern) => [within(project.dir, pattern.replace(/^\.?\/+/, ""))]);
  return [
    ...outermostFirst([project, ...siblings]).flatMap(({ dir, inner }) => [
      ...(dir === project.dir ? own : [within(dir, "**")]),
      ...inner
        .filter((folder) => !siblings.some((each) => each.dir === folder))
        .map((folder) => `!${within(folder, "**")}`),
      // Without this, a sibling at the root would start the workflow whenever that of any other project changes.
      ...(dir === "" && project.dir !== "" ? ["!.github/**"] : []),
    ]),
    ...[...rootManifests, ...rootFiles].map(escapePattern),
  ];
}
