import { posix } from "node:path";
import { isWithin, joinPath, relativeTo } from "../../../lib/text/paths.js";
import type { Placement } from "./placement.js";

/** What a job's workspace holds at one of its steps. */
export interface Workspace {
  /** The project's folder in the monorepo. */
  readonly dir: string;
  /** Where the repository is checked out, with "" for the workspace itself. Undefined if it is not. */
  readonly checkout: string | undefined;
  /** All that an expression such as `matrix.folder` can stand for, if the workflow says so. */
  readonly valuesOf: (expression: string) => string[] | undefined;
}

const WORKSPACE = /^\$\{\{\s*github\.workspace\s*\}\}(?:[/\\]|$)/;
const ABSOLUTE =
  /^([/\\~%]|[a-z]:|[a-z][\w+-]{0,20}:\/\/|\$[a-z_]|\$\{[a-z_]|\$\{\{\s*(runner\.(temp|tool_cache)|github\.action_path)\b)/i;

export function startsAtWorkspace(path: string): boolean {
  return WORKSPACE.test(path.replace(/^!/, ""));
}

/** Where a path of the old workspace is in the new one. Undefined if that depends on what an expression comes to. */
export function movePath(path: string, workspace: Workspace): string | undefined {
  const { dir, checkout } = workspace;
  if (checkout === undefined || ABSOLUTE.test(path)) return path;
  const [anchor] = WORKSPACE.exec(path) ?? [];
  const relative = path.slice(anchor?.length).replace(/^\.([/\\]+|$)/, "");
  if (!anchor && path.startsWith("${{") && (checkout === "" || !isWithin(relative, checkout))) {
    const values = workspace.valuesOf(/^\$\{\{([^}]*)\}\}/.exec(path)?.[1]?.trim() ?? "");
    if (values?.every((value) => ABSOLUTE.test(value))) return path;
    if (checkout !== "" || !values?.every((value) => !ABSOLUTE.test(value) && /^[^$]+$/.test(value))) return undefined;
  }
  if (!isWithin(relative, checkout)) return path;
  const joined = joinPath(joinPath(checkout, dir), relativeTo(relative, checkout));
  const moved = joined.includes("${{") ? joined : posix.normalize(joined);
  if (anchor) return `${anchor.replace(/[/\\]$/, "")}/${moved}`;
  // At the start of a path, these would mean the home folder, an exclusion, a comment or an option.
  return /^[~!#-]/.test(moved) ? `./${moved}` : moved;
}

/** The same for a pattern of the kind that `hashFiles` and GitHub's own actions take. */
export function moveGlob(pattern: string, workspace: Workspace): string | undefined {
  const negation = pattern.startsWith("!") ? "!" : "";
  // A backslash would be a separator on Windows, so brackets do the escaping.
  const dir = workspace.dir.replace(/[*?[]/g, "[$&]");
  const moved = movePath(pattern.slice(negation.length), { ...workspace, dir });
  return moved && negation + moved;
}

/**
 * A workspace keeps its lock file, and perhaps its build folder, at the root and not in the members. For a path or a
 * pattern that names one of those, this gives the patterns that lead there. For any other it gives undefined.
 */
export function workspacePaths(path: string, workspace: Workspace, { workspaces }: Placement): string[] | undefined {
  if (workspace.checkout !== "") return undefined;
  const bare = path.replace(/^!?(\.\/|\$\{\{\s*github\.workspace\s*\}\}\/)?/, "");
  if (workspaces.some(({ buildFolder }) => buildFolder && isWithin(bare, buildFolder))) return [path];
  const name = path.replace(/^(\.|\*\*)\//, "");
  const lockFile = workspaces.find(({ replacedLockFiles }) => replacedLockFiles?.includes(name))?.lockFile;
  if (lockFile === undefined) return undefined;
  // Packages further down in the folder may still have lock files of their own.
  return path.startsWith("**/") ? [lockFile, moveGlob(path, workspace)!] : [lockFile];
}
