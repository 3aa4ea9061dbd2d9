import { isWithin } from "../../../lib/text/paths.js";
import { moveGlob, type Workspace } from "./move-path.js";
import type { Placement } from "./placement.js";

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
