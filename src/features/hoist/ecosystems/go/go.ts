import type { TodoItem } from "../../../../core/report/report.js";
import { TAGS } from "../../../../lib/git/refs/refs.js";
import { quote } from "../../../../lib/text/display.js";
import { joinPath } from "../../../../lib/text/paths.js";
import { type Sign, stepNote } from "../../model/signs.js";
import { type ListedTip, type Project, textOrEmpty, type Tip } from "../../model/tip.js";
import type { Ecosystem, RootWorkspace } from "../../packages/ecosystem.js";
import { isGenerated } from "../../packages/members.js";
import { type Found, placeIn } from "../../packages/package.js";
import { GO_ACTIONS } from "./go-actions.js";
import { findGoCommands } from "./go-commands.js";
import { chooseModules, generateGoWorkspace, GO_WORK_SUM } from "./go-workspace.js";
import { GO_WORK, goDirectives, type GoModule, readGoModules, usedFolders, withoutMajor } from "./read-go.js";

export const GO: Ecosystem<Found<GoModule>> = {
  rootManifest: GO_WORK,
  summaries: { "go-modules": "These Go modules moved." },
  actions: GO_ACTIONS,
  read: readGoModules,
  findCommands: findGoCommands,
  findWorkspace,
  generate: generateGoWorkspace,
  findTasks: findMovedModules,
};

const OWN_MODULES: Sign = {
  pattern: /-mod[= ](mod|vendor)\b|\bgo mod vendor\b/,
  note: stepNote(
    "The go command refuses -mod=mod in a workspace, and does not use a module's own vendor folder there.",
    "Set GOWORK=off for this step, or leave the flag or the command out.",
  ),
};

async function findWorkspace(tip: Tip, { packages }: Found<GoModule>): Promise<RootWorkspace> {
  const used = usedFolders("", textOrEmpty(await tip.read(GO_WORK)));
  const members = isGenerated(tip, GO_WORK)
    ? (await chooseModules(tip, packages)).members
    : packages.filter(({ dir }) => used.has(dir));
  return { members, lockFile: GO_WORK_SUM, signs: () => [OWN_MODULES] };
}

/** Others fetch a module by its repository's address and its folder, and find its versions in tags that start with that folder. */
async function findMovedModules(tip: ListedTip, { packages, unreadable }: Found<GoModule>): Promise<TodoItem[]> {
  const items: TodoItem[] = [];
  for (const project of tip.projects.filter(({ dir }) => dir !== "")) {
    const modules = packages.filter(({ owner }) => owner === project);
    for (const { repo, file } of unreadable.filter(({ repo }) => repo === project.name))
      items.push({
        code: "go-modules",
        repo,
        file,
        message: "This module moved, but its path could not be read.",
        next: "Correct the file, and run an update.",
      });
    for (const module of modules) {
      if (await hasNewPath(tip, project, module)) continue;
      items.push({
        code: "go-modules",
        ...placeIn(module, "module "),
        message: "This module's path still leads to the old repository, so others cannot fetch new versions of it.",
        next: `If others use it, change the path, and the imports of it, to the monorepo's address followed by ${quote(`/${module.dir}`)}.`,
      });
    }
    if (!modules[0] || !hasMisnamedTags(project)) continue;
    items.push({
      code: "go-modules",
      ...placeIn(modules[0]),
      message: `Go finds this module's versions only in tags such as ${quote(`${project.dir}/v1.2.3`)}, and its tags have other names.`,
      next: 'Set "tagName": "{dir}/{tag}" for this repo, and merge again with --force.',
    });
  }
  return items;
}

/** The old path of `host/owner/x` ends in the folder `x` too, so that alone does not show a change. */
async function hasNewPath(tip: ListedTip, project: Project, { name, dir, file }: GoModule): Promise<boolean> {
  const path = [name, withoutMajor(name)].find((each) => each.endsWith(`/${dir}`));
  if (path === undefined) return false;
  if (path.split("/").length - dir.split("/").length >= 3) return true;
  const imported = await tip.readImported(project, file);
  return !("text" in imported) || goDirectives(imported.text, "module")[0]?.[0] !== name;
}

function hasMisnamedTags({ dir, refs }: Project): boolean {
  return refs.some(({ from, to, removed }) => {
    const isVersion = from.startsWith(TAGS) && /\/v\d+\.\d+\.\d+[^/]*$/.test(from);
    return isVersion && !removed && to !== TAGS + joinPath(dir, from.slice(TAGS.length));
  });
}
