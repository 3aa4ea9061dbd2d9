import { LOCK_FILES } from "../packages/package-manager.js";
import { moveGlob, type Workspace } from "./move-path.js";
import { type Placement, workspaceOf } from "./placement.js";

const CARGO_TARGET = /^!?(\.\/|\$\{\{\s*github\.workspace\s*\}\}\/)?target(\/|$)/;

/**
 * A workspace keeps its lock file, and Cargo its build folder, at the root and not in the members. For a path or a pattern
 * that names one of those, this gives the patterns that lead there. For any other it gives undefined.
 */
export function workspacePaths(path: string, workspace: Workspace, placement: Placement): string[] | undefined {
  if (workspace.checkout !== "") return undefined;
  const [npm, cargo] = [workspaceOf(placement, "npm"), workspaceOf(placement, "cargo")];
  if (cargo && CARGO_TARGET.test(path)) return [path];
  const name = path.replace(/^(\.|\*\*)\//, "");
  // setup-node fails if its lock file is missing, so the folder's serves until people have committed one at the root.
  const isNodeLock = npm?.hasLockFile && Object.values(LOCK_FILES).some((names) => names.includes(name));
  const lockFile = isNodeLock ? npm.lockFile : name === cargo?.lockFile ? name : undefined;
  if (lockFile === undefined) return undefined;
  // Packages further down in the folder may still have lock files of their own.
  return path.startsWith("**/") ? [lockFile, moveGlob(path, workspace)!] : [lockFile];
}
