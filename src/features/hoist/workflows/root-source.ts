import { isDeepStrictEqual } from "node:util";
import type { TodoItem } from "../../../core/report/report.js";
import { inline } from "../yaml/write-yaml.js";
import { asList, asMap, asText, copyValue, type YamlMap } from "../yaml/yaml-file.js";
import { escapePattern, withoutNegation } from "./filter-pattern.js";
import { noteManualSteps } from "./manual-steps.js";
import type { Workflow } from "./move-workflow.js";
import { NOTES, Unmovable } from "./notes.js";
import { eventsOf } from "./parts.js";
import { moveBranchFilters, moveTriggers } from "./triggers.js";

/** The workflows of a source at the root already run, and are not ours to change. This lists what they should become. */
export function reviewRootWorkflow(workflow: Workflow): TodoItem[] {
  noteManualSteps(workflow.source.copy(), workflow);
  try {
    noteFilters(workflow.source.copy(), workflow);
  } catch (error) {
    if (!(error instanceof Unmovable)) throw error;
    workflow.note(["on"], NOTES.otherRefNames);
  }
  return workflow.source.items;
}

function noteFilters(workflow: YamlMap, rewrite: Workflow): void {
  const moved = copyValue(workflow);
  if (rewrite.purpose === undefined) moveTriggers(moved, rewrite, []);
  else moveBranchFilters(moved, rewrite);
  if ("release" in eventsOf(workflow)) rewrite.note(["on", "release"], NOTES.sharedEvent("release"));

  const { project, naming } = rewrite;
  const marks = [...project.inner, naming.branches?.prefix, naming.tags?.prefix].flatMap((mark) => mark || []);
  for (const [name, filters] of Object.entries(eventsOf(moved))) {
    const old = eventsOf(workflow)[name];
    const patterns = Object.values(asMap(old)).flatMap(asList).map(asText).map(withoutNegation);
    // A filter that names another project's folder or a new prefix has been adapted by someone.
    const isAdapted = patterns.some((pattern) => marks.some((mark) => pattern.startsWith(escapePattern(mark))));
    const hasOnlyNewDefault = isDeepStrictEqual(asList(asMap(old).branches), [rewrite.config.defaultBranch]);
    if (isAdapted || isDeepStrictEqual(old, filters)) continue;
    const wanted = hasOnlyNewDefault ? { ...asMap(filters), branches: asMap(old).branches! } : filters;
    if (!isDeepStrictEqual(old, wanted)) rewrite.note(["on", name], NOTES.rootFilters(name, inline(wanted)));
  }
}
