// A shortcut for a first run with many sources. Fast-import sorts and prints all entries of a tree twice for each commit, which
// takes most of its time if the root has hundreds. The commits that get no tree here go through `FolderPlacer`.

import type { FilteredHistory } from "../../core/model/filtered.js";
import type { Run } from "../../core/model/run.js";
import type { Image, Plan } from "../../core/plan/plan.js";
import { RootGitmodules } from "../../core/submodules/root-file.js";
import { groupBy } from "../../lib/collections.js";
import { emptyTree } from "../../lib/git/format/object-id.js";
import { ObjectBatch } from "../../lib/git/objects/object-batch.js";
import { TreeBuilder } from "../../lib/git/objects/tree-builder.js";
import { MODE } from "../../lib/git/objects/trees.js";
import { GITMODULES } from "../../lib/gitmodules/gitmodules.js";
import { hasInnerFolders } from "../../lib/text/paths.js";

const MIN_FOLDERS = 32;

/** The root trees of the timeline and of the images that branch off it, by their positions in the plan. */
export async function buildRootTrees(
  { output, folders, nesting, staging: { git } }: Run,
  plan: Plan,
  histories: readonly FilteredHistory[],
): Promise<(string | undefined)[]> {
  if (output || folders.length < MIN_FOLDERS || hasInnerFolders(nesting)) return [];
  const submodules = new Map(histories.map(({ name, submodules }) => [name, submodules]));
  const gitmodules = new RootGitmodules(git, folders, submodules, undefined);
  const batch = new ObjectBatch(git);
  const builder = new TreeBuilder(batch);
  const roots = new Array<string | undefined>(plan.commits.length);
  /** What the last commit of the timeline has in each folder, and as `.gitmodules`. */
  const base = new Map<string, string | undefined>();

  const set = (path: string, id: string | undefined): void => {
    const mode = path === GITMODULES ? MODE.file : MODE.folder;
    builder.set(path, id && id !== emptyTree(git.format) ? { mode, id } : undefined, mode === MODE.folder);
  };
  const write = async ({ folder, commit, index, onTimeline }: Image): Promise<void> => {
    const baseFile = (): Promise<string | undefined> => Promise.resolve(base.get(GITMODULES));
    const file = (await gitmodules.changesForImage(folder, commit.tree, base.get(folder.dir), baseFile)).at(-1);
    const changes: [string, string | undefined][] = [[folder.dir, commit.tree]];
    if (file) changes.push([GITMODULES, file.type === "modify" ? batch.add("blob", file.content) : undefined]);
    for (const [path, id] of changes) set(path, id);
    roots[index] = builder.write();
    for (const [path, id] of changes)
      if (onTimeline) base.set(path, id);
      else set(path, base.get(path));
    await batch.pause();
  };

  const images = plan.commits.filter((commit) => commit.kind === "image");
  const byBase = groupBy(images, (image) => image.base);
  for (let last: Image | undefined, next; (next = byBase.get(last));) {
    for (const image of next) if (!image.onTimeline) await write(image);
    last = next.find(({ onTimeline }) => onTimeline);
    if (!last) break;
    await write(last);
  }
  batch.store();
  return roots;
}
