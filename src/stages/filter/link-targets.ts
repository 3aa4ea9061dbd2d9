import { loadObjects } from "../../lib/git/objects/read-objects.js";
import { MODE, type TreeEntry } from "../../lib/git/objects/trees.js";
import type { Git } from "../../lib/git/run/git.js";
import { mustGet } from "../../lib/maps.js";
import { toText } from "../../lib/text/bytes.js";
import { parentFolders } from "../../lib/text/paths.js";

/** As many as Linux follows. */
const MAX_LINKS = 40;

/** For each symbolic link among a tree's files that leads to something in that tree, the path that it leads to. */
export async function readLinkTargets(git: Git, files: readonly TreeEntry[]): Promise<Map<string, string>> {
  const links = files.filter(({ mode }) => mode === MODE.link);
  const blobs = await loadObjects(
    git,
    links.map(({ id }) => id),
  );
  const texts = new Map(links.map(({ name, id }) => [name, toText(mustGet(blobs, id))]));
  const existing = new Set(files.flatMap(({ name }) => [name, ...parentFolders(name)]));
  const submodules = new Set(files.flatMap(({ mode, name }) => (mode === MODE.submodule ? name : [])));

  const resolve = (link: string): string | undefined => {
    const [reached, ahead] = [[] as string[], link.split("/")];
    for (let followed = 0, part; (part = ahead.shift()) !== undefined;) {
      if (part === ".." && reached.pop() === undefined) return undefined;
      if (/^\.{0,2}$/.test(part)) continue;
      const path = [...reached, part].join("/");
      const text = texts.get(path);
      if (submodules.has(path)) return path;
      if (!existing.has(path) || text?.startsWith("/") || followed > MAX_LINKS) return undefined;
      if (text === undefined) reached.push(part);
      else {
        ahead.unshift(...text.split("/"));
        followed++;
      }
    }
    return reached.join("/");
  };
  const resolved = links.map(({ name }) => [name, resolve(name)] as const);
  return new Map(resolved.flatMap(([name, target]) => (target === undefined ? [] : [[name, target] as const])));
}
