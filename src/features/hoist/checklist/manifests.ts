import type { TodoItem } from "../../../core/report/report.js";
import { printable } from "../../../lib/text/display.js";
import { findPackages } from "../ecosystems/ecosystems.js";
import type { ListedTip, Tip } from "../model/tip.js";
import type { Ecosystem } from "../packages/ecosystem.js";
import { type Package, placeIn } from "../packages/package.js";
import { findSiblingUses } from "../packages/siblings.js";

/** What the folders' manifests say that no longer holds. */
export async function findManifestItems(tip: ListedTip): Promise<TodoItem[]> {
  const all = await findPackages(tip);
  const items = all.flatMap(([ecosystem, { packages }]) => [
    ...findMissingWorkspace(tip, ecosystem, packages),
    ...findUrlDependencies(tip, packages),
  ]);
  for (const [ecosystem, found] of all) items.push(...((await ecosystem.findTasks?.(tip, found)) ?? []));
  return items;
}

function findMissingWorkspace({ config, files }: Tip, ecosystem: Ecosystem, packages: readonly Package[]): TodoItem[] {
  const { rootManifest, listsUnlinked } = ecosystem;
  if (!rootManifest || listsUnlinked || config.hoist.includes("workspaces") || files.has(rootManifest)) return [];
  return findSiblingUses(packages)
    .filter(({ dependency }) => dependency.range !== undefined)
    .map(({ user, dependency }) => ({
      code: "not-hoisted",
      ...placeIn(user, ...dependency.landmarks),
      message:
        "With no workspace at the root, this dependency is installed from the registry, and not from its folder in the monorepo.",
      next: 'Add "workspaces" to "hoist".',
    }));
}

/** A dependency names an old repository if it has a sibling's name, or the last two parts of a source's URL. */
function* findUrlDependencies({ projects }: Tip, packages: readonly Package[]): Iterable<TodoItem> {
  const slugs = new Set(projects.flatMap(({ source }) => (source ? slugOf(source.location.displayUrl) : [])));
  const onSiblings = new Set(findSiblingUses(packages).map(({ dependency }) => dependency));
  for (const user of packages)
    for (const dependency of user.dependencies)
      if (dependency.url && (onSiblings.has(dependency) || slugs.has(slugOf(dependency.url.slice(0, 500)))))
        yield {
          code: "old-url",
          ...placeIn(user, ...dependency.landmarks),
          message: `It fetches ${printable(dependency.name)} by a URL, and so does not use the copy in the monorepo.`,
          next: "Depend on the monorepo's copy by its version or its path.",
        };
}

function slugOf(url: string): string {
  const address = url.replace(/#.*/s, "").replace(/(\.git)?(@[\w.-]+)?\/?$/, "");
  return address.split(/[/:]/).slice(-2).join("/").toLowerCase();
}
