import { dirname, resolve } from "node:path";
import { formatNumber, quote } from "../../lib/text/display.js";
import { isWithin } from "../../lib/text/paths.js";
import { shapeOf } from "../shapes/index.js";
import type { Config, ExportConfig, Location, RepoConfig, SourceConfig } from "./config.js";
import { readJsonFile } from "./json-file.js";
import { readLocation } from "./location.js";
import { inWrittenOrder, withNumbersFirst } from "./path-rules.js";
import { isObject, Problems } from "./problems.js";
import { readRepoEntry, type SourceContext } from "./read-repo-entry.js";
import { listRefPatterns, matchRefs } from "./ref-rules.js";
import { type ConfigInput, configSchema, defaultsSchema, MAX_REPOS, type RepoInput, repoSchema } from "./schema.js";
import { resolvePath } from "./text-file.js";

const topLevel = configSchema.omit({ repos: true, defaults: true });

/** The keys that mean something for a folder that was born in the monorepo. */
const EXPORT_KEYS = [
  "name",
  "dir",
  "exportTo",
  "branch",
  "tagName",
  "tagRename",
  "messagePrefix",
  "issueReferences",
  "lfs",
];

/**
 * Reads and checks a config file or object, and throws all its problems at once. Relative paths start at the file's
 * folder; those of an object, and `output`, start at the working folder.
 */
export function loadConfig(input: string | ConfigInput, output?: string): Config {
  const problems = new Problems();
  const title = typeof input === "string" ? input : "The config";
  const file = typeof input === "string" ? resolvePath(".", input) : undefined;
  const base = file ? dirname(file) : resolve();
  const read = file ? readJsonFile(file, problems) : { value: input };
  if (read && !isObject(read.value))
    problems.add("config", 'must be an object such as {"repos": ["../api", "../web"]}');
  if (!isObject(read?.value)) problems.throwIfAny(title);

  const { repos, defaults = {}, ...rest } = read!.value as Record<string, unknown>;
  const top = problems.validKeys("", rest, { ...topLevel.shape, repos: topLevel, defaults: topLevel }, (key) =>
    Object.hasOwn(defaultsSchema.shape, key) ? '; it belongs in a repo, or in "defaults"' : undefined,
  );
  const history = top.history ?? "interleave";
  if (!shapeOf(history).rewritesCommits && top.replaceRefs)
    problems.add("replaceRefs", `has no use with "history": "${history}", where hashes stay`);
  const shared = {
    base,
    history,
    problems,
    defaults: readRepoKeys("defaults", defaults, defaultsSchema.shape, problems),
  };
  const entries = readEntries(repos, shared);
  problems.throwIfAny(title);

  return {
    file,
    sources: entries.filter((entry): entry is SourceConfig => entry.location !== undefined),
    exports: entries.filter((entry): entry is ExportConfig => entry.readTarget !== undefined),
    forges: (top.forges ?? []).map(({ url, type, token }) => ({
      url: new URL(url).href.replace(/\/+$/, ""),
      type,
      variable: token?.slice("${".length, -1),
    })),
    output: output === undefined ? resolvePath(base, top.output ?? "monorepo") : resolvePath(".", output),
    bare: top.bare ?? false,
    defaultBranch: top.defaultBranch ?? "main",
    history,
    orderBy: top.orderBy ?? "committer",
    isSharedBranch: matchRefs(top.sharedBranches ?? []),
    sharedBranchPatterns: listRefPatterns(top.sharedBranches, "sharedBranches"),
    setsSharedBranches: top.sharedBranches !== undefined,
    hoist: top.hoist ?? [],
    replaceRefs: top.replaceRefs ?? false,
    cacheDir: top.cacheDir && resolvePath(base, top.cacheDir),
    setup: top.setup,
    committer: top.committer ?? "merge-repos <merge-repos@localhost>",
  };
}

/** Reads the URL or path to push to, as it was given on the command line. */
export function loadRemoteLocation(written: string): Location {
  const problems = new Problems();
  const location = problems.attempt("the URL", () => readLocation(written, "."));
  problems.throwIfAny("The remote");
  return location!;
}

function readEntries(repos: unknown, shared: Omit<SourceContext, "path">): RepoConfig[] {
  const { problems } = shared;
  if (!Array.isArray(repos) || repos.length === 0 || repos.length > MAX_REPOS) {
    problems.add("repos", `must be a list of 1 to ${formatNumber(MAX_REPOS)} sources, such as ["../api", "../web"]`);
    return [];
  }
  const taken = { name: new Map<string, string>(), dir: new Map<string, string>() };
  const entries = repos.flatMap((written: unknown, index) => {
    const path = `repos[${index}]`;
    const repo = typeof written === "string" ? { url: written } : written;
    if (!isObject(repo)) problems.add(path, "a URL or path is required");
    if (!isObject(repo)) return [];
    const own = readRepoKeys(path, repo, repoSchema.shape, problems);
    const entry = (repo.url === undefined ? readBornFolder : readSource)(own, { ...shared, path });
    if (!entry) return [];
    for (const key of ["name", "dir"] as const) {
      const other = taken[key].get(entry[key]);
      if (other)
        problems.add(
          `${path}.${key}`,
          `${quote(entry[key] || ".")} is also the ${key} of ${other}; give one of them another "${key}"`,
        );
      else taken[key].set(entry[key], path);
    }
    return entry;
  });
  for (const { name, dir } of entries.filter(({ location }) => !location)) {
    // To an update, such a folder is people's work in the source's folder, and so it would leave with that.
    const [outer] = entries
      .filter((other) => other.location && other.dir !== dir && isWithin(dir, other.dir))
      .sort((a, b) => b.dir.length - a.dir.length);
    if (outer?.readTarget)
      problems.add(
        `${taken.name.get(name)}.dir`,
        `lies in the folder of ${outer.name}, so its files would be exported to both repositories; move it out of there, or set "exportTo": false for ${outer.name}`,
      );
  }
  return entries;
}

function readSource(own: Partial<RepoInput>, context: SourceContext): RepoConfig | undefined {
  const source = own.url === undefined ? undefined : (readRepoEntry(own, context) as SourceConfig | undefined);
  const rename = own.rename ?? context.defaults.rename ?? {};
  if (source && Object.keys(rename).some((key) => /^literal:\d+$/.test(key)))
    source.withNumbersFirst = readRepoEntry(
      { ...own, rename: withNumbersFirst(rename) },
      { ...context, problems: new Problems() },
    ) as SourceConfig;
  return source;
}

/** An entry without a `url`. Nothing is imported for it, so of the defaults it gets only those that an export uses. */
function readBornFolder(own: Partial<RepoInput>, context: SourceContext): RepoConfig | undefined {
  const { path, problems } = context;
  const defaults = Object.fromEntries(Object.entries(context.defaults).filter(([key]) => EXPORT_KEYS.includes(key)));
  if (!own.name || !own.dir || !{ ...defaults, ...own }.exportTo) {
    const born =
      (own.exportTo ?? defaults.exportTo)
        ? '; a folder that was born in the monorepo needs "name" and "dir" instead'
        : "";
    return void problems.add(`${path}.url`, `a URL or path is required${born}`);
  }
  for (const key of Object.keys(own).filter((key) => !EXPORT_KEYS.includes(key)))
    problems.add(`${path}.${key}`, 'does nothing without a "url"; add that, or remove it');
  return readRepoEntry(own, { ...context, defaults, history: "interleave" });
}

function readRepoKeys(
  path: string,
  input: unknown,
  shape: typeof defaultsSchema.shape | typeof repoSchema.shape,
  problems: Problems,
): Partial<RepoInput> {
  const written =
    isObject(input) && isObject(input.rename) ? { ...input, rename: inWrittenOrder(input.rename) } : input;
  const keys = problems.validKeys(path, written, shape, (key) => {
    if (Object.hasOwn(topLevel.shape, key)) return "; it belongs at the top level";
    return Object.hasOwn(repoSchema.shape, key) ? "; each repo has its own" : undefined;
  });
  if (keys.tagName && keys.tagRename)
    problems.add(`${path}.tagRename`, 'stands in place of "tagName"; keep one of them');
  return keys;
}
