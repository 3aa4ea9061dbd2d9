import type { Run } from "../../../core/model/run.js";
import type { TodoItem } from "../../../core/report/report.js";
import { lastRunOf, type State, type StoredSource } from "../../../core/state/state.js";
import { describeObjects } from "../../../lib/git/objects/read-objects.js";
import { findLfsPointers, withoutLfsAttribute } from "../../../lib/lfs/pointers.js";
import { byName, mustGet } from "../../../lib/maps.js";
import { joinPath } from "../../../lib/text/paths.js";
import type { ListedTip, Project } from "../model/tip.js";

type StoredFile = Record<"repo" | "id" | "path", string>;

/** What is wrong with how files are stored. The state remembers what earlier runs saw in history. */
export async function findStorageItems(run: Run, tip: ListedTip, state: State): Promise<TodoItem[]> {
  const records = byName(state.sources);
  const usingLfs = tip.projects.filter(({ name }) => mustGet(records, name).hasLfsPointers);
  const mayBePointers = usingLfs.flatMap((project) => filesOf(tip, project));
  return [
    ...tip.projects.flatMap((project) => findLargeFiles(tip, project, mustGet(records, project.name))),
    ...(await findUntrackedPointers(run, mayBePointers, lastRunOf(state).tip)),
  ];
}

/** A file that is still there is named by where it is now. */
function findLargeFiles(tip: ListedTip, project: Project, { largeFiles = [] }: StoredSource): TodoItem[] {
  if (largeFiles.length === 0) return [];
  const current = new Map(filesOf(tip, project).map(({ id, path }) => [id, path]));
  return largeFiles.map(({ id, path }) => ({
    code: "large-files",
    repo: project.name,
    file: current.get(id) ?? path,
    message: "This file is over 100 MiB in some commit, so GitHub will refuse the push.",
    next: 'Move it to Git LFS with "lfsBiggerThan": "100M", or drop it with "stripBlobsBiggerThan". Then merge again with --force.',
  }));
}

async function findUntrackedPointers(run: Run, files: readonly StoredFile[], head: string): Promise<TodoItem[]> {
  const { git } = run.staging;
  const ids = files.map(({ id }) => id);
  const objects = await describeObjects(git, ids);
  const sized = files.map((file, index) => ({ ...file, size: objects[index]?.size ?? 0 }));
  const pointers = (await findLfsPointers(git, sized)).map(({ path }) => path);
  const untracked = new Set(await withoutLfsAttribute(git, head, pointers, run.session.path("index")));
  return files
    .filter(({ path }) => untracked.has(path))
    .map(({ repo, path }) => ({
      code: "lfs-attributes",
      repo,
      file: path,
      message: "No attribute marks this LFS file where it is now, so it is checked out as a pointer.",
      next: 'Run "git lfs track" for it, and then "git lfs checkout".',
    }));
}

function filesOf({ entries }: ListedTip, { name, dir, files }: Project): StoredFile[] {
  return files.flatMap((inside) => {
    const entry = entries.get(joinPath(dir, inside));
    return entry ? { repo: name, id: entry.id, path: entry.name } : [];
  });
}
