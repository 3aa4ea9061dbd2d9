import { existsSync } from "node:fs";
import { join } from "node:path";
import { refuse } from "../../core/refusal.js";
import { emptyTree } from "../../lib/git/format/object-id.js";
import { fileOf, folderOf, treeOf } from "../../lib/git/history/revisions.js";
import { diffPair } from "../../lib/git/objects/diff-trees.js";
import { MODE } from "../../lib/git/objects/trees.js";
import { openRepository, type Repository } from "../../lib/git/run/repositories.js";
import { GITMODULES } from "../../lib/gitmodules/gitmodules.js";
import { quote, shellWord } from "../../lib/text/display.js";
import { inWorkTree } from "../../lib/work-tree/edits.js";

/**
 * Empties the checked-out submodules that become folders between two commits. Git would write over their files and leave
 * their `.git` behind. Their repositories stay under `.git/modules`, and a submodule with any other file is refused.
 */
export async function emptySubmodules(repository: Repository, from: string, to: string): Promise<void> {
  const { git, workTree } = repository;
  if (!workTree || !(await fileOf(git, from, GITMODULES))) return;
  for (const { path, before } of await diffPair(git, await treeOf(git, from), await treeOf(git, to))) {
    const isFolderNow = before?.mode === MODE.submodule && (await folderOf(git, to, path)) !== emptyTree(git.format);
    const submodule = isFolderNow && (await openRepository(join(workTree, path), git.processes));
    if (!submodule) continue;
    const own = await submodule.git.list(["status", "--porcelain", "--ignored"], inWorkTree(submodule));
    if (own.length === 0)
      await git.run(["submodule", "deinit", "--", path], { ...inWorkTree(repository), allow: [1, 128] });
    if (existsSync(join(workTree, path, ".git")))
      refuse(
        `The submodule ${quote(path)} becomes a folder, and its checkout has changes or other files. Save what you need of those, and run "git submodule deinit --force ${shellWord(path)}", which removes them.`,
      );
  }
}
