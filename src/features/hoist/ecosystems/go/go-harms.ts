// A workspace has one list of dependencies for all its modules, made from the lines of every go.mod.

import { groupBy } from "../../../../lib/collections.js";
import { TAGS } from "../../../../lib/git/refs/refs.js";
import { joinPath, relativeTo } from "../../../../lib/text/paths.js";
import { textAt, textOrEmpty, type Tip } from "../../model/tip.js";
import { resolveFolder } from "../../packages/folders.js";
import type { Harm } from "../../packages/members.js";
import { placeIn } from "../../packages/package.js";
import { findSiblingUses } from "../../packages/siblings.js";
import { compareGoVersions } from "./go-settings.js";
import { GO_WORK, goDirectives, type GoModule, hasOwnWorkspace } from "./read-go.js";

/** The version of each module that one is built with. */
type Versions = ReadonlyMap<string, string>;
type Needs = ReadonlyMap<GoModule, Versions>;

/** What a go.work of `members` would change. `exposed` are those of them that have no go.work of their own to go by. */
export async function findHarms(
  tip: Tip,
  members: readonly GoModule[],
  exposed: readonly GoModule[],
  unlistable: ReadonlyMap<GoModule, Harm>,
): Promise<Harm[]> {
  const needs = new Map<GoModule, Versions>();
  for (const member of members) needs.set(member, await readVersions(tip, member));
  return [
    ...findLeftOut(tip, members, unlistable),
    ...findVendored(tip, exposed),
    ...(await findReplaceHarms(tip, needs, exposed)),
    ...findExcluded(members, exposed),
    ...(await findRaised(needs, exposed)),
    ...(await findOutgrown(tip, members, exposed)),
  ];
}

/** Before Go 1.17, go.mod leaves out indirect dependencies. go.sum has them, each one's highest version last. */
async function readVersions(tip: Tip, { dir, go, dependencies }: GoModule): Promise<Versions> {
  const sums = compareGoVersions(go, "1.17") < 0 ? textOrEmpty(await tip.read(joinPath(dir, "go.sum"))) : "";
  return new Map([
    ...Array.from(sums.matchAll(/^(\S+) (v[^\s/]+) /gm), ([, name, version]) => [name!, version!] as const),
    ...dependencies.map(({ name, range = "" }) => [name, range] as const),
  ]);
}

/** One for each project. */
function findLeftOut(tip: Tip, members: readonly GoModule[], unlistable: ReadonlyMap<GoModule, Harm>): Harm[] {
  const listed = new Set(members.map(({ file }) => file));
  const isLeftOut = (file: string): boolean =>
    /(^|\/)go\.mod$/.test(file) &&
    !/(^|\/)(vendor|node_modules)\//.test(file) &&
    !listed.has(file) &&
    !hasOwnWorkspace(tip, file);
  return tip.projects.flatMap(({ name, dir, files }) => {
    const file = files.map((path) => joinPath(dir, path)).find(isLeftOut);
    if (file === undefined || tip.files.has(joinPath(dir, GO_WORK))) return [];
    const harm = [...unlistable.values()].find(({ place }) => place.file === file);
    const cause = harm?.reason ?? 'it cannot be read, or is under testdata or a folder that starts with "." or "_"';
    return {
      place: harm?.place ?? { repo: name, file },
      reason: `the go command refuses to work in this module, which cannot be a member: ${cause}`,
      remedy: harm?.remedy ?? `put a ${GO_WORK} with "use ." beside it`,
    };
  });
}

function findVendored({ files }: Tip, exposed: readonly GoModule[]): Harm[] {
  return (
    exposed
      .map(({ owner, dir }) => ({
        place: { repo: owner.name, file: joinPath(dir, "vendor/modules.txt") },
        reason: "the go command does not use this vendor folder, and downloads the modules instead",
        remedy: 'delete the folder, and run "go work vendor" at the root once that has a workspace (Go 1.22 or later)',
      }))
      // "go work vendor" writes the one at the root.
      .filter(({ place: { file } }) => files.has(file) && !(file === "vendor/modules.txt" && files.has(GO_WORK)))
  );
}

async function findReplaceHarms(tip: Tip, needs: Needs, exposed: readonly GoModule[]): Promise<Harm[]> {
  const members = [...needs.keys()];
  const settled = new Set(goDirectives(await textAt(tip, GO_WORK), "replace").map(([path]) => path));
  const explain = (old: string, path: string, target: string): string | undefined => {
    const member = members.find(({ name }) => name === path);
    const rival = members.find(({ replacements }) => (replacements.get(old) ?? target) !== target);
    if (rival) return `the go command rejects this replace of ${old}, as ${rival.file} has another`;
    if (member) return target === `./${member.dir}` ? undefined : `${member.file} wins over this replace of ${old}`;
    if (/^\.?\//.test(target) && !tip.files.has(resolveFolder(target, "go.mod")))
      return `this replace of ${old} by a folder that is not in git can stop the builds of all modules`;
    const user = exposed.find((other) => !other.replacements.has(old) && needs.get(other)!.has(path));
    return user && `this replace of ${old} applies to ${user.file} too`;
  };
  const harms: Harm[] = [];
  for (const member of members)
    for (const [old, target] of member.replacements) {
      const path = old.split(" ")[0]!;
      const reason = settled.has(path) ? undefined : explain(old, path, target);
      const remedy = "remove the line or make the modules agree on it";
      if (reason) harms.push({ place: placeIn(member, "replace", path), reason, remedy });
    }
  return harms;
}

function findExcluded(members: readonly GoModule[], exposed: readonly GoModule[]): Harm[] {
  return members.flatMap((member) =>
    goDirectives(member.text, "exclude").flatMap(([path = "", version]) => {
      const isUser = (other: GoModule): boolean =>
        other !== member && other.dependencies.some(({ name, range }) => name === path && range === version);
      const user = exposed.find(isUser);
      if (!user) return [];
      const reason = `this exclude of ${path} ${version} applies to ${user.file} too, which requires that version`;
      return { place: placeIn(member, "exclude", path), reason, remedy: "remove the line or that requirement" };
    }),
  );
}

/** Each module gets the highest version that any of them requires. One for each module. */
async function findRaised(needs: Needs, exposed: readonly GoModule[]): Promise<Harm[]> {
  const { default: semver } = await import("semver");
  const required = [...needs].flatMap(([{ file }, versions]) =>
    [...versions].flatMap(([name, range]) => (semver.valid(range) ? { name, range, file } : [])),
  );
  const highestFirst = groupBy(
    required.sort((a, b) => semver.rcompare(a.range, b.range)),
    ({ name }) => name,
  );
  for (const { name } of needs.keys()) highestFirst.delete(name);
  return exposed.flatMap((module) => {
    const raised = [...needs.get(module)!].flatMap(([name, own]) => {
      const [highest] = highestFirst.get(name) ?? [];
      return highest && highest.range !== own && !module.replacements.has(name) ? { ...highest, own } : [];
    });
    if (!raised[0]) return [];
    const { name, range, own, file } = raised[0];
    const more = raised.length > 1 ? `, and newer versions of ${raised.length - 1} more` : "";
    return {
      place: placeIn(module, "require", `${name} `),
      reason: `this module gets the ${name} ${range} of ${file} in place of ${own}${more}`,
      remedy: 'raise its requirements to those versions with "go get"',
    };
  });
}

/** A module gets its sibling whatever version it requires. Before v1, a later release may have another interface. */
async function findOutgrown(
  { projects }: Tip,
  members: readonly GoModule[],
  exposed: readonly GoModule[],
): Promise<Harm[]> {
  const { default: semver } = await import("semver");
  return findSiblingUses(members).flatMap(({ user, dependency: { name, range = "", landmarks }, sibling }) => {
    if (!exposed.includes(user) || user.replacements.has(name) || !range.startsWith("v0.") || !semver.valid(range))
      return [];
    const prefix = TAGS + joinPath(relativeTo(sibling.dir, sibling.owner.dir), "v");
    const refs = projects.find((project) => project.name === sibling.owner.name)?.refs ?? [];
    const versions = refs.flatMap(({ from }) => (from.startsWith(prefix) ? from.slice(prefix.length) : []));
    const newest = semver.maxSatisfying(versions, `>=0.${semver.minor(range) + 1}.0 <2`);
    if (!newest) return [];
    const reason = `this module gets the ${name} of ${sibling.file}, which has reached v${newest}, in place of ${range}`;
    return { place: placeIn(user, ...landmarks), reason, remedy: `raise its requirement to v${newest}` };
  });
}
