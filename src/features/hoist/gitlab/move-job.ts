// What each keyword of a job must be in the monorepo.

import { joinPath } from "../../../lib/text/paths.js";
import { movePath, workspacePaths } from "../workflows/move-path.js";
import { asList, asMap, asText, isMap, isMergeKey, referenceIn, type YamlValue } from "../yaml/yaml-file.js";
import { moveCondition, moveRefEntry, moveRevision } from "./move-refs.js";
import { inKeys, inTexts, type Move, type Mover } from "./move.js";
import { NOTES } from "./notes.js";

const PROJECT_DIR = /(?<!\$)\$(?:CI_PROJECT_DIR\b|\{CI_PROJECT_DIR\})/g;

/** The runner's shells all read this, but for the old cmd.exe. */
export function inFolder(command: string, { project }: Move): string {
  return `${command} "$CI_PROJECT_DIR/${project.dir}"`;
}

/** `before_script` and `script` share a shell, and `after_script` has its own. */
const script: Mover = (value, move) => {
  const lines = asList(value);
  if (value === null || /^(before|after)_script$/.test(referenceIn(lines[0])?.at(-1) ?? "")) return value;
  return [inFolder("cd", move), ...lines];
};

const withFolder = (text: string, { project }: Move): string =>
  text.replace(PROJECT_DIR, (root) => `${root}/${project.dir}`);
/** A key may have no slash. */
const cacheName = (name: string, { label }: Move): string => `${label}--${name}`;
const variables: Mover = inKeys(
  { CACHE_FALLBACK_KEY: inTexts(cacheName) },
  inTexts(withFolder, inKeys({ value: inTexts(withFolder) })),
);

/** A lock file or a build folder that a workspace has at the root is taken from there. */
const paths = inTexts((path, move) => workspacePaths(path, checkoutOf(move), move)?.[0] ?? moveOwnPath(path, move));
const ownPaths = inTexts(moveOwnPath);

const changes = inTexts(moveOwnPath, inKeys({ paths: ownPaths, compare_to: inTexts(moveRevision) }));
const exists: Mover = (value, move) => (asMap(value).project ? value : changes(value, move));
const rules = inKeys({ if: inTexts(moveCondition), changes, exists, variables });
const filter = inTexts(
  moveRefEntry,
  inKeys({ refs: inTexts(moveRefEntry), variables: inTexts(moveCondition), changes }),
);

const cacheKey: Mover = (value, move) => {
  if (!isMap(value)) return value === null ? value : cacheName(asText(value), move);
  if (referenceIn(value)) return value;
  return {
    ...asMap(inKeys({ files: paths, files_commits: paths })(value, move)),
    prefix: cacheName(asText(value.prefix) || "files", move),
  };
};
const cache: Mover = (value, move) => {
  if (Array.isArray(value)) return value.map((item) => cache(item, move));
  const own = asMap(value);
  const needsKey = (own.paths ?? own.untracked) && !own.key && !Object.keys(own).some(isMergeKey);
  return inKeys({ key: cacheKey, fallback_keys: inTexts(cacheName), paths })(
    needsKey ? { ...own, key: "default" } : value,
    move,
  );
};

const ownName = (name: string, { label }: Move): string => `${label}/${name}`;

const childPipeline: Mover = (include, move) =>
  inKeys({ artifact: ownPaths })(move.children.get(JSON.stringify(include)) ?? include, move);

/** The keywords that may also stand at the top of a file, for all jobs. */
export const GLOBAL_KEYS = { before_script: script, after_script: script, cache, variables };

/** It serves for `default`, `workflow` and the entries of `include` too. */
export const moveJob = inKeys({
  ...GLOBAL_KEYS,
  rules,
  only: filter,
  except: filter,
  artifacts: inKeys({
    paths,
    exclude: paths,
    reports: inKeys(
      {},
      inTexts((path, move) => asText(paths(path, move)), inKeys({ path: paths })),
    ),
  }),
  environment: inTexts(ownName, inKeys({ name: inTexts(ownName) })),
  resource_group: inTexts(ownName),
  trigger: inKeys({ include: childPipeline }),
});

function checkoutOf({ project }: Move): Parameters<typeof movePath>[1] {
  return { dir: project.dir, checkout: "", valuesOf: () => undefined };
}

function moveOwnPath(path: string, move: Move): string {
  if (!path.startsWith("$")) return movePath(path, checkoutOf(move))!;
  const starts = new Set(startsOf(path, move, 0));
  if (starts.size > 1 || starts.has("unknown")) move.doubt(path, NOTES.unmovedPath);
  return starts.size === 1 && starts.has("relative") ? joinPath(move.project.dir, path) : withFolder(path, move);
}

/** Where a path may start, going by all values of the variable that it starts with. */
function startsOf(path: string, move: Move, depth: number): ("absolute" | "relative" | "unknown")[] {
  const name = /^\$\{?(\w+)/.exec(path)?.[1];
  if (name === undefined) return [/^([/~]|\w:)/.test(path) ? "absolute" : path === "" ? "unknown" : "relative"];
  if (/^(CI_\w+_DIR|HOME)$/.test(name)) return ["absolute"];
  const values = move.variables.get(name);
  if (!values) return [/^CI_(JOB|COMMIT|PROJECT|PIPELINE|NODE)_/.test(name) ? "relative" : "unknown"];
  return depth < 2 ? values.slice(0, 50).flatMap((value) => startsOf(value, move, depth + 1)) : ["unknown"];
}

export function moveEntry(name: string, value: YamlValue, move: Move): YamlValue {
  if (Object.hasOwn(GLOBAL_KEYS, name)) return GLOBAL_KEYS[name as keyof typeof GLOBAL_KEYS](value, move);
  return moveJob(value, move);
}
