import { joinPath } from "../../../lib/text/paths.js";
import type { Tip } from "../model/tip.js";
import type { Ecosystem } from "../packages/ecosystem.js";
import { ManifestReader } from "../packages/manifest-reader.js";
import type { Found, Owner } from "../packages/package.js";
import { CARGO } from "./cargo/cargo.js";
import { COMPOSER } from "./composer/composer.js";
import { GO } from "./go/go.js";
import { GRADLE } from "./gradle/gradle.js";
import { MAVEN } from "./maven/maven.js";
import { NPM } from "./npm/npm.js";
import { PYTHON } from "./python/python.js";

/** Root files and checklist items come in this order. */
export const ECOSYSTEMS: readonly Ecosystem[] = [NPM, GO, CARGO, PYTHON, MAVEN, GRADLE, COMPOSER];

const results = new WeakMap<Tip, readonly [Ecosystem, Found][]>();

/** The packages of each ecosystem at the tip. They are read once, however many values of `hoist` ask. */
export async function findPackages(tip: Tip): Promise<readonly [Ecosystem, Found][]> {
  if (!results.has(tip)) {
    const owners = listOwners(tip);
    const found: [Ecosystem, Found][] = [];
    for (const each of ECOSYSTEMS) found.push([each, await each.read(new ManifestReader(tip, owners))]);
    results.set(tip, found);
  }
  return results.get(tip)!;
}

function listOwners({ projects, files }: Tip): readonly Owner[] {
  if (projects.some(({ dir }) => dir === "")) return projects;
  const owned = new Set(projects.flatMap((project) => project.files.map((path) => joinPath(project.dir, path))));
  return [...projects, { name: undefined, dir: "", files: [...files].filter((path) => !owned.has(path)) }];
}
