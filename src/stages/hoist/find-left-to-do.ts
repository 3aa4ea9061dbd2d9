import { leftToDo } from "./left-to-do.js";
import { withoutLfsAttribute } from "../../lfs/pointers.js";
import { loadObjects } from "../../git/read-objects.js";
import { isRegularFile, type TreeEntry } from "../../git/trees.js";
import type { Todo } from "../../report/report.js";
import { isWithin } from "../../text/paths.js";
import { mustGet } from "../../maps.js";
import type { Inspection } from "../../model/inspection.js";
import type { RootFiles } from "../../model/written.js";
import type { ListedTip } from "./read-tip.js";
import type { Run } from "../../model/run.js";

/** Looks through the tip of the default branch for what a person must still do. */
export async function findLeftToDo(
  { config, staging: { git }, session }: Run,
  tip: ListedTip,
  rootFiles: RootFiles,
  head: string,
  sources: readonly Inspection[],
): Promise<Todo[]> {
  const files = [...tip.entries.values()].filter(isRegularFile);
  const dirs = sources.map(({ dir }) => dir);
  const attributePaths = new Set(dirs.map((dir) => `${dir}/.gitattributes`));
  const attributes = files.filter(({ name }) => attributePaths.has(name));
  const texts = await loadObjects(
    git,
    attributes.map(({ id }) => id),
  );
  const pointers = new Set(sources.flatMap(({ lfsPointers }) => lfsPointers.map(({ blob }) => blob)));
  const pointerPaths = files.filter(({ id }) => pointers.has(id)).map(({ name }) => name);
  const hoisting = rootFiles.items.map(({ code, message, next, file }) => ({
    code,
    message: `${message} ${next}`,
    paths: file ? [file] : [],
  }));
  return leftToDo({
    paths: files.map(({ name }) => name),
    dirs,
    hoisted: config.hoist,
    largeFiles: [...new Set(sources.flatMap((source) => largePaths(source, files)))],
    macroFiles: attributes
      .filter(({ id }) => /^\s*\[attr\]/m.test(mustGet(texts, id).toString()))
      .map(({ name }) => name),
    untrackedPointers: await withoutLfsAttribute(git, head, pointerPaths, session.path("index")),
  }).concat(hoisting);
}

/** A file that is still there is named by where it is now. */
function largePaths({ largeFiles, dir }: Inspection, files: TreeEntry[]): string[] {
  if (largeFiles.length === 0) return [];
  const current = new Map(files.filter(({ name }) => isWithin(name, dir)).map(({ id, name }) => [id, name]));
  return largeFiles.map(({ id, path }) => current.get(id) ?? path);
}
