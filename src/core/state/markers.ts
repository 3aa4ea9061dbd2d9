// A squash or a rebase drops a branch's commits and keeps its files. So a branch that people are to merge says in a file
// which commit of a source it brings. docs/state.md describes these files.

export const MARKERS = ".merge-repos";
export const MARKER_SUBJECT = "Record the imported commits";

/** What the file of a source holds once its folder has `commit`. */
export function markerText(source: string, commit: string): string {
  return `${source} ${commit}\n`;
}
