import type { ActionUse, PathInput } from "../model/actions.js";
import { asMap, asText, setKey, type YamlMap, type YamlPath } from "../yaml/yaml-file.js";
import { DOCKER_BUILD, GIT_CONTEXT, KNOWN_ACTIONS } from "./known-actions.js";
import { moveGlob, movePath, startsAtWorkspace, type Workspace, workspacePaths } from "./move-path.js";
import { NOTES } from "./notes.js";
import { actionOf } from "./parts.js";
import { mapPaths } from "./path-lists.js";
import type { Rewrite } from "./placement.js";
import { isUnknownPath } from "./unknown-inputs.js";

/** Other makers' actions may hand an input to a shell or split it, so they are given only folders like these. */
const PLAIN_FOLDER = /^[\p{L}\p{N}_.@/-]+$/u;

/** Moves the paths in the inputs of a step that uses an action of another repository. */
export function moveInputs(step: YamlMap, at: YamlPath, workspace: Workspace, rewrite: Rewrite): void {
  const action = actionOf(step);
  const known = KNOWN_ACTIONS.get(action);
  if (!known) return rewrite.note([...at, "uses"], NOTES.unknownAction(action));
  if (known.onePerRepository) rewrite.note([...at, "uses"], NOTES.onePerRepository(action));

  const inputs = asMap(step.with);
  if (action.startsWith("actions/cache")) separateCache(inputs, at, workspace, rewrite);
  // GitHub ignores case in the names of inputs.
  const keyOf = (name: string): string => Object.keys(inputs).find((key) => key.toLowerCase() === name) ?? name;
  const given = new Map(Object.entries(inputs).map(([key, value]) => [key.toLowerCase(), asText(value)]));
  const list = (name: string, note = NOTES.unmovedPath): void => rewrite.note([...at, "with", keyOf(name)], note);
  const { files } = rewrite.project;
  const version = asText(step.uses).trim().split("@")[1] ?? "";
  const use: ActionUse = { input: (name) => given.get(name) ?? "", file: (path) => files.includes(path), version };

  if (action === DOCKER_BUILD && GIT_CONTEXT.test(use.input("context"))) {
    const folder = use.input("context").split(":")[1];
    if (!PLAIN_FOLDER.test(workspace.dir)) list("context");
    else inputs[keyOf("context")] = `{{defaultContext}}:${workspace.dir}${folder ? `/${folder}` : ""}`;
  }
  if (workspace.checkout !== undefined) {
    const caveat = known.caveat?.(use);
    if (caveat) rewrite.note([...at, "uses"], caveat);
    for (const [name, value] of given)
      if (known.opaque?.includes(name) && !/^(false)?$/.test(value)) list(name);
      else if (isUnknownPath([name, value], known, workspace, files)) list(name, NOTES.unknownInput(name, action));
    for (const [name, input] of Object.entries(known.paths ?? {})) {
      const { form, fallback, isNested = () => false } = input;
      const old = use.input(name) || (typeof fallback === "function" ? fallback(use) : fallback);
      if (old === undefined) continue;
      const nested = isNested(use);
      const moved = mapPaths(old, form, (path) => {
        if (nested && !startsAtWorkspace(path)) return path;
        const each = moveItem(path, input, action, workspace, rewrite);
        if (each === path || (each !== undefined && (nested !== undefined || startsAtWorkspace(path)))) return each;
        list(name);
        return path;
      });
      if (moved !== old) inputs[keyOf(name)] = moved;
    }
  }
  if (Object.keys(inputs).length > 0) setKey(step, "with", inputs);
}

/** One path of an input in the new workspace. Undefined if it cannot be moved safely. */
function moveItem(
  path: string,
  { form, except }: PathInput,
  action: string,
  workspace: Workspace,
  rewrite: Rewrite,
): string | undefined {
  if (except?.test(path)) return path;
  if (/^\.\/?$/.test(path) && rewrite.workspaces.some(({ foundBy }) => foundBy?.includes(action))) return path;
  // Some actions read a list with commas as CSV, and others take the quotes for a part of the name.
  if (form === "commas" && path.includes('"')) return undefined;
  const isSafe = PLAIN_FOLDER.test(workspace.dir) || (action.startsWith("actions/") && form !== "commas");
  const isGlob = form === "globs" || form === "commas";
  const atRoot = workspacePaths(path, workspace, rewrite);
  if (atRoot) return isGlob && isSafe ? atRoot.join(form === "globs" ? "\n" : ",") : atRoot[0]!;
  const moved = isGlob ? moveGlob(path, workspace) : movePath(path, workspace);
  return isSafe || moved === path ? moved : undefined;
}

/** All workflows of a repository share their caches, by key. */
function separateCache(inputs: YamlMap, at: YamlPath, workspace: Workspace, rewrite: Rewrite): void {
  for (const name of ["key", "restore-keys"]) {
    // A key that comes from an earlier step of this action has the prefix already.
    const prefix = (key: string): string => (/outputs\.cache-\w+-key/.test(key) ? key : `${rewrite.label}/${key}`);
    if (asText(inputs[name])) inputs[name] = mapPaths(asText(inputs[name]), "globs", prefix);
  }
  for (const { movedCache } of rewrite.workspaces)
    if (movedCache?.pattern.test(asText(inputs.path))) rewrite.note([...at, "with", "path"], movedCache.note);
  // A cache is found only under the very paths that it was saved with, and those of jobs with a checkout move.
  const paths = asText(inputs.path).match(/\S.*/g) ?? [];
  const wouldMove = (path: string): boolean => moveGlob(path, { ...workspace, checkout: "" }) !== path;
  if (workspace.checkout === undefined && paths.some(wouldMove))
    rewrite.note([...at, "with", "path"], NOTES.cacheWithoutCheckout);
}
