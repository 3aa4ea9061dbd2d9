// Gradle's files are programs, so only what they spell out is seen.

import { posix } from "node:path";
import type { TodoItem } from "../../../../core/report/report.js";
import { joinPath } from "../../../../lib/text/paths.js";
import type { Tip } from "../../model/tip.js";
import type { CommandPlace, Commands } from "../../packages/commands.js";
import type { Ecosystem } from "../../packages/ecosystem.js";
import { resolveFolder } from "../../packages/folders.js";
import type { ManifestReader } from "../../packages/manifest-reader.js";
import type { Dependency, Found, Owner, Package } from "../../packages/package.js";
import { findSiblingUses, pathToSibling, unlinkedItems } from "../../packages/siblings.js";

/** A build script, or a catalog of versions, which has no name. */
interface Script extends Package {
  /** The folders of the builds that its settings include, as paths from the root. */
  readonly included: readonly string[];
}

export const GRADLE: Ecosystem<Found<Script>> = { read, findCommands, findTasks };

const SCRIPT = /(^|\/)build\.gradle(\.kts)?$|^gradle\/[^/]+\.versions\.toml$/;
const GROUP = /^[ \t]*group *[= ] *["']?([\w.-]+)["']?\s*$/m;
/** `"group:name:1.0"`, and `group: "group", name: "name"`. */
const COORDINATES = /["']([\w.-]+)(?::|["'], *name *[:=] *["'])([\w.-]+)(?=["':])/g;

async function read(reader: ManifestReader): Promise<Found<Script>> {
  const packages: Script[] = [];
  for (const owner of reader.owners.filter(isBuild)) {
    const textOf = async (path: string): Promise<string> =>
      withoutComments((await reader.readText(owner, path))?.text ?? "");
    const settings = await textOf(settingsOf(owner));
    const top = [await textOf("build.gradle"), await textOf("build.gradle.kts"), await textOf("gradle.properties")];
    const included = Array.from(settings.matchAll(/\bincludeBuild[ (]+["'](.+?)["']/g), ([, path]) =>
      resolveFolder(owner.dir, path!.replace(/\\(.)/g, "$1")),
    );
    for (const path of owner.files.filter((each) => SCRIPT.test(each))) {
      const manifest = await reader.readText(owner, path);
      if (!manifest) continue;
      const text = withoutComments(manifest.text);
      const group = GROUP.exec([text, ...top].join("\n"))?.[1];
      const given =
        manifest.dir === owner.dir ? /\brootProject\.name *= *["'](.+?)["']/.exec(settings)?.[1] : undefined;
      const name = group && !path.endsWith(".toml") ? `${group}:${given ?? posix.basename(manifest.dir)}` : "";
      packages.push({ ...manifest, name, version: "", dependencies: dependenciesIn(text), included });
    }
  }
  return { packages, unreadable: reader.unreadable };
}

function findTasks(_: Tip, { packages }: Found<Script>): TodoItem[] {
  const unlinked = findSiblingUses(packages).filter(({ user, sibling }) => !user.included.includes(sibling.owner.dir));
  return unlinkedItems("unlinked", unlinked, (uses) => {
    // Groovy and Kotlin both read this form, and both would take a "$" for the start of a variable.
    const lines = uses.map((use) => `includeBuild(${JSON.stringify(pathToSibling(use)).replaceAll("$", "\\$")})`);
    const { owner } = uses[0]!.user;
    return `Add ${[...new Set(lines)].join(" and ")} to ${joinPath(owner.dir, settingsOf(owner))}. Gradle then takes the folder whatever its version.`;
  });
}

function findCommands(_: Tip, __: Found<Script>, { owner }: CommandPlace): Commands | undefined {
  if (!isBuild(owner)) return undefined;
  const program = owner.files.includes("gradlew") ? "./gradlew" : "gradle";
  return { setup: [], test: [{ dir: owner.dir, words: [program, "--no-daemon", "test"] }] };
}

function isBuild({ files }: Owner): boolean {
  return files.some((path) => /^(build|settings)\.gradle(\.kts)?$/.test(path));
}

function settingsOf({ files }: Owner): string {
  return ["settings.gradle", "settings.gradle.kts"].find((path) => files.includes(path)) ?? "settings.gradle";
}

function dependenciesIn(text: string): Dependency[] {
  return Array.from(text.matchAll(COORDINATES), ([whole, group, name]) => ({
    name: `${group}:${name}`,
    range: "",
    landmarks: [whole],
  }));
}

function withoutComments(text: string): string {
  return text.replace(/(^|\s)(\/\/|#).*/g, "$1");
}
