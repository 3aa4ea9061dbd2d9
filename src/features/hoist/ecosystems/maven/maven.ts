import type { TodoItem } from "../../../../core/report/report.js";
import { isWithin } from "../../../../lib/text/paths.js";
import type { Tip } from "../../model/tip.js";
import type { CommandPlace, Commands } from "../../packages/commands.js";
import type { Ecosystem } from "../../packages/ecosystem.js";
import { atRoot, type Found } from "../../packages/package.js";
import { findSiblingUses, unlinkedItems, versionItem } from "../../packages/siblings.js";
import { POM, type Pom, reactorOf, readPoms } from "./read-maven.js";

export const MAVEN: Ecosystem<Found<Pom>> = { read: readPoms, findCommands, findTasks };

/** Maven takes a module from its folder only if one run builds both, and the versions are the same. */
function findTasks(_: Tip, { packages }: Found<Pom>): TodoItem[] {
  const built = reactorOf(atRoot(packages), packages);
  const uses = findSiblingUses(packages);
  const unlinked = uses.filter(({ user, sibling }) => !built.includes(user) || !built.includes(sibling));
  const folders = unlinked.flatMap(({ user, sibling }) => [sibling, user].filter((pom) => !built.includes(pom)));
  const modules = [...new Set(folders.map(({ owner }) => owner.dir).filter(Boolean))]
    .map((dir) => `<module>${dir.replaceAll("&", "&amp;").replaceAll("<", "&lt;")}</module>`)
    .join("");
  const step = atRoot(packages)
    ? `Add ${modules} to the <modules> of the root ${POM}, which must have <packaging>pom</packaging>, and run mvn there.`
    : `Write a root ${POM} with <project><modelVersion>4.0.0</modelVersion><groupId>monorepo</groupId><artifactId>monorepo</artifactId><version>1</version><packaging>pom</packaging><modules>${modules}</modules></project>, and run mvn there.`;
  const isPlain = (version = ""): boolean => /^[\w.+-]+$/.test(version);
  return [
    ...unlinkedItems("unlinked", unlinked, () => step),
    ...uses
      .filter(
        ({ dependency: { range }, sibling: { version } }) => isPlain(range) && isPlain(version) && range !== version,
      )
      .map((use) => versionItem(use, "Maven takes the published one even if it builds both")),
  ];
}

/** Where a root POM has the project, it is built from there, with the siblings that it needs. */
function findCommands(_: Tip, { packages }: Found<Pom>, { owner }: CommandPlace): Commands | undefined {
  const top = packages.find(({ dir }) => dir === owner.dir);
  if (!top) return undefined;
  const root = atRoot(packages);
  const isModule = top !== root && reactorOf(root, packages).includes(top);
  const own = reactorOf(top, packages).filter(({ dir }) => isWithin(dir, owner.dir));
  const selection = isModule ? ["--also-make", "--projects", own.map(({ dir }) => dir).join(",")] : [];
  const { dir, owner: runner } = isModule ? root! : top;
  const program = runner.files.includes("mvnw") ? "./mvnw" : "mvn";
  return { setup: [], test: [{ dir, words: [program, "--batch-mode", ...selection, "test"] }] };
}
