import type { TodoItem } from "../../../../core/report/report.js";
import { shellWord } from "../../../../lib/text/display.js";
import type { Tip } from "../../model/tip.js";
import { isGenerated } from "../../packages/members.js";
import { type Found, isInFolder, placeIn } from "../../packages/package.js";
import { findSiblingUses, pathToSibling, type SiblingUse, unlinkedItems } from "../../packages/siblings.js";
import { findVersionPlugin } from "./python-harms.js";
import { PYPROJECT, type PythonProject, pyprojectIn, sourcesOf } from "./read-python.js";

type Use = SiblingUse<PythonProject>;

export function findPythonTasks(
  tip: Tip,
  { packages, unreadable }: Found<PythonProject>,
  members: readonly PythonProject[],
): TodoItem[] {
  const uses = findSiblingUses(packages);
  const shared = sourcesOf(pyprojectIn(packages, ""));
  const isLinked = ({ user, sibling }: Use): boolean =>
    sourcesOf(user).has(sibling.name) ||
    (isGenerated(tip, PYPROJECT)
      ? members.includes(user) && members.includes(sibling)
      : user.tool === "uv" && shared.has(sibling.name)) ||
    uses.some((other) => other.user.owner === user.owner && other.dependency.path === sibling.dir);
  const unlinked = uses.filter((use) => use.dependency.range !== undefined && !isLinked(use));
  return [
    ...unreadable,
    ...unlinkedItems("python-workspace", unlinked, (group) => linkingStep(tip, group, members)),
    ...packages.filter((project) => isInFolder(project) && project.file.endsWith(PYPROJECT)).flatMap(findTagVersion),
  ];
}

function linkingStep({ config }: Tip, uses: readonly Use[], members: readonly PythonProject[]): string {
  const entries = (flag: string): string =>
    uses
      .map((use) => `${use.sibling.name} = { path = ${JSON.stringify(pathToSibling(use))}, ${flag} = true }`)
      .join(" and ");
  const { tool } = uses[0]!.user;
  if (tool === "pip")
    return `In its folder, install it with: pip install ${uses.map((use) => `-e ${shellWord(pathToSibling(use))} `).join("")}${uses[0]!.user.name ? "-e ." : "-r requirements.txt"}`;
  // In the main group, the path would get into the package that is published.
  if (tool === "poetry")
    return `Add ${entries("develop")} under [tool.poetry.group.dev.dependencies], and run "poetry lock".`;
  if (!config.hoist.includes("workspaces") && uses.every(({ sibling }) => sibling.tool === "uv"))
    return 'Add "workspaces" to "hoist".';
  // With the path, a member would bring in whatever keeps its sibling outside.
  const leave = members.includes(uses[0]!.user)
    ? " have it leave the root workspace, as an update does if that is generated,"
    : "";
  return `Add ${entries("editable")} under its [tool.uv.sources],${leave} and run "uv lock". uv then takes the folder whatever its version.`;
}

function findTagVersion(project: PythonProject): TodoItem | [] {
  const plugin = findVersionPlugin(project);
  if (!plugin) return [];
  return {
    code: "release",
    ...placeIn(project, plugin),
    message: `${plugin} takes the version from the nearest tag, which may now be another project's.`,
    next: "Tell it where the repository's root is, and give it a pattern that matches only this project's tags.",
  };
}
