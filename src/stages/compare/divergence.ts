import { diffTrees } from "../../git/diff-trees.js";
import { describeObjects } from "../../git/read-objects.js";
import { HEADS } from "../../git/refs.js";
import type { TreeEntry } from "../../git/trees.js";
import { readGitmodules, settingOf } from "../../submodules/gitmodules.js";
import { isWithin, type Nesting } from "../../text/paths.js";
import type { Member } from "../open/member.js";
import type { OpenedOutput } from "../open/open-output.js";

/** Where a source's new commits wait when they conflict. */
export function pendingRef(name: string): string {
  return `${HEADS}merge-repos/${name.replace(/[\0-\x20~^:?*[\\]|^\.|\.(?=\.|lock$|$)|@(?=\{)/g, "-")}`;
}

/** Whether people have changed a source's folder since `placed`, the last commit that had it as the source did. */
export async function hasDiverged(
  { git, head, refs, stored }: OpenedOutput,
  { name, dir }: Member,
  placed: string,
  nesting: Nesting,
): Promise<boolean> {
  if (refs.has(pendingRef(name))) return true;
  const inner = nesting.get(dir)!;
  const isOwn = (path: string): boolean => isWithin(path, dir) && !inner.some((folder) => isWithin(path, folder));
  const ownEntries = async (file: TreeEntry | undefined): Promise<string> =>
    JSON.stringify(
      (file ? ((await readGitmodules(git, file.id)) ?? []) : []).filter((entry) =>
        isOwn(settingOf(entry, "path") ?? ""),
      ),
    );

  const trees = await describeObjects(git, [`${placed}^{tree}`, `${head}^{tree}`]);
  const within = dir === "" ? [] : ["--", `:(literal)${dir}`, ".gitmodules"];
  const [differences] = await diffTrees(git, [[trees[0]!.id, trees[1]!.id]], within);
  for (const { before, after } of differences!) {
    const path = (before ?? after)!.name;
    // The folder's entries in the root .gitmodules are part of it. A hoisted file is the tool's own work.
    const isChanged =
      path === ".gitmodules"
        ? (await ownEntries(before)) !== (await ownEntries(after))
        : isOwn(path) && !(after && after.id === stored!.state.hoisted[path]);
    if (isChanged) return true;
  }
  return false;
}
