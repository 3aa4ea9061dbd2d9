import type { Run } from "../../core/model/run.js";
import { pathWarning, type Warning } from "../../core/warning.js";
import { groupBy } from "../../lib/collections.js";
import { GITATTRIBUTES, isAttributeFile, readAttributes } from "../../lib/git/objects/attributes.js";
import { isRegularFile, type TreeEntry } from "../../lib/git/objects/trees.js";
import { formatList, printable } from "../../lib/text/display.js";
import { joinPath, parentFolders } from "../../lib/text/paths.js";

/** Names the files that get attributes from a `.gitattributes` above their source's folder, which they did not have in the source. */
export async function warnOfOuterAttributes(
  run: Run,
  files: readonly TreeEntry[],
  isNew: (path: string) => boolean,
): Promise<Warning[]> {
  const attributeFiles = files.filter(isAttributeFile);
  const present = new Set(attributeFiles.map(({ name }) => name));
  const outerFilesOf = (dir: string): string[] =>
    dir === ""
      ? []
      : ["", ...parentFolders(dir)]
          .map((folder) => joinPath(folder, GITATTRIBUTES))
          .filter((path) => present.has(path));
  const exposed = run.folders
    .map((folder) => ({ ...folder, outer: outerFilesOf(folder.dir) }))
    .filter(({ outer }) => outer.length > 0);
  if (exposed.length === 0) return [];

  const dirs = new Set(run.folders.map(({ dir }) => dir));
  const byDir = groupBy(
    files.filter(isRegularFile).map(({ name }) => name),
    (path) => parentFolders(path).findLast((folder) => dirs.has(folder)),
  );
  const warnings: Warning[] = [];
  for (const group of groupBy(exposed, ({ outer }) => outer.join("\0")).values()) {
    const { outer } = group[0]!;
    const paths = group.flatMap(({ dir }) => byDir.get(dir) ?? []).filter((path) => outer.some(isNew) || isNew(path));
    const innerFiles = attributeFiles.filter(({ name }) => !outer.includes(name));
    const now = await readAttributes(run.staging.git, attributeFiles, paths, run.session.path("attributes-index"));
    const alone = await readAttributes(run.staging.git, innerFiles, paths, run.session.path("attributes-index"));
    const gainedBy = (path: string): string[] =>
      [...(now.get(path) ?? [])].flatMap(([name, value]) => (alone.get(path)?.get(name) === value ? [] : name));
    for (const { name, dir } of group) {
      const affected = byDir.get(dir)?.filter((path) => gainedBy(path).length > 0) ?? [];
      const names = [...new Set(affected.flatMap(gainedBy))].sort();
      const describe = (list: string): string =>
        `${formatList(outer)} now sets ${formatList(names)} for these files: ${list}. Git may convert them, or show them as changed. To undo that, make "* ${printable(names.map((each) => `!${each}`).join(" "))}" the first line of ${printable(joinPath(dir, GITATTRIBUTES))}.`;
      warnings.push(...pathWarning("outer-attributes", affected, describe, name));
    }
  }
  return warnings;
}
