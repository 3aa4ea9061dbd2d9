import type { TodoItem } from "../../../../core/report/report.js";
import { shellWord } from "../../../../lib/text/display.js";
import type { Tip } from "../../model/tip.js";
import type { Command, CommandPlace, Commands } from "../../packages/commands.js";
import type { Ecosystem } from "../../packages/ecosystem.js";
import { matchFolders, resolveFolder } from "../../packages/folders.js";
import type { DataManifest, ManifestReader } from "../../packages/manifest-reader.js";
import type { Found, Package } from "../../packages/package.js";
import { asString, asTable } from "../../packages/read-data.js";
import { findSiblingUses, pathToSibling, type SiblingUse, unlinkedItems } from "../../packages/siblings.js";

type ComposerPackage = Package & DataManifest;

export const COMPOSER: Ecosystem<Found<ComposerPackage>> = { read, findCommands, findTasks };

async function read(reader: ManifestReader): Promise<Found<ComposerPackage>> {
  const packages: ComposerPackage[] = [];
  for (const owner of reader.owners) {
    const manifest = await reader.read(owner, "composer.json");
    if (!manifest) continue;
    const { name, version } = manifest.data;
    const dependencies = ["require", "require-dev"].flatMap((section) =>
      Object.entries(asTable(manifest.data[section])).map(([key, range]) => ({
        name: key.toLowerCase(),
        range: asString(range),
        landmarks: [`"${section}"`, `"${key}"`],
      })),
    );
    packages.push({ ...manifest, name: asString(name).toLowerCase(), version: asString(version), dependencies });
  }
  return { packages, unreadable: reader.unreadable };
}

function findTasks(_: Tip, { packages }: Found<ComposerPackage>): TodoItem[] {
  const unlinked = findSiblingUses(packages).filter((use) => !isLinked(use));
  return unlinkedItems("unlinked", unlinked, (uses) => {
    const names = uses.map(({ sibling }) => shellWord(sibling.name)).join(" ");
    return `Put ${uses.map(repositoryFor).join(", ")} first in its "repositories", and run "composer update ${names}".`;
  });
}

function isLinked({ user, sibling }: SiblingUse<ComposerPackage>): boolean {
  // The repositories may be a list or an object.
  const repositories = [user.data.repositories].flatMap((all): unknown[] =>
    Array.isArray(all) ? all : Object.values(asTable(all)),
  );
  const globs = repositories
    .map((each) => asTable(each))
    .flatMap(({ type, url }) => (type === "path" ? resolveFolder(user.dir, asString(url)) : []));
  return globs.includes(sibling.dir) || matchFolders(globs)?.(sibling.dir) === true;
}

/** Composer gives a folder with no version that of the branch, such as dev-main, which no usual range takes. */
function repositoryFor(use: SiblingUse<ComposerPackage>): string {
  const { sibling, dependency } = use;
  const version = sibling.version
    ? undefined
    : (/dev-[\w./-]+|\d+(\.\d+)*(\.x-dev)?/.exec(dependency.range!)?.[0] ?? "1");
  return JSON.stringify({
    type: "path",
    url: pathToSibling(use),
    options: version && { versions: { [sibling.name]: version } },
  });
}

function findCommands(_: Tip, { packages }: Found<ComposerPackage>, { owner }: CommandPlace): Commands | undefined {
  const top = packages.find(({ dir }) => dir === owner.dir);
  if (!top) return undefined;
  const composer = (...words: string[]): Command => ({
    dir: owner.dir,
    words: ["composer", "--no-interaction", ...words],
  });
  const usesPhpUnit = owner.files.some((path) => /^phpunit(\.dist)?\.xml(\.dist)?$/.test(path));
  const hasScript = "test" in asTable(top.data.scripts);
  return {
    setup: [composer("install")],
    test: hasScript ? [composer("run-script", "test")] : usesPhpUnit ? [composer("exec", "phpunit")] : [],
  };
}
