// uv resolves all members of a workspace at once, with all their extras and groups, and with only the root's settings.

import { quote } from "../../../../lib/text/display.js";
import { isWithin, joinPath } from "../../../../lib/text/paths.js";
import { textOrEmpty, type Tip } from "../../model/tip.js";
import type { Harm } from "../../packages/members.js";
import { placeIn } from "../../packages/package.js";
import { asString, asStrings, asTable } from "../../packages/read-data.js";
import { accepts, overlap } from "./python-versions.js";
import { type PythonProject, type Requirement, sourcesOf } from "./read-python.js";

/** The keys of `[tool.uv]` that mean the same in a member. */
const MEMBER_SETTINGS =
  /^(sources|package|default-groups|dependency-groups|dev-dependencies|build-backend|cache-keys)$/;
const INDEX_SETTINGS = /^(index|(extra-)?index-url|find-links|no-index)$/;
export const VALID_NAME = /^[a-z\d]+(-[a-z\d]+)*$/;
const VERSION_FROM_TAGS = /setuptools[-_]scm|hatch-vcs|(poetry|uv)-dynamic-versioning|versioningit|versioneer/;

/** What a project's own files show. */
export function findOwnHarm(tip: Tip, project: PythonProject): Harm | undefined {
  const { data, dir, owner } = project;
  const harm = (landmarks: readonly string[], reason: string, remedy: string): Harm => ({
    place: placeIn(project, ...landmarks),
    reason,
    remedy,
  });
  const keys = Object.keys(asTable(data, "tool", "uv"));
  if (keys.includes("workspace"))
    return harm(
      ["workspace"],
      "it has a workspace of its own, and uv cannot nest them",
      "list its members at the root",
    );
  const index =
    keys.find((key) => INDEX_SETTINGS.test(key)) ?? (asTable(data, "tool", "pdm").source ? "pdm.source" : undefined);
  if (index) return harm(["[tool.", index], "it has an index of its own", "take that out");
  const setting = keys.find((key) => !MEMBER_SETTINGS.test(key));
  if (setting)
    return harm(["[tool.uv", setting], `uv would ignore its ${quote(setting)}, or apply it to all`, "take that out");
  if (owner.files.includes("uv.toml"))
    return {
      place: { repo: owner.name, file: joinPath(dir, "uv.toml") },
      reason: "uv would ignore this file",
      remedy: "delete it",
    };
  const dynamic = asStrings(asTable(data.project).dynamic);
  if (!VALID_NAME.test(project.name) || !(project.version || dynamic.includes("version")))
    return harm(["[project"], "it lacks a valid name or a version, which would stop uv for all", "correct that");
  if (dynamic.some((key) => key.endsWith("dependencies")))
    return harm(["dynamic"], "only a build shows whether its dependencies fit the others'", "list them in this file");
  const plugin = project.version ? undefined : findVersionPlugin(project);
  if (plugin)
    return {
      ...harm([plugin], `${plugin} may not find its version, which would stop uv for all`, "tell that of the new tags"),
      failsAnywhere: true,
    };
  const isInGit = (path: string): boolean => [...tip.files].some((file) => isWithin(file, path));
  const missing = project.dependencies.find(({ path }) => path !== undefined && !isInGit(path));
  if (missing) return harm(missing.landmarks, `it needs ${missing.path}, which is not in git`, "correct that path");
  // pip installs one extra at a time, so those need not agree.
  return findDisagreement(project, project);
}

/** A plugin that takes the version from git's tags, unless it has been told which ones are the project's. */
export function findVersionPlugin({ text }: PythonProject): string | undefined {
  const isLimited = /describe[-_]command|tag[-_](regex|pattern|prefix)|pattern-prefix/.test(text);
  return isLimited ? undefined : VERSION_FROM_TAGS.exec(text)?.[0];
}

export function pythonRangeOf({ data }: PythonProject): string {
  return asString(asTable(data.project)["requires-python"]);
}

/** A workspace has only the versions of Python that all members take, and uv refuses a `.python-version` outside those. */
export async function findPythonHarm(
  tip: Tip,
  project: PythonProject,
  joined: readonly PythonProject[],
): Promise<Harm | undefined> {
  const all = [...joined, project];
  const ranges = all.map(pythonRangeOf);
  const place = placeIn(project, "requires-python");
  const remedy = "bring the projects to a common version of Python";
  const others = [...new Set(joined.map(pythonRangeOf))].filter(Boolean).join(" and ");
  if (!overlap(...ranges))
    return { place, reason: `no Python meets its ${ranges.at(-1)} and the members' ${others}`, remedy };
  for (const { dir } of all) {
    const file = joinPath(dir, ".python-version");
    const pin = /^\d+\.\d+(\.\d+)?/m.exec(textOrEmpty(await tip.read(file)))?.[0];
    if (pin && !overlap(`==${pin}.*`, ...ranges))
      return { place, reason: `not all members would then take Python ${pin}, which ${file} asks for`, remedy };
  }
  return undefined;
}

/** The requirements that go into the lock file. */
export function lockedOf({ dependencies }: PythonProject): Requirement[] {
  return dependencies.filter(({ isForBuild }) => !isForBuild);
}

/** One lock file has one version of a package for each system, from one place. */
export function findDisagreement(project: PythonProject, other: PythonProject): Harm | undefined {
  const originOf = (of: PythonProject, { name, path, url = "" }: Requirement): string =>
    path ?? url + (url && JSON.stringify(sourcesOf(of).get(name) ?? ""));
  const show = ({ range, path, url }: Requirement): string =>
    (path ?? url) ? `from ${path ?? "a URL"}` : range || "from the index";
  for (const own of lockedOf(project)) {
    const namesakes = lockedOf(other).filter(({ name }) => name === own.name);
    // Two conditions that are spelled differently may still hold together.
    const hasTwin = own.marker && namesakes.some(({ marker }) => marker === own.marker);
    const rival = namesakes
      .filter(({ marker }) => !hasTwin || !marker || marker === own.marker)
      .find((each) => originOf(project, own) !== originOf(other, each) || !overlap(own.range ?? "", each.range ?? ""));
    if (rival)
      return {
        place: placeIn(project, ...own.landmarks),
        reason: `it needs ${own.name} ${show(own)}, and ${other.file} needs it ${rival.range ? "as " : ""}${show(rival)}`,
        remedy: "make the two agree",
      };
  }
  return undefined;
}

/** uv gives a member its sibling whatever range or URL it asks for, and refuses any other source for that name. */
export function findSiblingHarm(project: PythonProject, members: readonly PythonProject[]): Harm | undefined {
  const sources = sourcesOf(project);
  for (const { name, range, path, landmarks } of project.dependencies) {
    const harm = (reason: string, remedy: string): Harm => ({ place: placeIn(project, ...landmarks), reason, remedy });
    const sibling = members.find((each) => each.name === name);
    const isLinked = sources.get(name)?.every(({ workspace }) => workspace);
    if (isLinked && !sibling)
      return {
        ...harm(`it takes ${name} from the workspace, which lacks that`, "make that a member"),
        failsAnywhere: true,
      };
    if (!sibling && path !== undefined)
      return harm(
        `uv would resolve what ${path || "the root"} needs together with the members`,
        "depend on a member in its place",
      );
    if (!sibling || sibling === project || isLinked) continue;
    if (range === undefined || isLinked === false)
      return harm(`it has a source of its own for ${name}, which is a member`, "depend on that by its name alone");
    if (asTable(sibling.data, "tool", "uv").package === false)
      return harm(`${sibling.file} has "package = false", so ${name} would not be installed`, "take that line out");
    if (
      !sibling.data["build-system"] &&
      !sibling.owner.files.includes("setup.py") &&
      !asTable(sibling.data, "tool", "uv").package
    )
      return harm(`uv would start to build ${name}, which has no [build-system]`, `give ${sibling.file} one`);
    // A version that only a build works out is taken to be the newest.
    if (sibling.version ? !accepts(range, sibling.version) : /[<=~]=|</.test(range))
      return harm(
        `it asks for ${name} ${range}, and would get ${sibling.version || "a version that is not known"} from ${sibling.dir || "the root"}`,
        "change the range",
      );
  }
  return undefined;
}
