import { posix } from "node:path";
import { append } from "../../../lib/collections.js";
import { isWithin, joinPath, relativeTo } from "../../../lib/text/paths.js";
import { asList, asMap, asText, isMap, setKey, type YamlMap, type YamlPath } from "../yaml/yaml-file.js";
import { moveInputs } from "./action-inputs.js";
import { CHECKOUT_ACTIONS, moveCheckout } from "./checkout.js";
import { expressionText, mapAllExpressions } from "./expressions.js";
import { moveGlob, movePath, type Workspace, workspacePaths } from "./move-path.js";
import { NOTES } from "./notes.js";
import { actionOf, stepsOf, usesLocal } from "./parts.js";
import type { Rewrite } from "./placement.js";

const WORKING_DIRECTORY = "working-directory";
const HASH_FILES = /\bhashFiles\s{0,9}\(((?:'[^']{0,999}'|[^'()]){0,999})(\)?)/gi;

/** Makes a job's steps work in the project's folder. Until the repository is checked out there is no such folder. */
export async function moveJobSteps(workflow: YamlMap, job: YamlMap, at: YamlPath, rewrite: Rewrite): Promise<void> {
  const start = { dir: rewrite.project.dir, checkout: undefined, valuesOf: valuesIn(workflow, job) };
  const scripts = (await moveSteps(job, at, start, rewrite)).filter(({ step }) => !step[WORKING_DIRECTORY]);

  // The runner takes a job's `defaults.run` in place of the workflow's, so the shell must come along.
  const ownDefaults = asMap(job.defaults).run;
  const defaults = asMap(ownDefaults ?? asMap(workflow.defaults).run);
  const old = asText(defaults[WORKING_DIRECTORY]) || ".";
  const folders = scripts.map(({ workspace }) => {
    const moved = movePath(old, workspace);
    if (moved === undefined) rewrite.note([...(ownDefaults ? at : []), "defaults"], NOTES.unmovedPath);
    return moved ?? old;
  });
  const usual = folders.find((folder) => folder !== old);
  if (usual === undefined) return;
  setKey(job, "defaults", { ...asMap(job.defaults), run: { ...defaults, [WORKING_DIRECTORY]: usual } }, ["steps"]);
  for (const [index, { step }] of scripts.entries())
    if (folders[index] !== usual) step[WORKING_DIRECTORY] = folders[index]!;
}

/** A composite action has no `defaults`, and ignores those of the job. */
export async function moveCompositeSteps(action: YamlMap, rewrite: Rewrite): Promise<void> {
  const start = { dir: rewrite.project.dir, checkout: "", valuesOf: () => undefined };
  for (const { step, workspace } of await moveSteps(asMap(action.runs), ["runs"], start, rewrite))
    step[WORKING_DIRECTORY] ??= movePath(".", workspace)!;
}

/** A step that runs a script, with the workspace as it is then. */
type Script = { readonly step: YamlMap; readonly workspace: Workspace };

async function moveSteps(parent: YamlMap, parentAt: YamlPath, start: Workspace, rewrite: Rewrite): Promise<Script[]> {
  const scripts = [];
  let workspace = start;
  let conditionalCheckout: { at: YamlPath; condition: string } | undefined;
  for (const [index, step] of asList(parent.steps).entries()) {
    if (!isMap(step)) continue;
    const at = [...parentAt, "steps", index];
    if (workspace.checkout !== undefined) moveHashFiles(step, at, workspace, rewrite);
    if (CHECKOUT_ACTIONS.includes(actionOf(step))) {
      if (workspace.checkout === undefined && step.if) conditionalCheckout = { at, condition: asText(step.if) };
      workspace = { ...workspace, checkout: moveCheckout(step, at, workspace, rewrite) };
    } else if (usesLocal(step)) await moveLocalAction(step, at, workspace, rewrite);
    else if (asText(step.uses)) moveInputs(step, at, workspace, rewrite);
    else {
      scripts.push({ step, workspace });
      if (conditionalCheckout && !asText(step.if).includes(conditionalCheckout.condition))
        rewrite.note([...conditionalCheckout.at, "if"], NOTES.conditionalCheckout);
      const folder = asText(step[WORKING_DIRECTORY]);
      const moved = folder && (workspacePaths(folder, workspace, rewrite)?.[0] ?? movePath(folder, workspace));
      if (moved === undefined) rewrite.note([...at, WORKING_DIRECTORY], NOTES.unmovedPath);
      else if (moved !== folder) step[WORKING_DIRECTORY] = moved;
    }
  }
  return scripts;
}

async function moveLocalAction(step: YamlMap, at: YamlPath, workspace: Workspace, rewrite: Rewrite): Promise<void> {
  const folder = asText(step.uses).replace(/^\.\/|\/$/g, "");
  const { checkout, dir } = workspace;
  const copy = checkout === "" ? await rewrite.copyAction(folder) : undefined;
  if (copy) {
    step.uses = `./${posix.dirname(copy[0]!)}`;
    for (const file of copy) rewrite.usedFiles.add(file);
    return;
  }
  if (checkout !== undefined && isWithin(folder, checkout))
    step.uses = `./${joinPath(joinPath(checkout, dir), relativeTo(folder, checkout))}`;
  rewrite.note([...at, "uses"], NOTES.localAction);
}

function moveHashFiles(step: YamlMap, at: YamlPath, workspace: Workspace, rewrite: Rewrite): void {
  mapAllExpressions(step, at, (expression, path) =>
    expression.replace(HASH_FILES, (call, list: string, end: string) => {
      if (!end || /[^\s,]/.test(list.replace(/'[^']*'/g, ""))) {
        rewrite.note(path, NOTES.unmovedPath);
        return call;
      }
      return call.replace(/'((?:[^']|'')*)'/g, (literal, pattern: string) => {
        const old = pattern.replaceAll("''", "'");
        const moved = workspacePaths(old, workspace, rewrite) ?? [moveGlob(old, workspace)];
        return moved.map((each) => (each === undefined ? literal : expressionText(each))).join(", ");
      });
    }),
  );
}

function valuesIn(workflow: YamlMap, job: YamlMap): Workspace["valuesOf"] {
  const matrix = asMap(asMap(job.strategy).matrix);
  const contexts = {
    // An `include` that is an expression can add any value.
    matrix: typeof matrix.include === "string" ? [] : [matrix, ...asList(matrix.include)],
    env: [workflow, job, ...stepsOf(job)].map(({ env }) => env),
  };
  const values = new Map<string, string[]>();
  for (const [context, maps] of Object.entries(contexts))
    for (const [key, value] of maps.flatMap((map) => Object.entries(asMap(map))))
      for (const each of asList(value)) append(values, `${context}.${key}`, asText(each));
  return (expression) => values.get(expression);
}
