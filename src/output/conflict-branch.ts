import { HEADS } from "../git/refs.js";

/** The branch on which a source's new commits wait when they conflict. What a ref name cannot hold becomes a dash. */
export function conflictBranch(sourceName: string): string {
  return `${HEADS}merge-repos/${sourceName.replace(/[\0-\x20~^:?*[\\]|^\.|\.(?=\.|lock$|$)|@(?=\{)/g, "-")}`;
}
