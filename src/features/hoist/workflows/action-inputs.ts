import type { ActionUse, PathInput } from "../model/actions.js";
import { asMap, asText, setKey, type YamlMap, type YamlPath } from "../yaml/yaml-file.js";
import { KNOWN_ACTIONS } from "./known-actions.js";
import { moveGlob, movePath, type Workspace, workspacePaths } from "./move-path.js";
import { NOTES } from "./notes.js";
import { actionOf } from "./parts.js";
import type { Rewrite } from "./placement.js";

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
  const isGiven = (name: string): boolean => asText(inputs[name]) !== "";
  const isSafe = action.startsWith("actions/") || PLAIN_FOLDER.test(workspace.dir);
  const version = asText(step.uses).trim().split("@")[1] ?? "";
  const use: ActionUse = { input: isGiven, file: (path) => rewrite.project.files.includes(path), version };

  if (action === "docker/build-push-action" && /^(\{\{defaultContext\}\}|$)/.test(asText(inputs.context))) {
    // Without a context it builds from the repository on GitHub, and `file` starts at that context.
    const folder = asText(inputs.context).split(":")[1];
    if (isSafe) inputs.context = `{{defaultContext}}:${workspace.dir}${folder ? `/${folder}` : ""}`;
    else rewrite.note([...at, "uses"], NOTES.unmovedPath);
  } else if (workspace.checkout !== undefined) {
    for (const name of (known.opaque ?? []).filter(isGiven)) rewrite.note([...at, "with", name], NOTES.unmovedPath);
    for (const [name, { form, fallback }] of Object.entries(known.paths ?? {})) {
      const old = asText(inputs[name]) || (typeof fallback === "function" ? fallback(use) : fallback);
      if (old === undefined) continue;
      if (old === "." && rewrite.workspaces.some(({ foundBy }) => foundBy?.includes(action))) continue;
      const moved = mapPaths(old, form, (path) => {
        const atRoot = workspacePaths(path, workspace, rewrite);
        if (atRoot) return form === "globs" && isSafe ? atRoot.join("\n") : atRoot[0]!;
        const each = form === "globs" ? moveGlob(path, workspace) : movePath(path, workspace);
        if (each !== undefined && (isSafe || each === path)) return each;
        rewrite.note([...at, "with", name], NOTES.unmovedPath);
        return path;
      });
      if (moved !== old) inputs[name] = moved;
    }
  }
  if (Object.keys(inputs).length > 0) setKey(step, "with", inputs);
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

/** Changes each path of a list, and keeps what is between them. */
function mapPaths(list: string, form: PathInput["form"], change: (path: string) => string): string {
  if (!form) return change(list.trim());
  const item = {
    globs: /\S.*/g,
    commas: /(?:\$\{\{[^}]{0,200}\}\}|[^,\s])(?:\$\{\{[^}]{0,200}\}\}|[^,\n])*/g,
    spaces: /(?:\$\{\{[^}]{0,200}\}\}|\S)+/g,
  }[form];
  return list.replace(item, (path) => (path.startsWith("#") ? path : change(path)));
}
