import { groupBy } from "../../lib/collections.js";
import { describeObjects } from "../../lib/git/objects/read-objects.js";
import { findEntries, MODE } from "../../lib/git/objects/trees.js";
import type { Git } from "../../lib/git/run/git.js";
import { GITMODULES, readGitmodules, settingOf } from "../../lib/gitmodules/gitmodules.js";

/** A submodule in one commit: its entry in `.gitmodules`, and the commit that the tree pins it to. */
export interface Link {
  readonly name: string;
  readonly path: string;
  readonly url: string | undefined;
  readonly pin: string;
}

/** The submodules of those commits that have any, in the order of the commits. */
export async function findLinks(git: Git, commits: readonly string[]): Promise<Map<string, Link[]>> {
  const found = await describeObjects(
    git,
    commits.flatMap((id) => [`${id}:${GITMODULES}`, `${id}^{tree}`]),
  );
  const listing = commits.flatMap((id, at) =>
    found[2 * at]?.type === "blob" ? { id, blob: found[2 * at]!.id, tree: found[2 * at + 1]!.id } : [],
  );
  const byTree = new Map<string, Link[]>();
  for (const [blob, group] of groupBy(listing, (each) => each.blob)) {
    const entries = ((await readGitmodules(git, blob)) ?? []).map((entry) => ({
      name: entry.name,
      path: (settingOf(entry, "path") ?? "").replace(/\/+$/, ""),
      url: settingOf(entry, "url"),
    }));
    const paths = entries.flatMap(({ path }) => path || []);
    for (const [tree, present] of await findEntries(
      git,
      group.map((each) => each.tree),
      paths,
    ))
      byTree.set(
        tree,
        entries.flatMap((entry) => {
          const pin = present.find(({ name, mode }) => name === entry.path && mode === MODE.submodule)?.id;
          return pin ? { ...entry, pin } : [];
        }),
      );
  }
  return new Map(
    listing.flatMap(({ id, tree }) => (byTree.get(tree)?.length ? [[id, byTree.get(tree)!] as const] : [])),
  );
}
