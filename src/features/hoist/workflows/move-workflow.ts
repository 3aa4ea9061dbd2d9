import { asMap, asText, isMap, type YamlMap } from "../yaml/yaml-file.js";
import { literalOf } from "./filter-pattern.js";
import { parseUses } from "./known-actions.js";
import { noteManualSteps } from "./manual-steps.js";
import { NOTES, Unmovable } from "./notes.js";
import { refuseExpression, type Rewrite } from "./placement.js";
import { moveAllRefComparisons } from "./ref-comparisons.js";
import { explainsRefs } from "./ref-naming.js";
import { moveJobSteps } from "./steps.js";
import { guardTagEvents } from "./tag-guards.js";
import { eventsOf, moveTriggers, readPatterns } from "./triggers.js";
import { actionsOf } from "./whole-repository.js";

/** The project's other workflows, as one of them needs to know them. */
export interface Neighbours {
  /** Generates the workflow at a path from the project's folder. Gives its new path, and then those of all that it uses. */
  readonly call: (path: string) => Promise<readonly string[] | undefined>;
  readonly newNameOf: (name: string) => string | undefined;
}

/** Changes the value of a project's workflow into that of the root workflow at `path`. */
export async function moveWorkflow(
  workflow: YamlMap,
  path: string,
  rewrite: Rewrite,
  neighbours: Neighbours,
): Promise<void> {
  const { project, label, naming } = rewrite;
  refuseExpression(rewrite);
  noteManualSteps(workflow, rewrite);
  moveAllRefComparisons(workflow, rewrite);
  if (asText(workflow.name)) workflow.name = workflowName(label, asText(workflow.name));
  separateConcurrency(workflow, label);

  for (const [id, value] of Object.entries(asMap(workflow.jobs))) {
    const job = asMap(value);
    separateConcurrency(job, label);
    if (job.uses) await moveCall(job, id, rewrite, neighbours);
    // Scorecard refuses to publish from a job that has `defaults`.
    else if (!actionsOf(job).includes("ossf/scorecard-action")) await moveJobSteps(workflow, id, rewrite);
  }
  moveTriggers(workflow, rewrite, [path, ...rewrite.usedFiles]);
  guardTagEvents(workflow, rewrite);
  moveWorkflowRun(workflow, rewrite, neighbours);
  const events = eventsOf(workflow);
  if ((events.push || "release" in events) && !explainsRefs(naming, project)) rewrite.note(["on"], NOTES.otherRefNames);
}

export function workflowName(label: string, name: string): string {
  return `${label} / ${name}`;
}

export function separateConcurrency(owner: YamlMap, label: string): void {
  const [parent, key] = isMap(owner.concurrency) ? [owner.concurrency, "group"] : [owner, "concurrency"];
  const group = asText(parent[key]);
  // The workflow's name has the label in it already.
  if (group && !/\$\{\{\s*github\.workflow\s*\}\}/.test(group)) parent[key] = `${label}/${group}`;
}

async function moveCall(job: YamlMap, id: string, rewrite: Rewrite, neighbours: Neighbours): Promise<void> {
  const uses = asText(job.uses);
  const at = ["jobs", id, "uses"];
  if (!uses.startsWith("./")) return rewrite.note(at, NOTES.remoteWorkflow(parseUses(uses).action));
  const files = await neighbours.call(uses.slice(2));
  if (!files) throw new Unmovable("calls a workflow that could not be moved", at);
  job.uses = `./${files[0]}`;
  for (const file of files) rewrite.usedFiles.add(file);
}

function moveWorkflowRun(workflow: YamlMap, rewrite: Rewrite, neighbours: Neighbours): void {
  const at = ["on", "workflow_run", "workflows"];
  const names = readPatterns(rewrite, at)?.map((pattern) => {
    const name = literalOf(pattern) ?? pattern;
    const moved = neighbours.newNameOf(name) ?? neighbours.newNameOf(pattern);
    if (moved === undefined) rewrite.note(at, NOTES.unknownWorkflowRun);
    // These are patterns too. A name that only got the label keeps its escapes, and a wildcard stays within the project.
    return moved === undefined || moved === workflowName(rewrite.label, name)
      ? workflowName(rewrite.label, pattern)
      : moved;
  });
  if (names) asMap(eventsOf(workflow).workflow_run).workflows = names;
}
