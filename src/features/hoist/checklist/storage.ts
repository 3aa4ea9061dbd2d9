import type { Run } from "../../../core/model/run.js";
import type { TodoItem } from "../../../core/report/report.js";
import { lastRunOf, type State, type StoredSource } from "../../../core/state/state.js";
import { describeObjects } from "../../../lib/git/objects/read-objects.js";
import { findLfsPointers, withoutLfsAttribute } from "../../../lib/lfs/pointers.js";
import { byName, mustGet } from "../../../lib/maps.js";
import { joinPath } from "../../../lib/text/paths.js";
import { type ListedTip, type Project, textAt } from "../model/tip.js";
import { findMoved } from "./moved-files.js";

/** What is wrong with how files are stored or checked out. The state remembers what earlier runs saw in history. */
export async function findStorageItems(run: Run, tip: ListedTip, state: State): Promise<TodoItem[]> {
  const records = byName(state.sources);
  const usingLfs = tip.projects.filter(({ name }) => mustGet(records, name).hasLfsPointers);
  return [
    ...tip.projects.flatMap((project) => findLargeFiles(tip, project, mustGet(records, project.name))),
    ...(await findUntrackedPointers(run, tip, usingLfs, lastRunOf(state).tip)),
    ...(await findMacros(tip)),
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
    next: 'Drop it with "stripBlobsBiggerThan": "100M", and merge again with --force.',
  }));
}

async function findUntrackedPointers(
  { staging: { git }, session }: Run,
  tip: ListedTip,
  projects: readonly Project[],
  head: string,
): Promise<TodoItem[]> {
  const files = projects.flatMap((project) => filesOf(tip, project));
  const objects = await describeObjects(
    git,
    files.map(({ id }) => id),
  );
  const pointers = await findLfsPointers(
    git,
    files.map((file, index) => ({ ...file, size: objects[index]?.size ?? 0 })),
  );
  const untracked = new Set(
    await withoutLfsAttribute(
      git,
      head,
      pointers.map(({ path }) => path),
      session.path("index"),
    ),
  );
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

async function findMacros(tip: ListedTip): Promise<TodoItem[]> {
  const macroOf = (line: string): string | undefined => /^\s*\[attr\](\S*)/.exec(line)?.[1];
  const atRoot = new Set((await textAt(tip, ".gitattributes")).split("\n").map(macroOf));
  const items: TodoItem[] = [];
  for (const { project, file } of findMoved(tip, (path) => path === ".gitattributes")) {
    const index = (await textAt(tip, file))
      .split("\n")
      .findIndex((line) => macroOf(line) && !atRoot.has(macroOf(line)));
    if (index < 0) continue;
    items.push({
      code: "attribute-macros",
      repo: project.name,
      file,
      line: index + 1,
      message: "Git allows [attr] macros only at the root.",
      next: "Move those lines to the root .gitattributes.",
    });
  }
  return items;
}

function filesOf({ entries }: ListedTip, { name, dir, files }: Project): { repo: string; id: string; path: string }[] {
  return files.flatMap((inside) => {
    const entry = entries.get(joinPath(dir, inside));
    return entry ? { repo: name, id: entry.id, path: entry.name } : [];
  });
}
