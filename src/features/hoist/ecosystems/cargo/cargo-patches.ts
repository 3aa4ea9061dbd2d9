// A [patch] table makes Cargo take a sibling in place of the registry's crate, with no change to the manifest that asks for it.

import { posix } from "node:path";
import type { TodoItem } from "../../../../core/report/report.js";
import { TAGS } from "../../../../lib/git/refs/refs.js";
import { printable, quote } from "../../../../lib/text/display.js";
import { joinPath } from "../../../../lib/text/paths.js";
import type { Tip } from "../../model/tip.js";
import { folderOfFile } from "../../packages/folders.js";
import { placeIn } from "../../packages/package.js";
import { asTable } from "../../packages/read-data.js";
import { findSiblingUses, type SiblingUse, versionItem } from "../../packages/siblings.js";
import { readLock } from "./cargo-lock.js";
import type { CrateChoice } from "./cargo-members.js";
import { loadRanges, type Ranges } from "./cargo-ranges.js";
import { type Crate, LOCK_FILE, MANIFEST } from "./read-cargo.js";

type CrateUse = SiblingUse<Crate>;

export interface Patches {
  /** The siblings for the root manifest, which serve the members. */
  readonly inManifest: readonly Crate[];
  /** Those for Cargo's config at the root, which serve all folders. */
  readonly inConfig: readonly Crate[];
  readonly items: readonly TodoItem[];
}

export async function choosePatches(tip: Tip, crates: readonly Crate[], choice: CrateChoice): Promise<Patches> {
  const ranges = await loadRanges();
  const uses = findSiblingUses(choice.built).filter(
    ({ dependency, sibling }) => dependency.range !== undefined && !sibling.isPrivate,
  );
  const isMet = ({ dependency, sibling }: CrateUse): boolean => ranges.accepts(dependency.range!, sibling.version);
  const met = uses.filter(isMet);

  // A patch serves every crate that asks for that name, so one doubt is enough.
  const doubts = new Map<Crate, string>();
  for (const use of met) {
    const isIsolated = choice.isolated.has(use.sibling.owner);
    const doubt = isIsolated ? "that must be resolved on its own" : await findDoubt(tip, use, ranges);
    if (doubt) doubts.set(use.sibling, doubt);
  }
  const sound = met.filter(({ sibling }) => !doubts.has(sibling));
  const reached = new Set(choice.members.map(({ owner }) => owner));
  for (const owner of reached)
    for (const { user, sibling } of sound) if (user.owner === owner) reached.add(sibling.owner);

  const outside = sound.filter(({ user }) => !choice.members.includes(user) && user.dir !== "");
  const obstacle = outside.length > 0 ? await findConfigObstacle(tip, crates, choice, siblingsOf(sound)) : undefined;
  return {
    inManifest: siblingsOf(sound.filter(({ user }) => reached.has(user.owner) || user.dir === "")),
    inConfig: outside.length > 0 && !obstacle ? siblingsOf(sound) : [],
    items: [
      ...uses.filter((use) => !isMet(use)).map((use) => versionItem(use, "it gets the registry's copy instead")),
      ...met.flatMap((use) => (doubts.has(use.sibling) ? unpatchedItem(use, doubts.get(use.sibling)!) : [])),
      ...(obstacle ? outside : []).map((use) =>
        unpatchedItem(use, `a patch for all folders would disturb ${obstacle}`),
      ),
    ],
  };
}

function siblingsOf(uses: readonly CrateUse[]): Crate[] {
  return [...new Set(uses.map(({ sibling }) => sibling))];
}

/** Anyone can give a crate the name of one on crates.io. The sibling is that one if it has released what its user gets. */
async function findDoubt(
  tip: Tip,
  { user, dependency, sibling }: CrateUse,
  ranges: Ranges,
): Promise<string | undefined> {
  const { description, license, "license-file": licenseFile } = asTable(sibling.data.package);
  if (!description || !(license ?? licenseFile))
    return "that lacks the description or the license that crates.io requires, and so may only share the name";
  const isWanted = (version: string): boolean => ranges.accepts(dependency.range!, version);
  const tagged = taggedVersions(tip, sibling).filter(isWanted);
  const lock = await readLock(tip, joinPath(user.workspace ?? user.owner.dir, LOCK_FILE));
  const locked = lock?.published.find(({ name, version }) => name === sibling.name && isWanted(version))?.version;
  if (locked ? tagged.includes(locked) : tagged.length > 0) return undefined;
  return `that has no tag for version ${locked ?? dependency.range}, and so may only share the name`;
}

/** From tags such as `1.2.0`, `v1.2.0`, `name-v1.2.0` and `name@1.2.0`, as the source had them. */
function taggedVersions({ projects }: Tip, { owner, name }: Crate): string[] {
  const refs = projects.find((project) => project === owner)?.refs ?? [];
  return refs.flatMap(({ from }) => {
    if (!from.startsWith(TAGS)) return [];
    const tag = from.slice(TAGS.length);
    return /^[-_@/]?v?(\d+\.\d+\.\d.*)/.exec(tag.startsWith(name) ? tag.slice(name.length) : tag)?.[1] ?? [];
  });
}

/**
 * A patch in the config wins over a crate's own, and Cargo records even an unused one in each lock file, which `--locked`
 * refuses. Gives the file of a crate that would notice.
 */
async function findConfigObstacle(
  tip: Tip,
  crates: readonly Crate[],
  { members, harms, isolated }: CrateChoice,
  patched: readonly Crate[],
): Promise<string | undefined> {
  const particular = crates.find(({ owner, data }) => isolated.has(owner) || "patch" in data || "replace" in data);
  if (harms[0] ?? particular) return harms[0]?.place.file ?? particular?.file;
  const shared = new Set([...members.map(({ dir }) => dir), ...(tip.files.has(MANIFEST) ? [] : [""])]);
  for (const file of tip.files) {
    if (posix.basename(file) !== LOCK_FILE || shared.has(folderOfFile(file))) continue;
    const lock = await readLock(tip, file);
    if (!patched.every(({ name }) => lock?.local.includes(name))) return file;
  }
  return undefined;
}

function unpatchedItem({ user, dependency, sibling }: CrateUse, reason: string): TodoItem {
  const path = posix.relative(`/${user.dir}`, `/${sibling.dir}`);
  return {
    code: "workspace",
    ...placeIn(user, ...dependency.landmarks),
    message: printable(
      `It gets ${sibling.name} from the registry as before, and not from ${sibling.dir || "the root"}, because ${reason}.`,
    ),
    next: `If it should use that folder, add path = ${quote(path)} to this dependency, and run an update.`,
  };
}
