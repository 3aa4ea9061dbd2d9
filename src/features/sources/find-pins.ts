import type { OpenedSource } from "../../core/model/source.js";
import { versionsOf } from "../../core/state/commit-maps.js";
import { groupBy } from "../../lib/collections.js";
import { readRoughGraph } from "../../lib/git/history/revisions.js";
import type { Graph } from "../../lib/graph/ancestry.js";
import { isWithin, joinPath } from "../../lib/text/paths.js";
import { findLinks, type Link } from "./submodule-links.js";
import type { SubmoduleRepositories } from "./submodule-repositories.js";

/** A link that stays, as its commit is nowhere. `path` is from the source's root. */
export interface LostPin {
  readonly commit: string;
  readonly path: string;
  readonly pin: string;
  /** `known`: an earlier run has imported the commit with this link. `vanished`: it has inlined it. */
  readonly kind: "new" | "known" | "vanished";
}

export interface Pins {
  /** The source's own commits, and those that pins reach. */
  readonly own: Graph;
  readonly reached: Graph;
  /** The links that are inlined, by commit. */
  readonly links: ReadonlyMap<string, readonly Link[]>;
  readonly lost: readonly LostPin[];
  /** The URL of the submodule that has each of `reached`. */
  readonly urls: ReadonlyMap<string, string>;
}

/** Whether the `submodules` key takes the submodule at a path of the source. */
export function isInlined({ config: { submodules } }: OpenedSource, path: string): boolean {
  return submodules === "inline" || (submodules !== "keep" && submodules.some((folder) => isWithin(path, folder)));
}

/** Finds the submodules of every commit, and those of the commits that they pin, and fetches what they need. */
export async function findPins(
  source: OpenedSource,
  repositories: SubmoduleRepositories,
  baseUrl: string,
): Promise<Pins> {
  const { git, previous, tip } = source;
  const imported = [
    ...(previous?.record.tips.slice(-1) ?? []).map(({ id }) => id),
    ...(previous?.record.refs.map(({ old }) => old) ?? []),
  ];
  const own = await readRoughGraph(git, new Set([...source.refs.values(), ...imported]), []);
  const reached = new Map<string, { parents: readonly string[] }>();
  const [links, lost, urls] = [new Map<string, Link[]>(), [] as LostPin[], new Map<string, string>()];
  const runOf = (commit: string): number => versionsOf(previous?.map.get(commit)).at(-1)?.run ?? Infinity;

  const queue = [{ commits: [...new Set([tip, ...[...own.keys()].reverse()])], prefix: "", base: baseUrl }];
  for (const { commits, prefix, base } of queue) {
    const all = [...(await findLinks(git, commits))].flatMap(([commit, list]) =>
      list.map((link) => ({ ...link, commit })),
    );
    for (const [path, group] of groupBy(
      all.filter((link) => prefix !== "" || isInlined(source, link.path)),
      (link) => link.path,
    )) {
      const full = joinPath(prefix, path);
      // What was imported with a link keeps that, even if the commit has turned up since.
      const isKnown = ({ commit, pin }: (typeof group)[number]): boolean =>
        runOf(commit) <= (previous?.record.inlined?.missing[pin] ?? -1);
      const due = group.filter((link) => !isKnown(link));
      // A submodule that has moved keeps its name, and its newer entries may have the URL that works.
      const names = new Set(due.map(({ name }) => name));
      const { missing, url } = await repositories.provide(
        full,
        due,
        all.filter((link) => link.path === path || names.has(link.name)),
        base,
      );
      for (const link of group) {
        const { commit, pin } = link;
        if (isKnown(link) || missing.has(pin))
          lost.push({
            commit,
            path: full,
            pin,
            kind: isKnown(link) ? "known" : runOf(commit) === Infinity ? "new" : "vanished",
          });
        else links.set(commit, [...(links.get(commit) ?? []), link]);
      }
      const graph = await readRoughGraph(git, new Set(due.flatMap(({ pin }) => (missing.has(pin) ? [] : pin))), []);
      const added = [...graph].filter(([id]) => !reached.has(id) && !own.has(id));
      for (const [id, commit] of added) {
        reached.set(id, commit);
        urls.set(id, url);
      }
      if (added.length > 0) queue.push({ commits: added.map(([id]) => id).reverse(), prefix: full, base: url });
    }
  }
  return { own, reached, links, lost, urls };
}
