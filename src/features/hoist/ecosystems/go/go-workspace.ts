import type { TodoItem } from "../../../../core/report/report.js";
import { groupBy } from "../../../../lib/collections.js";
import { printable } from "../../../../lib/text/display.js";
import { joinPath } from "../../../../lib/text/paths.js";
import { generatedComment, type RootFile, unlistedItems } from "../../model/root-file.js";
import type { Tip } from "../../model/tip.js";
import type { GeneratedWorkspace } from "../../packages/ecosystem.js";
import { findUnlistable, type Harm } from "../../packages/members.js";
import { type Found, isInFolder, placeIn } from "../../packages/package.js";
import { findHarms } from "./go-harms.js";
import { chooseSettings, findOlderGo, findOtherGodebug, godebugLines, type Settings } from "./go-settings.js";
import { GO_WORK, type GoModule, hasOwnWorkspace, usedFolders, withoutMajor } from "./read-go.js";

export const GO_WORK_SUM = "go.work.sum";

interface ModuleChoice {
  /** Empty if there is to be no go.work. */
  readonly members: readonly GoModule[];
  readonly settings: Settings;
  readonly harms: readonly Harm[];
}

export async function generateGoWorkspace(tip: Tip, { packages }: Found<GoModule>): Promise<GeneratedWorkspace> {
  const { members, settings, harms } = await chooseModules(tip, packages);
  if (members.length === 0) return { files: [], items: harms.map(obstacleItem) };
  return {
    files: [goWork(members, settings)],
    items: [
      ...harms.map(harmItem),
      ...findOtherMajors(members),
      ...findOlderGo(members, settings),
      ...findOwnWorkspaces(tip),
    ],
  };
}

/**
 * The go command refuses to work in a module that lies below a go.work and is not in it, so none can stay outside: either
 * all are in it, or there is no such file. Once people build on the workspace, taking it away would be the greater harm.
 */
export async function chooseModules(tip: Tip, modules: readonly GoModule[]): Promise<ModuleChoice> {
  const candidates: GoModule[] = [];
  for (const [{ dir }, own] of groupBy(modules, ({ owner }) => owner)) {
    // A source with a go.work of its own has already said which of its modules work together.
    const read = await tip.read(joinPath(dir, GO_WORK));
    const used = "text" in read ? usedFolders(dir, read.text) : undefined;
    candidates.push(...own.filter((module) => used?.has(module.dir) ?? true));
  }
  const unlistable = findUnlistable(candidates, { usesGlobs: false });
  const members = candidates.filter((module) => !unlistable.has(module));
  const exposed = members.filter(({ file }) => !hasOwnWorkspace(tip, file));
  const settings = chooseSettings(members, exposed);
  if (!candidates.some(isInFolder)) return { members: [], settings, harms: [] };
  const harms = [...(await findHarms(tip, members, exposed, unlistable)), ...findOtherGodebug(exposed, settings)];
  const isAdopted = tip.files.has(GO_WORK_SUM) || "text" in (await tip.readCurrent(GO_WORK));
  return { members: harms.length === 0 || isAdopted ? members : [], settings, harms };
}

function obstacleItem({ place, reason, remedy }: Harm): TodoItem {
  return {
    code: "workspace",
    ...place,
    message: `No root ${GO_WORK} is generated, because under it ${printable(reason)}.`,
    next: `Build each module in its folder, as before. For a workspace, ${printable(remedy)}, or accept the change by committing an empty ${GO_WORK_SUM} at the root. Then run an update.`,
  };
}

function harmItem({ place, reason, remedy }: Harm): TodoItem {
  return {
    code: "workspace",
    ...place,
    message: `Under the root ${GO_WORK}, ${printable(reason)}.`,
    next: `Build it with GOWORK=off, or ${printable(remedy)}.`,
  };
}

function goWork(members: readonly GoModule[], { go, toolchain, godebug }: Settings): RootFile {
  const uses = members.map(({ dir }) => {
    const path = dir === "" ? "." : `./${dir}`;
    return `\t${/^[\w./@+-]+$/.test(path) ? path : JSON.stringify(path)}\n`;
  });
  const lines = [
    `go ${go}`,
    ...(toolchain ? [`toolchain go${toolchain}`] : []),
    ...godebug.map((each) => `godebug ${each}`),
  ];
  return {
    path: GO_WORK,
    text: `${generatedComment("the go.mod of each folder", "//")}\n${lines.join("\n")}\n\nuse (\n${uses.join("")})\n`,
    reviewOther(text) {
      const used = usedFolders("", text);
      const missing = members.flatMap(({ dir }) => (used.has(dir) ? [] : `./${dir}`));
      const unset = godebug.filter((each) => !godebugLines(text).includes(each));
      return [...unlistedItems(GO_WORK, '"use"', missing), ...unlistedItems(GO_WORK, '"godebug"', unset)];
    },
  };
}

/** A workspace gives a module its sibling whatever version it requires, but each major version is a module of its own. */
function* findOtherMajors(members: readonly GoModule[]): Iterable<TodoItem> {
  const families = groupBy(members, ({ name }) => withoutMajor(name));
  for (const user of members)
    for (const { name, landmarks } of user.dependencies) {
      const family = families.get(withoutMajor(name)) ?? [];
      const sibling = family.find(({ owner }) => owner !== user.owner);
      if (!sibling || family.some((each) => each.name === name)) continue;
      yield {
        code: "sibling-version",
        ...placeIn(user, ...landmarks),
        message: `It requires ${printable(`${name}, but ${sibling.dir} has ${sibling.name}`)}, so it gets the published module instead.`,
        next: "Move its imports to the major version in the monorepo, and run the tests.",
      };
    }
}

function findOwnWorkspaces({ files, projects }: Tip): TodoItem[] {
  return projects
    .map(({ name, dir }) => ({
      code: "workspace",
      repo: name,
      file: `${dir}/${GO_WORK}`,
      message: "Inside this folder the go command reads this file, and so does not see the monorepo's other modules.",
      next: `Build it in its folder, as before. After the cut-over, move any "replace" and "godebug" lines to the root ${GO_WORK}, and delete this one.`,
    }))
    .filter(({ file }) => files.has(file));
}
