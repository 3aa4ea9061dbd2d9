import { groupBy } from "../../../../lib/collections.js";
import { isWithin, relativeTo } from "../../../../lib/text/paths.js";
import type { Tip } from "../../model/tip.js";
import { matchFolders, resolveFolder } from "../../packages/folders.js";
import { findUnlistable, type Harm, listedIn } from "../../packages/members.js";
import { isTop, type Owner, placeIn } from "../../packages/package.js";
import { asString, asStrings, asTable, type Table } from "../../packages/read-data.js";
import { type Demands, findDisagreement, readDemands } from "./cargo-demands.js";
import { findBuildHarm, findResolveHarm } from "./cargo-harms.js";
import { loadRanges } from "./cargo-ranges.js";
import type { Crate } from "./read-cargo.js";

export interface CrateChoice {
  /** The crate at the top of each folder, the members of its workspace, and their path dependencies. Others may be fixtures. */
  readonly built: readonly Crate[];
  readonly members: readonly Crate[];
  readonly resolver: string;
  /** Why each project stays outside, unless that is for a workspace of its own. */
  readonly harms: readonly Harm[];
  /** The projects whose dependencies must be resolved apart from all others'. */
  readonly isolated: ReadonlySet<Owner>;
}

/** A project's crates share a lock file and settings, so they join together or not at all. Of two that disagree, the first joins. */
export async function chooseCrates(tip: Tip, crates: readonly Crate[]): Promise<CrateChoice> {
  const ranges = await loadRanges();
  const built = listBuiltCrates(crates);
  const candidates = built.filter(
    ({ workspace, dir, owner }) => dir !== "" && (workspace === undefined || (workspace === "" && owner.dir !== "")),
  );
  const harms = new Map<Owner, Harm>();
  const leaveOut = (owner: Owner, harm: Harm | undefined): unknown =>
    harm && !harms.has(owner) && harms.set(owner, harm);
  const left = (): Crate[] => candidates.filter(({ owner }) => !harms.has(owner));

  for (const crate of built) leaveOut(crate.owner, await findResolveHarm(tip, crate, ranges));
  const isolated = new Set(harms.keys());
  for (const crate of left()) leaveOut(crate.owner, await findBuildHarm(tip, crate));
  for (const [{ owner }, harm] of findUnlistable(left(), { usesGlobs: true })) leaveOut(owner, harm);

  const resolver = chooseResolver(left());
  for (const crate of left()) leaveOut(crate.owner, findOtherResolver(crate, resolver));

  const agreed: Demands[] = [];
  for (const [owner, own] of groupBy(left(), (crate) => crate.owner)) {
    const demands = await readDemands(tip, own);
    if ("reason" in demands) leaveOut(owner, demands);
    else for (const other of agreed) leaveOut(owner, findDisagreement(demands, other, ranges));
    if (!("reason" in demands) && !harms.has(owner)) agreed.push(demands);
  }

  for (let before = -1; before < harms.size;) {
    before = harms.size;
    const inside = new Set(left().map(({ dir }) => dir));
    for (const crate of left()) leaveOut(crate.owner, findTieToOutside(crate, inside, crates));
  }
  const owners = new Set(candidates.map(({ owner }) => owner));
  return { built, members: left(), resolver, harms: [...owners].flatMap((owner) => harms.get(owner) ?? []), isolated };
}

/** The members that Cargo finds through a root manifest: those that it lists, and their path dependencies. */
export function membersOf(manifest: Table | undefined, crates: readonly Crate[]): Crate[] {
  if (!manifest?.workspace) return [];
  const globs = asStrings(asTable(manifest.workspace).members).map((glob) => glob.replace(/\[(.)\]$/u, "$1"));
  const canJoin = ({ dir }: Crate): boolean => !isExcludedBy(manifest, dir);
  const members = new Set([...crates.filter(({ dir }) => dir === ""), ...listedIn(globs, crates).filter(canJoin)]);
  for (const { dependencies } of members)
    for (const { path } of dependencies)
      for (const each of crates) if (each.dir === path && canJoin(each)) members.add(each);
  return crates.filter((crate) => members.has(crate));
}

/** A member that is named without a glob wins over `exclude`, and so does all that lies below it. */
export function isExcludedBy(manifest: Table, dir: string): boolean {
  const isUnder = (key: string): boolean =>
    asStrings(asTable(manifest.workspace)[key]).some((each) => isWithin(dir, resolveFolder("", each)));
  return isUnder("exclude") && !isUnder("members");
}

function listBuiltCrates(crates: readonly Crate[]): Crate[] {
  const byDir = new Map(crates.map((crate) => [crate.dir, crate]));
  const built = new Set(crates.filter(isTop));
  for (const crate of built) {
    const isMember = matchFolders(asStrings(asTable(crate.data.workspace).members));
    for (const each of crate.workspace === crate.dir ? crates : [])
      if (isWithin(each.dir, crate.dir) && isMember?.(relativeTo(each.dir, crate.dir))) built.add(each);
    for (const { path } of crate.dependencies) if (path !== undefined && byDir.has(path)) built.add(byDir.get(path)!);
  }
  return crates.filter((crate) => built.has(crate));
}

/** The resolver decides which features the dependencies get, and from version 3 on, which versions. Only a top crate's counts. */
function resolverOf(crate: Crate): string | undefined {
  if (!isTop(crate) || crate.dependencies.length === 0) return undefined;
  const { resolver, edition } = asTable(crate.data.package);
  return asString(resolver) || (asString(edition) >= "2024" ? "3" : asString(edition) >= "2021" ? "2" : "1");
}

/** The one that most projects have. Version 2 needs Cargo 1.51. */
function chooseResolver(crates: readonly Crate[]): string {
  const votes = crates.map(resolverOf);
  const count = (version: string): number => votes.filter((vote) => vote === version).length;
  return ["2", "3", "1"].sort((a, b) => count(b) - count(a))[0]!;
}

function findOtherResolver(crate: Crate, resolver: string): Harm | undefined {
  const own = resolverOf(crate) ?? resolver;
  if (own === resolver) return undefined;
  return {
    place: placeIn(crate, ["resolver", "edition"].find((key) => key in asTable(crate.data.package)) ?? "[package"),
    reason: `it has resolver ${own} and the workspace has ${resolver}, which can choose other features or versions`,
    remedy: `set resolver = "${resolver}" in its [package]`,
  };
}

/** Cargo resolves a path dependency with the members, and excluding a folder excludes all that is in it. */
function findTieToOutside(crate: Crate, inside: ReadonlySet<string>, crates: readonly Crate[]): Harm | undefined {
  const dependency = crate.dependencies.find(({ path }) => path !== undefined && !inside.has(path));
  const outer = crates.find(({ dir }) => dir !== "" && isWithin(crate.dir, dir) && !inside.has(dir));
  if (!dependency && !outer) return undefined;
  return {
    place: placeIn(crate, ...(dependency?.landmarks ?? ["[package"])),
    reason: `it ${dependency ? `depends on the folder ${dependency.path || "."}` : `lies in ${outer!.dir}`}, which is not a member`,
    remedy: "make that a member",
  };
}
