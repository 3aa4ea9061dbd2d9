import type { OpenedOutput } from "../../core/model/output.js";
import type { OpenedSource } from "../../core/model/source.js";
import { refuse } from "../../core/refusal.js";
import { dirIn, isRetired, Layouts } from "../../core/state/layouts.js";
import type { StoredSource } from "../../core/state/state.js";
import { emptyTree } from "../../lib/git/format/object-id.js";
import { folderOf } from "../../lib/git/history/revisions.js";
import { findEntries, listFiles } from "../../lib/git/objects/trees.js";
import { quote, shellWord } from "../../lib/text/display.js";

/** The new sources whose folders exist already. A run whose state was lost may have put them there, or people. */
export async function findTakenFolders(
  sources: readonly OpenedSource[],
  output: OpenedOutput | undefined,
): Promise<OpenedSource[]> {
  const added = sources.filter(({ previous }) => !previous);
  if (!output?.head) return [];
  const taken: OpenedSource[] = [];
  for (const source of added)
    if (source.dir === "" || (await findEntries(output.git, [`${output.head}^{tree}`], [source.dir])).size > 0)
      taken.push(source);
  return taken;
}

/** A new source may have the folder of one that has left the config, once people have deleted that. */
export async function requireVacated(
  { dir, previous }: OpenedSource,
  owner: string,
  { git, head }: OpenedOutput,
): Promise<void> {
  const taken = `its folder ${quote(dir || ".")} is already taken by ${owner}.`;
  if (previous || dir === "") refuse(`${taken} Give it another "dir".`);
  if ((await findEntries(git, head ? [`${head}^{tree}`] : [], [dir])).size > 0)
    refuse(
      `${taken} Give it another "dir". Or, if those files are no longer wanted, run "git rm -r ${shellWord(dir)}" on the default branch and commit.`,
    );
}

/** The config may give a source another `dir` only once people have moved its files there. */
export async function requireMovedFolder(
  record: StoredSource,
  dir: string,
  { git, head, stored }: OpenedOutput,
): Promise<void> {
  const change = `the config changes "dir" from ${quote(record.dir || ".")} to ${quote(dir || ".")}`;
  if (isRetired(record))
    refuse('it has left the config once, and its folder was given to another repo. Give it another "name".');
  if (record.dir === "" || dir === "")
    refuse(
      `${change}, but a source cannot move to or from the root. Change it back and undo any move of its files, or merge into a new output.`,
    );
  if (!record.placed || !stored) return;

  const layout = new Layouts(stored.state.sources, stored.maps, stored.state.runs).of(record.placed);
  const filesIn = async (commit: string | undefined, folder: string): Promise<Map<string, string>> =>
    new Map((await listFiles(git, await folderOf(git, commit, folder))).map(({ name, id }) => [name, id]));
  const imported = await filesIn(record.placed, dirIn(layout, record.name));
  // A new project in the old place may have the same paths, so an unchanged file counts twice.
  const countIn = async (folder: string): Promise<number> =>
    [...(await filesIn(head, folder))].reduce(
      (sum, [path, id]) => sum + Number(imported.has(path)) + Number(imported.get(path) === id),
      0,
    );
  const [inOld, inNew] = [await countIn(record.dir), await countIn(dir)];
  const exists = (await folderOf(git, head, dir)) !== emptyTree(git.format);
  if (imported.size === 0 || inNew > inOld || (inOld === 0 && exists)) return;
  refuse(
    `${change}, but its files are not there. Move the folder on the default branch with "git mv" and commit. Or change "dir" back; if the folder was moved somewhere else, the next update says where.`,
  );
}
