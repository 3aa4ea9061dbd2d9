import { rm } from "node:fs/promises";
import { chunks, groupBy } from "../../collections.js";
import { isRegularFile, type TreeEntry } from "../../git/trees.js";
import type { Run } from "../../model/run.js";
import { pathWarning } from "../../model/warning.js";
import type { Warning } from "../../report/report.js";
import { toBytes } from "../../text/bytes.js";
import { formatList, printable } from "../../text/display.js";
import { joinPath, parentFolders } from "../../text/paths.js";

const ATTRIBUTES = ".gitattributes";

type Attributes = Map<string, string>;

/** Names the files that get attributes from a `.gitattributes` above their source's folder, which they did not have in the source. */
export async function warnOfOuterAttributes(
  run: Run,
  files: readonly TreeEntry[],
  isNew: (path: string) => boolean,
): Promise<Warning[]> {
  const attributeFiles = files.filter((file) => isRegularFile(file) && `/${file.name}`.endsWith(`/${ATTRIBUTES}`));
  const present = new Set(attributeFiles.map(({ name }) => name));
  const outerFilesOf = (dir: string): string[] =>
    dir === ""
      ? []
      : ["", ...parentFolders(dir)].map((folder) => joinPath(folder, ATTRIBUTES)).filter((path) => present.has(path));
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
    const now = await readAttributes(run, attributeFiles, paths);
    const alone = await readAttributes(
      run,
      attributeFiles.filter(({ name }) => !outer.includes(name)),
      paths,
    );
    const gainedBy = (path: string): string[] =>
      [...(now.get(path) ?? [])].flatMap(([name, value]) => (alone.get(path)?.get(name) === value ? [] : name));
    for (const { name, dir } of group) {
      const affected = byDir.get(dir)?.filter((path) => gainedBy(path).length > 0) ?? [];
      const names = [...new Set(affected.flatMap(gainedBy))].sort();
      const describe = (list: string): string =>
        `${formatList(outer)} now sets ${formatList(names)} for these files: ${list}. Git may convert them, or show them as changed. To undo that, make "* ${printable(names.map((each) => `!${each}`).join(" "))}" the first line of ${printable(joinPath(dir, ATTRIBUTES))}.`;
      warnings.push(...pathWarning("outer-attributes", affected, describe, name));
    }
  }
  return warnings;
}

/** What git makes of some attribute files, for each path that has any attribute. */
async function readAttributes(
  { staging: { git }, session }: Run,
  attributeFiles: readonly TreeEntry[],
  paths: readonly string[],
): Promise<Map<string, Attributes>> {
  const byPath = new Map<string, Attributes>();
  if (paths.length === 0 || attributeFiles.length === 0) return byPath;
  const env = { GIT_INDEX_FILE: session.path("attributes-index") };
  await rm(env.GIT_INDEX_FILE, { force: true });
  const entries = attributeFiles.map(({ mode, id, name }) => `${mode} ${id}\t${name}\0`);
  await git.run(["update-index", "-z", "--index-info"], { env, input: toBytes(entries.join("")) });
  const fields = await git.list(["check-attr", "--cached", "--all", "-z", "--stdin"], {
    env,
    input: toBytes(`${paths.join("\0")}\0`),
  });
  for (const [path = "", name = "", value = ""] of chunks(fields, 3))
    byPath.set(path, (byPath.get(path) ?? (new Map() as Attributes)).set(name, value));
  return byPath;
}
