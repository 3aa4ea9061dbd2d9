import { type Sign, stepNote } from "../../model/signs.js";
import { textOrEmpty, type Tip } from "../../model/tip.js";
import type { Ecosystem, RootWorkspace } from "../../packages/ecosystem.js";
import { isGenerated } from "../../packages/members.js";
import type { Found } from "../../packages/package.js";
import { findMovedModules } from "./go-modules.js";
import { chooseModules, generateGoWorkspace, GO_WORK, usedFolders } from "./go-workspace.js";
import { type GoModule, readGoModules } from "./read-go.js";

export const GO: Ecosystem<Found<GoModule>> = {
  rootManifest: GO_WORK,
  summaries: { "go-modules": "These Go modules moved." },
  read: readGoModules,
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
  return { members, lockFile: "go.work.sum", signs: () => [OWN_MODULES] };
}
