// Dependabot refuses the whole file if two entries of one ecosystem and branch overlap, and also if their globs keep it
// from telling, as with /a/**/* and /b/**/*.

import { posix } from "node:path";
import { isWithin } from "../../../lib/text/paths.js";
import { matchFolders } from "../packages/folders.js";

/** The end of a path that makes the folder before it worth an update. For any other ecosystem, each file does. */
const MANIFESTS = new Map(
  Object.entries({
    bun: /package\.json/,
    bundler: /Gemfile|gems\.rb|[^/]*\.gemspec/,
    cargo: /Cargo\.toml/,
    composer: /composer\.json/,
    docker: /[^/]*(Docker|Container)file[^/]*|[^/]*\.ya?ml/,
    "github-actions": /action\.ya?ml|\.github\/workflows\/[^/]+/,
    gomod: /go\.mod/,
    gradle: /[^/]*\.gradle(\.kts)?/,
    maven: /pom\.xml/,
    npm: /package\.json/,
    nuget: /[^/]*\.(\w\wproj|props|slnx?)|packages\.config/,
    pip: /[^/]*\.(txt|in)|pyproject\.toml|setup\.(py|cfg)|Pipfile/,
    terraform: /[^/]*\.(tf|hcl)/,
    uv: /[^/]*\.(txt|in)|pyproject\.toml/,
  }),
);

export function isGlob(folder: string): boolean {
  return /[*?[]/.test(folder);
}

/** Whether a glob among `folders` might reach one of `others`. All start with a slash. */
export function mayOverlap(folders: readonly string[], others: readonly string[]): boolean {
  const starts = folders.filter(isGlob).map((glob) => glob.replace(/\/[^/]*[*?[{].*/s, ""));
  return starts.some((start) => others.some((other) => isGlob(other) || isWithin(other, start)));
}

/** The folders with a manifest that a glob stands for among `files`. A glob that is too complex stands for none. */
export function spellOut(glob: string, ecosystem: string, files: readonly string[]): string[] {
  const manifest = new RegExp(`(^|/)(${MANIFESTS.get(ecosystem)?.source ?? "[^/]+"})$`, "i");
  const folders = files.filter((file) => manifest.test(file)).map((file) => `/${file.replace(manifest, "")}`);
  return [...new Set(folders)].filter(matcherOf(glob));
}

/** Dependabot's wildcards take names that start with a dot, and a last `**` and `*` take the folder before them too. */
export function matcherOf(glob: string): (folder: string) => boolean {
  const undotted = (path: string): string => posix.join("root", path.replaceAll("/.", "/_.")).replace(/\/$/, "");
  const matches = matchFolders([glob, glob.replace(/\/\*\*\/\*$/, "")].map(undotted));
  return (folder) => matches?.(undotted(folder)) ?? false;
}
