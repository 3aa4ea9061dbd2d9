import { dirname, resolve } from "node:path";
import { formatNumber, quote } from "../../lib/text/display.js";
import { shapeOf } from "../shapes/index.js";
import type { Config, Location, SourceConfig } from "./config.js";
import { readJsonFile } from "./json-file.js";
import { readLocation } from "./location.js";
import { inWrittenOrder, withNumbersFirst } from "./path-rules.js";
import { isObject, Problems } from "./problems.js";
import { readRepoEntry, type SourceContext } from "./read-repo-entry.js";
import { listRefPatterns, matchRefs } from "./ref-rules.js";
import { type ConfigInput, configSchema, defaultsSchema, MAX_REPOS, type RepoInput, repoSchema } from "./schema.js";
import { resolvePath } from "./text-file.js";

const topLevel = configSchema.omit({ repos: true, defaults: true });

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
  const sources = readSources(repos, shared);
  problems.throwIfAny(title);

  return {
    file,
    sources,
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

function readSources(repos: unknown, shared: Omit<SourceContext, "path">): SourceConfig[] {
  const { problems } = shared;
  if (!Array.isArray(repos) || repos.length === 0 || repos.length > MAX_REPOS) {
    problems.add("repos", `must be a list of 1 to ${formatNumber(MAX_REPOS)} sources, such as ["../api", "../web"]`);
    return [];
  }
  const taken = { name: new Map<string, string>(), dir: new Map<string, string>() };
  return repos.flatMap((entry: unknown, index) => {
    const path = `repos[${index}]`;
    const repo = typeof entry === "string" ? { url: entry } : entry;
    if (!isObject(repo) || repo.url === undefined)
      problems.add(isObject(repo) ? `${path}.url` : path, "a URL or path is required");
    if (!isObject(repo)) return [];
    const own = readRepoKeys(path, repo, repoSchema.shape, problems);
    const source = readRepoEntry(own, { ...shared, path });
    if (!source) return [];
    const rename = own.rename ?? shared.defaults.rename ?? {};
    if (Object.keys(rename).some((key) => /^literal:\d+$/.test(key)))
      source.withNumbersFirst = readRepoEntry(
        { ...own, rename: withNumbersFirst(rename) },
        { ...shared, path, problems: new Problems() },
      );
    for (const key of ["name", "dir"] as const) {
      const other = taken[key].get(source[key]);
      if (other)
        problems.add(
          `${path}.${key}`,
          `${quote(source[key] || ".")} is also the ${key} of ${other}; give one of them another "${key}"`,
        );
      else taken[key].set(source[key], path);
    }
    return source;
  });
}

function readRepoKeys(
  path: string,
  input: unknown,
  shape: typeof defaultsSchema.shape,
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
