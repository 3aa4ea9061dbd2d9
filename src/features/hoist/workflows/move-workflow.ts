import type { TodoItem } from "../../../core/report/report.js";
import type { Hoisted, RootFile } from "../model/root-file.js";
import { asMap, asText, isMap, type YamlMap, type YamlPath } from "../yaml/yaml-file.js";
import { literalOf } from "./filter-pattern.js";
import { noteManualSteps } from "./manual-steps.js";
import { NOTES, Unmovable } from "./notes.js";
import { guardTagEvents } from "./own-tags.js";
import { actionOf, eventsOf, jobsOf, localUseOf, stepsOf } from "./parts.js";
import { type Generate, generateOnce, refuseExpression, type Rewrite } from "./placement.js";
import { moveAllRefComparisons } from "./ref-comparisons.js";
import { explainsRefs } from "./ref-naming.js";
import type { SourceFile } from "./source-file.js";
import { moveJobSteps } from "./steps.js";
import { moveTriggers, readPatterns } from "./triggers.js";

export interface Workflow extends Rewrite {
  readonly source: SourceFile;
  /** Its path and its name in its old repository. One without a name goes by its path. */
  readonly oldPath: string;
  readonly oldName: string;
  /** Undefined unless it is about the whole repository. */
  readonly purpose: string | undefined;
}

/** Generates the root workflows of one project. A called workflow comes before its caller, which cannot work without it. */
export async function moveWorkflows(
  workflows: readonly (Workflow & { path: string })[],
  newNames: ReadonlyMap<string, string>,
): Promise<Hoisted> {
  const files: RootFile[] = [];
  const items: TodoItem[] = [];
  const call: Generate = generateOnce(async (oldPath) => {
    const workflow = workflows.find((each) => each.oldPath === oldPath);
    if (!workflow) return undefined;
    const { source, path, usedFiles } = workflow;
    const value = source.copy();
    try {
      await moveJobs(value, workflow, call);
      moveTriggers(value, workflow, [path, ...usedFiles]);
      guardTagEvents(value, workflow);
      moveWorkflowRun(value, workflow, newNames);
      const events = eventsOf(value);
      if ((events.push || "release" in events) && !explainsRefs(workflow)) source.note(["on"], NOTES.otherRefNames);
      files.push(await source.generate(path, value));
      return [path, ...usedFiles];
    } catch (error) {
      items.push(source.refusal(error));
      return undefined;
    }
  });
  for (const { oldPath } of workflows) await call(oldPath);
  return { files, items };
}

async function moveJobs(workflow: YamlMap, rewrite: Rewrite, call: Generate): Promise<void> {
  refuseExpression(rewrite);
  noteManualSteps(workflow, rewrite);
  moveAllRefComparisons(workflow, rewrite);
  if (asText(workflow.name)) workflow.name = workflowName(rewrite.label, asText(workflow.name));
  separateConcurrency(workflow, rewrite.label);
  for (const [id, job] of jobsOf(workflow)) {
    if (job.uses) await moveCall(job, ["jobs", id, "uses"], rewrite, call);
    // Scorecard refuses to publish from a job that has `defaults`.
    else if (!stepsOf(job).some((step) => actionOf(step) === "ossf/scorecard-action"))
      await moveJobSteps(workflow, job, ["jobs", id], rewrite);
  }
}

export function workflowName(label: string, name: string): string {
  return `${label} / ${name}`;
}

/** All workflows of a repository share their concurrency groups, by name. */
export function separateConcurrency(workflow: YamlMap, label: string): void {
  for (const owner of [workflow, ...jobsOf(workflow).map(([, job]) => job)]) {
    const [parent, key] = isMap(owner.concurrency) ? [owner.concurrency, "group"] : [owner, "concurrency"];
    const group = asText(parent[key]);
    // The workflow's name has the label in it already.
    if (group && !/\$\{\{\s*github\.workflow\s*\}\}/.test(group)) parent[key] = `${label}/${group}`;
  }
}

async function moveCall(job: YamlMap, at: YamlPath, rewrite: Rewrite, call: Generate): Promise<void> {
  const local = localUseOf(job);
  if (!local) return rewrite.note(at, NOTES.remoteWorkflow(actionOf(job)));
  const files = await call(local.path);
  if (!files) throw new Unmovable("calls a workflow that could not be moved", at);
  job.uses = local.start + files[0]!;
  for (const file of files) rewrite.usedFiles.add(file);
}

function moveWorkflowRun(workflow: YamlMap, rewrite: Rewrite, newNames: ReadonlyMap<string, string>): void {
  const at = ["on", "workflow_run", "workflows"];
  const names = readPatterns(rewrite, at)?.map((pattern) => {
    const name = literalOf(pattern) ?? pattern;
    const moved = newNames.get(name) ?? newNames.get(pattern);
    if (moved === undefined) rewrite.note(at, NOTES.unknownWorkflowRun);
    // These are patterns too. A name that only got the label keeps its escapes, and a wildcard stays within the project.
    return moved === undefined || moved === workflowName(rewrite.label, name)
      ? workflowName(rewrite.label, pattern)
      : moved;
  });
  if (names) asMap(eventsOf(workflow).workflow_run).workflows = names;
}
