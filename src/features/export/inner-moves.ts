import { refuse } from "../../core/refusal.js";
import { folderOf } from "../../lib/git/history/revisions.js";
import { listFiles } from "../../lib/git/objects/trees.js";
import { quote, shortHash } from "../../lib/text/display.js";
import { joinPath, parentFolders, relativeTo } from "../../lib/text/paths.js";
import type { Written } from "./export-commits.js";
import type { Pair } from "./pair.js";

/** Refuses to send another repo's files, which people have moved into this folder to a place that the config has never named. */
export async function requireNoInnerMoves(
  { monorepo, repo, git, trees }: Pair,
  sent: readonly Written[],
): Promise<void> {
  const { config, folders, head } = monorepo;
  const empty = trees.empty;
  for (const { name, dir, moves } of folders.filter((other) => other.name !== repo.name)) {
    if (!config.sources.some((source) => source.name === name)) continue;
    for (const place of [dir, ...moves.map(({ from }) => from)]) {
      if (place === "" || (await folderOf(git, head, place)) !== empty) continue;
      for (const { step } of sent) {
        const [parent, second] = step.parents;
        const added = parent && !second ? await trees.diff(parent.tree ?? empty, step.tree!) : [];
        if (added.every(({ before }) => before)) continue;
        const files = new Set((await listFiles(git, await folderOf(git, `${step.id}^`, place))).map(versionOf));
        const counts = new Map<string, number>();
        for (const { path, before, after } of added)
          for (const folder of after && !before ? parentFolders(path) : [])
            if (files.has(versionOf({ id: after!.id, name: relativeTo(path, folder) })))
              counts.set(folder, (counts.get(folder) ?? 0) + 1);
        const [folder] = [...counts].find(([, count]) => count * 2 > files.size) ?? [];
        if (folder === undefined) continue;
        const to = joinPath(step.dir, folder);
        const isThere = (await folderOf(git, head, to)) !== empty;
        refuse(
          `commit ${shortHash(step.id)} moves the folder of ${name} to ${quote(to)}, and its files would be exported with this one's. ${isThere ? "Set" : "Move it there again, set"} "dir": ${quote(to)} for ${name}, and run sync. If they are meant to go, take ${name} out of the config.`,
        );
      }
    }
  }
}

function versionOf({ id, name }: { id: string; name: string }): string {
  return `${id} ${name}`;
}
