import { posix } from "node:path";
import type { TodoItem } from "../../../core/report/report.js";
import { isWithin, joinPath, relativeTo } from "../../../lib/text/paths.js";
import { unreadableItem } from "../model/items.js";
import type { Hoisted, RootFile } from "../model/root-file.js";
import type { Project, Tip } from "../model/tip.js";
import { readYamlFile } from "../yaml/read-yaml.js";
import { asMap, asText, isMap } from "../yaml/yaml-file.js";
import { groupCopies, keepOnce } from "./keep-once.js";
import { ACTIONS_FOLDER, LocalActions } from "./local-actions.js";
import { workflowName } from "./move-workflow.js";
import { Names } from "./names.js";
import { placementsOf } from "./placement.js";
import { moveProjectWorkflows, type Workflow } from "./project-workflows.js";
import { reviewRootWorkflow } from "./root-source.js";
import { SourceFile } from "./source-file.js";
import { eventsOf } from "./triggers.js";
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
  for (const placement of await placementsOf(tip, (project) => workflowPaths(project).length > 0)) {
    const actions = new LocalActions(tip, placement, actionNames);
    projects.push({ ...placement, actions, workflows: await readWorkflows(tip, placement.project, actions, items) });
  }
  const groups = groupCopies(
    projects.flatMap(({ workflows }) => workflows),
    rootFiles.length > 0 ? [] : await purposesAtRoot(tip),
  );

  const files: RootFile[] = [];
  for (const { project, label, actions, workflows } of projects) {
    if (project.dir === "") {
      items.push(...workflows.flatMap(({ source, rewrite }) => reviewRootWorkflow(source, rewrite)));
      continue;
    }
    const own = workflows
      .filter(({ purpose }) => purpose === undefined)
      .map((workflow) => ({ ...workflow, path: newPath(`${label}-`, workflow.oldPath) }));
    const newNames = new Map([
      ...groups.flatMap((copies) =>
        copies.filter((copy) => workflows.includes(copy)).map(({ oldName }) => [oldName, copies[0]!.oldName] as const),
      ),
      ...own.map(
        ({ oldName, oldPath, path }) => [oldName, oldName === oldPath ? path : workflowName(label, oldName)] as const,
      ),
    ]);
    const moved = await moveProjectWorkflows(own, newNames);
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
  for (const path of workflowPaths({ files: [...tip.files] })) {
    const file = await readYamlFile(tip, path);
    const purpose = "root" in file ? purposeOf(asMap(file.root.value)) : undefined;
    if (purpose !== undefined) purposes.push(purpose);
  }
  return purposes;
}

function workflowPaths({ files }: Pick<Project, "files">): string[] {
  return files.filter((path) => /^\.github\/workflows\/[^/]+\.ya?ml$/.test(path));
}

/** Adds those that cannot be read to `items`. */
async function readWorkflows(
  tip: Tip,
  project: Project,
  actions: LocalActions,
  items: TodoItem[],
): Promise<Workflow[]> {
  const workflows: Workflow[] = [];
  for (const oldPath of workflowPaths(project)) {
    const source = await SourceFile.read(tip, project.name, joinPath(project.dir, oldPath));
    if (!(source instanceof SourceFile)) {
      items.push(source);
      continue;
    }
    const value = asMap(source.yaml.root.value);
    const jobs = Object.values(asMap(value.jobs));
    if (jobs.length > 0 && jobs.every(isMap) && Object.keys(eventsOf(value)).length > 0)
      workflows.push({
        source,
        oldPath,
        oldName: asText(value.name) || oldPath,
        purpose: purposeOf(value),
        rewrite: actions.rewriteOf(source),
      });
    else
      items.push(unreadableItem(project.name, source.path, { problem: 'lacks the "on" or the "jobs" of a workflow' }));
  }
  return workflows;
}
