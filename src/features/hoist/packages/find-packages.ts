import { groupBy } from "../../../lib/collections.js";
import { joinPath } from "../../../lib/text/paths.js";
import type { Tip } from "../root-file.js";
import type { Dependency, Found, Owner, Package } from "./package.js";
import { type Crate, readCrates } from "./read-cargo.js";
import { type GoModule, readGoModules } from "./read-go.js";
import { type NpmPackages, readNpmPackages } from "./read-npm.js";
import { type PythonProject, readPythonProjects } from "./read-python.js";

export interface Packages {
  readonly npm: NpmPackages;
  readonly go: Found<GoModule>;
  readonly cargo: Found<Crate>;
  readonly python: Found<PythonProject>;
}

/** A package's dependency on a package in another source's folder. */
export interface SiblingUse<T extends Package> {
  readonly user: T;
  readonly dependency: Dependency;
  readonly sibling: T;
}

const found = new WeakMap<Tip, Promise<Packages>>();

/** The packages at the tip. They are read once, however many values of `hoist` ask. */
export function findPackages(tip: Tip): Promise<Packages> {
  if (!found.has(tip)) found.set(tip, readPackages(tip));
  return found.get(tip)!;
}

/** Where several packages have one name, that in the user's own folder is meant, or else the one that `byDepth` puts first. */
export function findSiblingUses<T extends Package>(packages: readonly T[]): SiblingUse<T>[] {
  const named = groupBy(byDepth(packages), ({ name }) => name);
  named.delete("");
  const byDir = new Map(packages.map((each) => [each.dir, each]));
  return packages.flatMap((user) =>
    user.dependencies.flatMap((dependency) => {
      const candidates =
        dependency.path === undefined ? (named.get(dependency.name) ?? []) : [byDir.get(dependency.path)];
      const [sibling] = candidates;
      return sibling && !candidates.some((each) => each?.owner === user.owner) ? { user, dependency, sibling } : [];
    }),
  );
}

/**
 * A package at the root comes first, then those at the top of a folder, and then the others. A workspace's container often
 * has the name of its main package, and comes last.
 */
export function byDepth<T extends Package>(packages: readonly T[]): T[] {
  const rank = ({ dir, owner, isContainer }: T): number =>
    dir === "" ? 0 : isContainer ? 3 : dir === owner.dir ? 1 : 2;
  return packages.toSorted((a, b) => rank(a) - rank(b));
}

async function readPackages(tip: Tip): Promise<Packages> {
  const owners = listOwners(tip);
  return {
    npm: await readNpmPackages(tip, owners),
    go: await readGoModules(tip, owners),
    cargo: await readCrates(tip, owners),
    python: await readPythonProjects(tip, owners),
  };
}

function listOwners({ projects, files }: Tip): readonly Owner[] {
  if (projects.some(({ dir }) => dir === "")) return projects;
  const owned = new Set(projects.flatMap((project) => project.files.map((path) => joinPath(project.dir, path))));
  return [...projects, { name: undefined, dir: "", files: [...files].filter((path) => !owned.has(path)) }];
}
