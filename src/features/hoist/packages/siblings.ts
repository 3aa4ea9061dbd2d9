import { posix } from "node:path";
import type { TodoItem } from "../../../core/report/report.js";
import { groupBy } from "../../../lib/collections.js";
import { formatList, printable } from "../../../lib/text/display.js";
import { type Dependency, type Package, placeIn } from "./package.js";

/** A package's dependency on a package in another source's folder. */
export interface SiblingUse<T extends Package> {
  readonly user: T;
  readonly dependency: Dependency;
  readonly sibling: T;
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

/** `consequence` is the end of a sentence. */
export function versionItem({ user, dependency, sibling }: SiblingUse<Package>, consequence: string): TodoItem {
  return {
    code: "sibling-version",
    ...placeIn(user, ...dependency.landmarks),
    message: `It asks for ${printable(`${dependency.name} ${dependency.range}, but ${sibling.dir || "the root"} has ${sibling.version || "no version"}`)}, so ${consequence}.`,
    next: "Change the range so that it accepts the version in the monorepo, and run the tests.",
  };
}

/** One item for each manifest that takes siblings from the registry. `step` gets its uses, one for each sibling. */
export function unlinkedItems<T extends Package>(
  code: string,
  unlinked: readonly SiblingUse<T>[],
  step: (uses: SiblingUse<T>[]) => string,
): TodoItem[] {
  return Array.from(
    groupBy(unlinked, ({ user }) => user),
    ([user, all]) => {
      const uses = Array.from(groupBy(all, ({ sibling }) => sibling.name).values(), ([first]) => first!);
      return {
        code,
        ...placeIn(user, ...uses[0]!.dependency.landmarks),
        message: `It gets the published ${formatList(
          uses.map(({ sibling }) => sibling.name),
          10,
        )}, and not the monorepo's.`,
        next: printable(step(uses)),
      };
    },
  );
}

/** The way from the folder of the user's source to that of the sibling's. */
export function pathToSibling({ user, sibling }: SiblingUse<Package>): string {
  const path = posix.relative(`/${user.owner.dir}`, `/${sibling.owner.dir}`);
  return /^\.\.(\/|$)/.test(path) ? path : `./${path}`;
}
