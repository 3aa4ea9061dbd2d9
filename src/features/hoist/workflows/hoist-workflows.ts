import { posix } from "node:path";
import type { TodoItem } from "../../../core/report/report.js";
import { isWithin, relativeTo } from "../../../lib/text/paths.js";
import type { Hoisted, RootFile } from "../model/root-file.js";
import { textOrEmpty, type Tip } from "../model/tip.js";
import { mapIn } from "../yaml/read-yaml.js";
import { asMap, asText, isMap, type YamlMap } from "../yaml/yaml-file.js";
import { groupCopies, keepOnce } from "./keep-once.js";
import { ACTIONS_FOLDER, LocalActions } from "./local-actions.js";
import { moveWorkflows, type Workflow, workflowName } from "./move-workflow.js";
import { Names } from "./names.js";
import { eventsOf } from "./parts.js";
import { placementsOf, type Rewrite } from "./placement.js";
import { reviewRootWorkflow } from "./root-source.js";
import { SourceFile } from "./source-file.js";
import { purposeOf } from "./whole-repository.js";

const FOLDER = ".github/workflows";

/** Gives each project's GitHub Actions workflows a place at the root, which is the only one where they run. */
export async function hoistWorkflows(tip: Tip): Promise<Hoisted> {
  const items: TodoItem[] = [];
  const rootFiles = tip.projects.find(({ dir }) => dir === "")?.files ?? [];
  const [fileNames, actionNames] = [namesIn(FOLDER, rootFiles), namesIn(ACTIONS_FOLDER, rootFiles)];
  const newPath = (prefix: string, oldPath: string): string => {
    const { name, ext } = posix.parse(oldPath);
    return `${FOLDER}/${fileNames.take(prefix + name, ext)}`;
  };

  const projects = [];
  for (const placement of await placementsOf(tip, ({ files }) => workflowPaths(files).length > 0)) {
    const actions = new LocalActions(tip, placement, actionNames);
    const workflows: Workflow[] = [];
    for (const oldPath of workflowPaths(placement.project.files)) {
      const source = await SourceFile.read(tip, placement.project, oldPath, checkWorkflow);
      if (source instanceof SourceFile) workflows.push(toWorkflow(source, oldPath, actions.rewriteOf(source)));
      else items.push(source);
    }
    projects.push({ ...placement, actions, workflows });
  }
  const all = projects.flatMap(({ workflows }) => workflows);
  const groups = groupCopies(all, rootFiles.length > 0 ? [] : await purposesAtRoot(tip));

  const files: RootFile[] = [];
  for (const { project, label, actions, workflows } of projects) {
    if (project.dir === "") {
      items.push(...workflows.flatMap(reviewRootWorkflow));
      continue;
    }
    const own = workflows
      .filter(({ purpose }) => purpose === undefined)
      .map((workflow) => ({ ...workflow, path: newPath(`${label}-`, workflow.oldPath) }));
    const newNames = new Map<string, string>();
    for (const copies of groups)
      for (const copy of copies) if (copy.project === project) newNames.set(copy.oldName, copies[0]!.oldName);
    for (const { oldName, oldPath, path } of own)
      newNames.set(oldName, oldName === oldPath ? path : workflowName(label, oldName));
    const moved = await moveWorkflows(own, newNames);
    files.push(...moved.files, ...actions.files);
    items.push(...moved.items);
  }
  const kept = await keepOnce(groups, (oldPath) => newPath("", oldPath));
  return { files: [...files, ...kept.files], items: [...items, ...kept.items] };
}

/** The names in a folder that a source at the root does not use. */
function namesIn(folder: string, rootFiles: readonly string[]): Names {
  const inside = rootFiles.filter((path) => isWithin(path, folder));
  return new Names(inside.flatMap((path) => relativeTo(path, folder).split("/", 1)));
}

/** What the workflows that people have put at the root already do for the whole repository. */
async function purposesAtRoot(tip: Tip): Promise<string[]> {
  const purposes: string[] = [];
  for (const path of workflowPaths([...tip.files])) {
    const purpose = purposeOf(await mapIn(textOrEmpty(await tip.read(path))));
    if (purpose) purposes.push(purpose);
  }
  return purposes;
}

function workflowPaths(files: readonly string[]): string[] {
  return files.filter((path) => /^\.github\/workflows\/[^/]+\.ya?ml$/.test(path));
}

function checkWorkflow(value: YamlMap): string | undefined {
  const jobs = Object.values(asMap(value.jobs));
  const isWorkflow = jobs.length > 0 && jobs.every(isMap) && Object.keys(eventsOf(value)).length > 0;
  return isWorkflow ? undefined : 'lacks the "on" or the "jobs" of a workflow';
}

function toWorkflow(source: SourceFile, oldPath: string, rewrite: Rewrite): Workflow {
  const value = source.copy();
  return { ...rewrite, source, oldPath, oldName: asText(value.name) || oldPath, purpose: purposeOf(value) };
}
