import { posix } from "node:path";
import { append } from "../../../lib/collections.js";
import { isWithin, joinPath, relativeTo } from "../../../lib/text/paths.js";
import { asList, asMap, asText, setKey, type YamlMap, type YamlPath } from "../yaml/yaml-file.js";
import { moveInputs } from "./action-inputs.js";
import { CHECKOUT_ACTIONS, moveCheckout } from "./checkout.js";
import { expressionText, mapAllExpressions } from "./expressions.js";
import { moveGlob, movePath, type Workspace, workspacePaths } from "./move-path.js";
import { NOTES } from "./notes.js";
import { actionOf, localUseOf, membersOf, stepsOf, usesLocal } from "./parts.js";
import type { Rewrite } from "./placement.js";

const WORKING_DIRECTORY = "working-directory";
const HASH_FILES = /\bhashFiles\s{0,9}\(((?:'[^']{0,999}'|[^'()]){0,999})(\)?)/gi;

/** Makes a job's steps work in the project's folder. Until the repository is checked out there is no such folder. */
export async function moveJobSteps(workflow: YamlMap, job: YamlMap, at: YamlPath, rewrite: Rewrite): Promise<void> {
  const start = { dir: rewrite.project.dir, checkout: undefined, valuesOf: valuesIn(workflow, job) };
  const scripts = (await moveSteps(job, at, start, rewrite)).scripts.filter(({ step }) => !step[WORKING_DIRECTORY]);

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

/** A composite action has no `defaults`, and ignores those of the job. This returns the checkout after its steps. */
export async function moveCompositeSteps(action: YamlMap, checkout: Checkout, rewrite: Rewrite): Promise<Checkout> {
  const start = { dir: rewrite.project.dir, checkout, valuesOf: () => undefined };
  moveHashFiles(asMap(action.inputs), ["inputs"], start, rewrite);
  const { scripts, end } = await moveSteps(asMap(action.runs), ["runs"], start, rewrite);
  for (const { step, workspace } of scripts) step[WORKING_DIRECTORY] ??= movePath(".", workspace)!;
  return end;
}

type Checkout = Workspace["checkout"];
/** A step that runs a script, with the workspace as it is then. */
type Script = { readonly step: YamlMap; readonly workspace: Workspace };

async function moveSteps(
  parent: YamlMap,
  parentAt: YamlPath,
  start: Workspace,
  rewrite: Rewrite,
): Promise<{ scripts: Script[]; end: Checkout }> {
  const scripts = [];
  let workspace = start;
  let conditionalCheckout: { at: YamlPath; condition: string } | undefined;
  // The steps that run beside a checkout do not find its folders yet.
  let latest = { checkout: start.checkout, id: "", isDone: true };
  for (const [index, group] of asList(parent.steps).map(asMap).entries()) {
    for (const [step, at] of membersOf(group, [...parentAt, "steps", index])) {
      moveHashFiles(step, at, workspace, rewrite);
      const checkout = await moveStep(step, at, workspace, rewrite);
      if (checkout !== workspace.checkout) {
        if (workspace.checkout === undefined && step.if) conditionalCheckout = { at, condition: asText(step.if) };
        latest = { checkout, id: asText(step.id), isDone: !group.background };
      }
      if ("wait-all" in step || asList(step.wait).includes(latest.id)) latest.isDone = true;
      if (step.run === undefined) continue;
      scripts.push({ step, workspace });
      if (conditionalCheckout && !asText(step.if).includes(conditionalCheckout.condition))
        rewrite.note([...conditionalCheckout.at, "if"], NOTES.conditionalCheckout);
    }
    if (latest.isDone) workspace = { ...workspace, checkout: latest.checkout };
  }
  return { scripts, end: latest.checkout };
}

/** Returns where the repository is checked out once the step has ended. */
async function moveStep(step: YamlMap, at: YamlPath, workspace: Workspace, rewrite: Rewrite): Promise<Checkout> {
  if (CHECKOUT_ACTIONS.includes(actionOf(step))) return moveCheckout(step, at, workspace, rewrite);
  if (usesLocal(step)) return moveLocalAction(step, at, workspace, rewrite);
  if (asText(step.uses)) moveInputs(step, at, workspace, rewrite);
  const folder = asText(step[WORKING_DIRECTORY]);
  const moved = folder && (workspacePaths(folder, workspace, rewrite)?.[0] ?? movePath(folder, workspace));
  if (moved === undefined) rewrite.note([...at, WORKING_DIRECTORY], NOTES.unmovedPath);
  else if (moved !== folder) step[WORKING_DIRECTORY] = moved;
  return workspace.checkout;
}

async function moveLocalAction(step: YamlMap, at: YamlPath, workspace: Workspace, rewrite: Rewrite): Promise<Checkout> {
  const { start, path } = localUseOf(step)!;
  const { checkout, dir } = workspace;
  const root = start === "$/" ? "" : checkout;
  const copy = root === "" ? await rewrite.copyAction(path, checkout) : undefined;
  if (copy) {
    step.uses = start + posix.dirname(copy.files[0]!);
    for (const file of copy.files) rewrite.usedFiles.add(file);
    return copy.checkout;
  }
  if (root !== undefined && isWithin(path, root))
    step.uses = start + joinPath(joinPath(root, dir), relativeTo(path, root));
  rewrite.note([...at, "uses"], NOTES.localAction);
  if (start === "$/" && checkout === undefined) rewrite.note([...at, "uses"], NOTES.hiddenCheckout);
  return checkout;
}

function moveHashFiles(step: YamlMap, at: YamlPath, workspace: Workspace, rewrite: Rewrite): void {
  if (workspace.checkout === undefined) return;
  mapAllExpressions(step, at, (expression, path) =>
    expression.replace(HASH_FILES, (call, list: string, end: string) => {
      if (!end || /[^\s,]/.test(list.replace(/'[^']*'/g, ""))) {
        rewrite.note(path, NOTES.unmovedPath);
        return call;
      }
      return call.replace(/'((?:[^']|'')*)'/g, (literal, pattern: string) => {
        if (pattern.toLowerCase() === "--follow-symbolic-links") return literal;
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
