import type { TodoItem } from "../../../../core/report/report.js";
import { groupBy } from "../../../../lib/collections.js";
import { printable } from "../../../../lib/text/display.js";
import { generatedComment, type RootFile, unlistedItems } from "../../model/root-file.js";
import { textAt, type Tip } from "../../model/tip.js";
import type { GeneratedWorkspace } from "../../packages/ecosystem.js";
import { findUnlistable, type Harm, isGenerated, listedIn, outsideItem } from "../../packages/members.js";
import { type Found, isInFolder, placeIn } from "../../packages/package.js";
import { asStrings, asTable, dataIn, type Table } from "../../packages/read-data.js";
import { findSiblingUses } from "../../packages/siblings.js";
import {
  findDisagreement,
  findOwnHarm,
  findPythonHarm,
  findSiblingHarm,
  lockedOf,
  pythonRangeOf,
  VALID_NAME,
} from "./python-harms.js";
import { isHeldBy, isNarrowedBy } from "./python-versions.js";
import { PYPROJECT, type PythonProject, type Requirement, sourcesOf } from "./read-python.js";

/** A uv workspace of the projects that have a `[project]` table, in which each gets the others from their folders. */
export async function generatePythonWorkspace(tip: Tip, found: Found<PythonProject>): Promise<GeneratedWorkspace> {
  const { members, harms } = await chooseMembers(tip, found.packages);
  const actual = await findMembers(tip, found);
  return {
    files: members.some(isInFolder) ? [rootManifest(members, found.packages)] : [],
    items: [
      ...harms.map((harm) => outsideItem(harm, "Install it in its folder, as before.")),
      ...actual.flatMap((member) => [...findNarrowedPython(member, actual), ...findHeldPackages(member, actual)]),
    ],
  };
}

/** Once people have written or edited the root file, the members are those that it lists. */
export async function findMembers(tip: Tip, { packages }: Found<PythonProject>): Promise<PythonProject[]> {
  if (isGenerated(tip, PYPROJECT) && !tip.edited?.has(PYPROJECT)) return (await chooseMembers(tip, packages)).members;
  return membersOf(await dataIn(PYPROJECT, await textAt(tip, PYPROJECT)), packages);
}

/** Of two projects that disagree, the first joins. One at the root is a member of any workspace there. */
async function chooseMembers(
  tip: Tip,
  projects: readonly PythonProject[],
): Promise<{ members: PythonProject[]; harms: Harm[] }> {
  const all = projects.filter(({ tool }) => tool === "uv");
  const harms = findUnlistable(all, { usesGlobs: true });
  const left = (): PythonProject[] => all.filter((project) => !harms.has(project));
  const leaveOut = (project: PythonProject, harm: Harm | undefined): unknown => harm && harms.set(project, harm);

  for (const project of left().filter(isInFolder)) leaveOut(project, findOwnHarm(tip, project));
  for (const project of left().filter(isInFolder)) leaveOut(project, findSiblingHarm(project, left()));
  const joined = left().filter(({ dir }) => dir === "");
  for (const project of left().filter(isInFolder)) {
    const rival = joined.map((other) => findDisagreement(project, other)).find(Boolean);
    if (!leaveOut(project, (await findPythonHarm(tip, project, joined)) ?? rival)) joined.push(project);
  }
  // One that takes a sibling from the workspace must leave with it.
  for (let before = -1; before < harms.size;) {
    before = harms.size;
    for (const project of left().filter(isInFolder)) leaveOut(project, findSiblingHarm(project, left()));
  }
  return { members: left(), harms: all.flatMap((project) => harms.get(project) ?? []) };
}

/** The members that uv finds through a root pyproject.toml. */
function membersOf(root: Table, projects: readonly PythonProject[]): PythonProject[] {
  const { members, exclude } = asTable(root, "tool", "uv", "workspace");
  const globs = [...asStrings(members), ...asStrings(exclude).map((glob) => `!${glob}`)];
  return listedIn(globs, projects).filter(({ file }) => file.endsWith(PYPROJECT));
}

function rootManifest(members: readonly PythonProject[], projects: readonly PythonProject[]): RootFile {
  // JSON's strings are TOML's too.
  const folders = members.filter(isInFolder).map(({ dir }) => `  ${JSON.stringify(dir)},\n`);
  const sourceLine = ({ name }: PythonProject): string =>
    `${VALID_NAME.test(name) ? name : JSON.stringify(name)} = { workspace = true }`;
  const sources = usedAmong(members).map(sourceLine);
  return {
    path: PYPROJECT,
    text: [
      generatedComment(`the ${PYPROJECT} of each folder`),
      `[tool.uv.workspace]\nmembers = [\n${folders.join("")}]\n`,
      ...(sources.length > 0 ? [`[tool.uv.sources]\n${sources.join("\n")}\n`] : []),
    ].join("\n"),
    async reviewOther(text, lastWritten = "") {
      const data = await dataIn(PYPROJECT, text);
      const listed = membersOf(data, projects);
      const excluded = listedIn(asStrings(asTable(data, "tool", "uv", "workspace").exclude), projects);
      const known = [...listed, ...excluded, ...membersOf(await dataIn(PYPROJECT, lastWritten), projects)];
      const missing = members.filter((member) => isInFolder(member) && !known.includes(member));
      const present = members.filter((each) => each.dir === "" || listed.includes(each) || missing.includes(each));
      const unlinked = usedAmong(present).filter(({ name }) => !sourcesOf({ data }).has(name));
      return [
        ...unlistedItems(
          PYPROJECT,
          "tool.uv.workspace.members",
          missing.map(({ dir }) => dir),
        ),
        ...unlistedItems(PYPROJECT, "[tool.uv.sources]", unlinked.map(sourceLine)),
      ];
    },
  };
}

/** uv builds each project that the sources name, even one with no build system, so they name only those that must be. */
function usedAmong(members: readonly PythonProject[]): PythonProject[] {
  const used = new Set(findSiblingUses(members).map(({ sibling }) => sibling));
  return members.filter((member) => used.has(member));
}

function findNarrowedPython(member: PythonProject, members: readonly PythonProject[]): TodoItem[] {
  const range = pythonRangeOf(member);
  const other = range && members.find((each) => isNarrowedBy(range, pythonRangeOf(each)));
  if (!other) return [];
  return [
    {
      code: "workspace",
      ...placeIn(member, "requires-python"),
      message: printable(
        `It takes Python ${range}, but uv runs the workspace only with versions that also meet the ${pythonRangeOf(other)} of ${other.file}.`,
      ),
      next: `Test the other versions with "uv pip install", or take it out of the members in the root ${PYPROJECT}.`,
    },
  ];
}

function findHeldPackages(member: PythonProject, members: readonly PythonProject[]): TodoItem[] {
  const own = lockedOf(member).filter(({ name }) => !members.some((each) => each.name === name));
  return [...groupBy(own, ({ name }) => name)].flatMap(([name, uses]) => {
    // Its own limits held before too.
    const holds = (each: Requirement): boolean =>
      each.name === name && uses.every(({ range = "" }) => isHeldBy(range, each.range ?? ""));
    const other = members.find((each) => each !== member && lockedOf(each).some(holds));
    if (!other) return [];
    return {
      code: "workspace",
      ...placeIn(member, ...uses[0]!.landmarks),
      message: printable(
        `It now gets a version of ${name} that also meets the ${lockedOf(other).find(holds)!.range} of ${other.file}.`,
      ),
      next: `Run its tests with that version, or take one of the two out of the members in the root ${PYPROJECT}.`,
    };
  });
}
