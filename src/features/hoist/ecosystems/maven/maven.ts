import type { TodoItem } from "../../../../core/report/report.js";
import { formatList } from "../../../../lib/text/display.js";
import { isWithin, joinPath } from "../../../../lib/text/paths.js";
import type { Tip } from "../../model/tip.js";
import type { CommandPlace, Commands } from "../../packages/commands.js";
import type { Ecosystem } from "../../packages/ecosystem.js";
import { atRoot, type Found } from "../../packages/package.js";
import { findSiblingUses, unlinkedItems, versionItem } from "../../packages/siblings.js";
import { POM, type Pom, reactorOf, readPoms } from "./read-maven.js";

export const MAVEN: Ecosystem<Found<Pom>> = { read: readPoms, findCommands, findTasks };

const SETTINGS = /^\.mvn\/(maven\.config|jvm\.config|extensions\.xml)$/;

/** Maven takes a module from its folder only if one run builds both, and the versions are the same. */
function findTasks(_: Tip, { packages }: Found<Pom>): TodoItem[] {
  const root = atRoot(packages);
  const built = reactorOf(root, packages);
  const uses = findSiblingUses(packages);
  const unlinked = uses.filter(({ user, sibling }) => !built.includes(user) || !built.includes(sibling));
  const folders = unlinked.flatMap(({ user, sibling }) => [sibling, user].filter((pom) => !built.includes(pom)));
  const modules = [...new Set(folders.map(({ owner }) => owner.dir).filter(Boolean))]
    .map((dir) => `<module>${dir.replaceAll("&", "&amp;").replaceAll("<", "&lt;")}</module>`)
    .join("");
  const step = root
    ? `Add ${modules} to the <modules> of the root ${POM}, and run mvn there.`
    : `Write a root ${POM} with <project><modelVersion>4.0.0</modelVersion><groupId>monorepo</groupId><artifactId>monorepo</artifactId><version>1</version><packaging>pom</packaging><modules>${modules}</modules></project>, and run mvn there.`;
  const settings = [
    ...new Set(
      folders.flatMap(({ owner: { dir, files } }) =>
        files.filter((path) => dir !== "" && SETTINGS.test(path)).map((path) => joinPath(dir, path)),
      ),
    ),
  ];
  const caveat =
    settings.length > 0 ? ` It then ignores ${formatList(settings)}, so bring that to .mvn at the root.` : "";
  // With modules, the root would build nothing of its own.
  const next =
    root && root.packaging !== "pom"
      ? `The root ${POM} builds a ${root.packaging}, and can have no modules. Run "mvn install" in the folder of what it needs first.`
      : step + caveat;
  const isPlain = (version = ""): boolean => /^[\w.+-]+$/.test(version);
  return [
    ...unlinkedItems("unlinked", unlinked, () => next),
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
  const isModule = top !== root && reactorOf(root, packages, "usualModules").includes(top);
  // Maven refuses to select a module of a profile that is not active.
  const own = reactorOf(top, packages, "usualModules").filter(({ dir }) => isWithin(dir, owner.dir));
  const selection = isModule ? ["--also-make", "--projects", own.map(({ dir }) => dir).join(",")] : [];
  const { dir, owner: runner } = isModule ? root! : top;
  const program = runner.files.includes("mvnw") ? "./mvnw" : "mvn";
  return { setup: [], test: [{ dir, words: [program, "--batch-mode", ...selection, "test"] }] };
}
