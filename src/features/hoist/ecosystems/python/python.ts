import type { TodoItem } from "../../../../core/report/report.js";
import { groupBy } from "../../../../lib/collections.js";
import { formatList } from "../../../../lib/text/display.js";
import type { Tip } from "../../model/tip.js";
import type { Ecosystem, RootWorkspace } from "../../packages/ecosystem.js";
import { listedIn } from "../../packages/members.js";
import { atRoot, type Found, isInFolder, placeIn } from "../../packages/package.js";
import { asStrings, asTable } from "../../packages/read-data.js";
import { findSiblingUses } from "../../packages/siblings.js";
import { PYTHON_ACTIONS } from "./python-actions.js";
import { findPythonCommands } from "./python-commands.js";
import { PYPROJECT, type PythonProject, readPythonProjects } from "./read-python.js";

export const PYTHON: Ecosystem<Found<PythonProject>> = {
  rootManifest: PYPROJECT,
  buildScript: "setup.py",
  summaries: { "python-workspace": "These Python projects do not use the monorepo's copies of each other yet." },
  actions: PYTHON_ACTIONS,
  read: readPythonProjects,
  findCommands: (tip, found, place) => findPythonCommands(tip, found, place, findWorkspace(tip, found)),
  findWorkspace,
  findTasks: (_, { packages, unreadable }) => [
    ...unreadable,
    ...findUnlinked(packages),
    ...findVersionPlugins(packages),
  ],
};

function findWorkspace(_: Tip, { packages }: Found<PythonProject>): RootWorkspace {
  const globs = asStrings(asTable(atRoot(packages)?.data, "tool", "uv", "workspace").members);
  return { members: listedIn(globs, packages), lockFile: "uv.lock" };
}

const VERSION_FROM_TAGS = /setuptools[-_]scm|hatch-vcs|poetry-dynamic-versioning|versioningit|versioneer/;

function* findUnlinked(projects: readonly PythonProject[]): Iterable<TodoItem> {
  const sourcesOf = (project: PythonProject | undefined): string[] =>
    Object.keys(asTable(project?.data, "tool", "uv", "sources")).map((key) => key.toLowerCase().replace(/[_.]/g, "-"));
  const shared = sourcesOf(atRoot(projects));
  const unlinked = findSiblingUses(projects).filter(
    ({ user, dependency: { range, name } }) => range !== undefined && ![...shared, ...sourcesOf(user)].includes(name),
  );
  for (const [user, uses] of groupBy(unlinked, ({ user }) => user))
    yield {
      code: "python-workspace",
      ...placeIn(user, ...uses[0]!.dependency.landmarks),
      message: `It gets ${formatList([...new Set(uses.map(({ sibling }) => sibling.name))], 10)} from the package index, and not from the monorepo. No Python workspace is generated.`,
      next: 'With uv, list the folders under [tool.uv.workspace] in a root pyproject.toml, give each such dependency "{ workspace = true }" under [tool.uv.sources], and run "uv lock". With another tool, use path dependencies.',
    };
}

function findVersionPlugins(projects: readonly PythonProject[]): TodoItem[] {
  return projects.filter(isInFolder).flatMap((project) => {
    const plugin = VERSION_FROM_TAGS.exec(project.text)?.[0];
    if (!plugin || /describe[-_]command|tag[-_](regex|pattern|prefix)|pattern-prefix/.test(project.text)) return [];
    return {
      code: "release",
      ...placeIn(project, plugin),
      message: `${plugin} takes the version from the nearest tag, which may now be another project's.`,
      next: "Tell it where the repository's root is, and give it a pattern that matches only this project's tags.",
    };
  });
}
