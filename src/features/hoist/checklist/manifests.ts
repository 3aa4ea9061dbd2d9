import type { TodoItem } from "../../../core/report/report.js";
import { groupBy } from "../../../lib/collections.js";
import { formatList, printable, quote } from "../../../lib/text/display.js";
import { findPackages, findSiblingUses, type Packages } from "../packages/find-packages.js";
import { type Package, placeIn } from "../packages/package.js";
import { asString, asTable } from "../packages/read-data.js";
import type { NpmPackage } from "../packages/read-npm.js";
import type { PythonProject } from "../packages/read-python.js";
import type { Tip } from "../root-file.js";
import { findMoved, textAt } from "./moved-files.js";

const VERSION_FROM_TAGS = /setuptools[-_]scm|hatch-vcs|poetry-dynamic-versioning|versioningit|versioneer/;
const BUILD_SCRIPT =
  /^((GNU)?[Mm]akefile|[Jj]ustfile|CMakeLists\.txt|meson\.build|build\.rs|setup\.py|package\.json|(scripts\/)?[^/]+\.sh)$/;

/** What the folders' manifests and build scripts say that no longer holds. */
export async function findManifestItems(tip: Tip): Promise<TodoItem[]> {
  const packages = await findPackages(tip);
  const { npm, cargo, python } = packages;
  const isMoved = ({ owner }: Package): boolean => owner.dir !== "";
  return [
    ...findMissingWorkspaces(tip, packages),
    ...python.unreadable,
    ...findUnlinkedPython(python.packages),
    ...[npm, cargo, python].flatMap((found) => findUrlDependencies(tip, found.packages)),
    ...npm.packages.filter(isMoved).flatMap(findOldRepository),
    ...npm.packages.filter(isMoved).flatMap(findVersionScripts),
    ...python.packages.filter(isMoved).flatMap(findVersionPlugins),
    ...(await findDescribeCalls(tip)),
  ];
}

function findMissingWorkspaces({ config, files }: Tip, { npm, go, cargo }: Packages): TodoItem[] {
  if (config.hoist.includes("workspaces")) return [];
  const kinds: [string, readonly Package[]][] = [
    ["package.json", npm.packages],
    ["go.work", go.packages],
    ["Cargo.toml", cargo.packages],
  ];
  return kinds
    .flatMap(([manifest, packages]) => (files.has(manifest) ? [] : findSiblingUses(packages)))
    .filter(({ dependency }) => dependency.range !== undefined)
    .map(({ user, dependency }) => ({
      code: "not-hoisted",
      ...placeIn(user, ...dependency.landmarks),
      message:
        "With no workspace at the root, this dependency is installed from the registry, and not from its folder in the monorepo.",
      next: 'Add "workspaces" to "hoist".',
    }));
}

function findUnlinkedPython(projects: readonly PythonProject[]): TodoItem[] {
  const sourcesOf = (project: PythonProject | undefined): string[] =>
    Object.keys(asTable(project?.data, "tool", "uv", "sources")).map((name) =>
      name.toLowerCase().replace(/[_.]/g, "-"),
    );
  const atRoot = sourcesOf(projects.find(({ dir }) => dir === ""));
  const unlinked = findSiblingUses(projects).filter(
    ({ user, dependency }) =>
      dependency.range !== undefined && ![...atRoot, ...sourcesOf(user)].includes(dependency.name),
  );
  return Array.from(
    groupBy(unlinked, ({ user }) => user),
    ([user, uses]) => ({
      code: "python-workspace",
      ...placeIn(user, ...uses[0]!.dependency.landmarks),
      message: `It gets ${formatList([...new Set(uses.map(({ sibling }) => sibling.name))], 10)} from the package index, and not from the monorepo. No Python workspace is generated.`,
      next: 'With uv, list the folders under [tool.uv.workspace] in a root pyproject.toml, give each such dependency "{ workspace = true }" under [tool.uv.sources], and run "uv lock". With another tool, use path dependencies.',
    }),
  );
}

/** A dependency names an old repository if it has a sibling's name, or the last two parts of a source's URL. */
function findUrlDependencies({ projects }: Tip, packages: readonly Package[]): TodoItem[] {
  const slugOf = (url: string): string =>
    url
      .replace(/#.*/s, "")
      .replace(/(\.git)?(@[\w.-]+)?\/?$/, "")
      .split(/[/:]/)
      .slice(-2)
      .join("/")
      .toLowerCase();
  const slugs = new Set(projects.flatMap(({ source }) => (source ? slugOf(source.location.displayUrl) : [])));
  const onSiblings = new Set(findSiblingUses(packages).map(({ dependency }) => dependency));
  return packages.flatMap((user) =>
    user.dependencies
      .filter(
        (dependency) =>
          dependency.url && (onSiblings.has(dependency) || slugs.has(slugOf(dependency.url.slice(0, 500)))),
      )
      .map(({ name, landmarks }) => ({
        code: "old-url",
        ...placeIn(user, ...landmarks),
        message: `It fetches ${printable(name)} by a URL, and so does not use the copy in the monorepo.`,
        next: "Depend on the monorepo's copy by its version or its path.",
      })),
  );
}

function findOldRepository(each: NpmPackage): TodoItem[] {
  const { repository } = each.data;
  if (!repository || asString(asTable(repository).directory).replace(/^\.\/|\/$/g, "") === each.dir) return [];
  return [
    {
      code: "old-url",
      ...placeIn(each, '"repository"'),
      message: '"repository" still names the old repository. npm checks it when it publishes with provenance.',
      next: `Set its "url" to the monorepo, and its "directory" to ${quote(each.dir)}.`,
    },
  ];
}

function findVersionScripts(each: NpmPackage): TodoItem[] {
  const [script] =
    Object.entries(asTable(each.data.scripts)).find(
      ([name, command]) =>
        /\bnpm version\b/.test(asString(command)) ||
        (/^(pre|post)?version$/.test(name) && /\bgit\b/.test(asString(command))),
    ) ?? [];
  if (script === undefined) return [];
  return [
    {
      code: "release",
      ...placeIn(each, '"scripts"', JSON.stringify(script)),
      message: 'This script relies on "npm version", which makes no commit and no tag in a subfolder.',
      next: "Take its git commands out, and commit and tag each release yourself, with the repo's new tag prefix.",
    },
  ];
}

function findVersionPlugins(each: PythonProject): TodoItem[] {
  const plugin = VERSION_FROM_TAGS.exec(each.text)?.[0];
  if (!plugin || /describe[-_]command|tag[-_](regex|pattern|prefix)|pattern-prefix/.test(each.text)) return [];
  return [
    {
      code: "release",
      ...placeIn(each, plugin),
      message: `${plugin} takes the version from the nearest tag, which may now be another project's.`,
      next: "Tell it where the repository's root is, and give it a pattern that matches only this project's tags.",
    },
  ];
}

async function findDescribeCalls(tip: Tip): Promise<TodoItem[]> {
  const items: TodoItem[] = [];
  for (const { project, file } of findMoved(tip, (path) => BUILD_SCRIPT.test(path))) {
    for (const [index, line] of (await textAt(tip, file)).split("\n").entries()) {
      if (!/\bgit describe\b/.test(line) || /--match|^\s*(#|\/\/)/.test(line)) continue;
      items.push({
        code: "release",
        repo: project.name,
        file,
        line: index + 1,
        message: '"git describe" finds the nearest tag, which may now be another project\'s.',
        next: "Add --match with a pattern for this project's tags, and take their prefix off the result.",
      });
    }
  }
  return items;
}
