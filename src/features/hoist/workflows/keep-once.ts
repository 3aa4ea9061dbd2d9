import { isDeepStrictEqual } from "node:util";
import type { TodoItem } from "../../../core/report/report.js";
import { groupBy } from "../../../lib/collections.js";
import type { Hoisted, RootFile } from "../model/root-file.js";
import { asList, asMap, asText, type YamlMap } from "../yaml/yaml-file.js";
import { isNegated } from "./filter-pattern.js";
import { KNOWN_ACTIONS } from "./known-actions.js";
import { noteManualSteps } from "./manual-steps.js";
import { separateConcurrency, type Workflow, workflowName } from "./move-workflow.js";
import { NOTES, Unmovable } from "./notes.js";
import { actionOf, allStepsOf, eventsOf, jobsOf, placedSteps } from "./parts.js";
import { refuseExpression, type Rewrite } from "./placement.js";
import { moveAllRefComparisons } from "./ref-comparisons.js";
import { moveBranchFilters, readPatterns } from "./triggers.js";
import { COMPANIONS, configOf, covers, isAboutRepository, settingsOf } from "./whole-repository.js";

/** Makes one root workflow from the first of each group of copies. That of a source at the root is there already. */
export async function keepOnce(groups: readonly Workflow[][], newPath: (oldPath: string) => string): Promise<Hoisted> {
  const files: RootFile[] = [];
  const items: TodoItem[] = [];
  const names = new Set<string>();
  for (const copies of groups) {
    const kept = copies[0]!;
    const { source, label, oldPath, oldName } = kept;
    const path = isAtRoot(kept) ? oldPath : newPath(oldPath);
    const workflow = source.copy();
    const others = copies.slice(1).filter((copy) => !isAtRoot(copy));
    const differing = others.filter((copy) => differs(copy, workflow));
    for (const copy of differing) copy.note(["jobs"], NOTES.droppedCopy(path));
    const dropped = differing.flatMap((copy) => copy.source.items);
    if (names.has(oldName) && workflow.name) workflow.name = workflowName(label, oldName);
    separateConcurrency(workflow, label);
    names.add(oldName);
    if (isAtRoot(kept)) {
      items.push(...dropped);
      continue;
    }
    try {
      widenWorkflow(workflow, kept);
      for (const copy of others) addBranches(workflow, copy);
      const file = await source.generate(path, workflow, ["It is about the whole repository, so it is kept once."]);
      files.push({ ...file, items: [...source.items, ...dropped] });
    } catch (error) {
      items.push(source.refusal(error), ...dropped);
    }
  }
  return { files, items };
}

const isAtRoot = ({ project }: Workflow): boolean => project.dir === "";

/** Groups the workflows about the whole repository, with the one to keep first. Those for a purpose in `served` drop out. */
export function groupCopies(workflows: readonly Workflow[], served: readonly string[]): Workflow[][] {
  const breadth = ({ purpose }: Workflow): number => purpose!.split(" ").length;
  const copies = workflows
    .filter(({ purpose }) => purpose !== undefined && !served.some((each) => covers(each, purpose)))
    .sort((a, b) => Number(isAtRoot(b)) - Number(isAtRoot(a)) || breadth(b) - breadth(a));
  return [...groupBy(copies, (copy) => copies.find(({ purpose }) => covers(purpose!, copy.purpose!))).values()];
}

/** Changes a workflow so that it serves the whole monorepo. */
function widenWorkflow(workflow: YamlMap, rewrite: Rewrite): void {
  noteManualSteps(workflow, { ...rewrite, workspaces: [] });
  moveAllRefComparisons(workflow, rewrite);
  for (const [name, event] of moveBranchFilters(workflow, rewrite))
    for (const key of ["paths", "paths-ignore"]) {
      const patterns = readPatterns(rewrite, ["on", name, key]) ?? [];
      if (patterns.every((pattern) => /^!?(\*\*|\.github\/)/.test(pattern))) continue;
      // These name places in one project.
      delete event[key];
      if (Object.keys(event).length === 0) eventsOf(workflow)[name] = null;
    }
  for (const [id, job] of jobsOf(workflow))
    for (const [step, at] of placedSteps(job.steps, ["jobs", id, "steps"])) {
      if (/\bgh pr (merge|review)\b/.test(asText(step.run))) rewrite.note(at, NOTES.botForAll);
      const config = configOf(step, rewrite.project);
      if (config) {
        refuseExpression(rewrite);
        step.with = { ...asMap(step.with), ...config };
        rewrite.note(at, NOTES.wholeRepositoryConfig);
      } else if (mayReadProject(step)) rewrite.note(at, NOTES.wholeRepositoryStep);
    }
}

/** A config file is about its own project's paths, so no other copy stands in for one that has it. */
function differs({ source, project }: Workflow, kept: YamlMap): boolean {
  const copy = source.copy();
  const hasConfigFile = allStepsOf(copy).some((step) => configOf(step, project));
  return hasConfigFile || !isDeepStrictEqual(settingsOf(copy), settingsOf(kept));
}

function mayReadProject(step: YamlMap): boolean {
  const action = actionOf(step);
  if (action === "" || isAboutRepository(step) || COMPANIONS.test(action)) return false;
  const known = KNOWN_ACTIONS.get(action);
  return !known || Object.keys(known.paths ?? {}).some((name) => asMap(step.with)[name]);
}

/** Lets the kept workflow run for the branches of a copy too, where both lists only select. */
function addBranches(kept: YamlMap, copy: Workflow): void {
  try {
    for (const [name, { branches }] of moveBranchFilters(copy.source.copy(), copy)) {
      const event = asMap(eventsOf(kept)[name]);
      const both = [...asList(event.branches), ...asList(branches)].map(asText);
      if (event.branches && !both.some(isNegated)) event.branches = [...new Set(both)];
    }
  } catch (error) {
    // A fault in a copy is no reason to lose the kept workflow.
    if (!(error instanceof Unmovable)) throw error;
  }
}
