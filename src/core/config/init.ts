import { existsSync } from "node:fs";
import { isAbsolute, relative, resolve, sep } from "node:path";
import { MergeReposError } from "../../lib/errors.js";
import { readOriginUrl } from "../../lib/git/network/origin-url.js";
import { withoutCredentials } from "../../lib/text/credentials.js";
import { quote } from "../../lib/text/display.js";
import type { Location } from "./config.js";
import { HOIST_VALUES } from "./hoist-values.js";
import { defaultName, readLocation } from "./location.js";
import { Problems } from "./problems.js";
import type { ConfigInput, RepoInput } from "./schema.js";

export interface InitOptions {
  /** The folder that the config will be saved in, where its relative paths start. Default: the working folder. */
  folder?: string;
}

/** The first group is the project's path, such as `owner/repo`. */
const GITHUB_OR_GITLAB_URL =
  /^(?:[a-z+]+:\/\/)?(?:[^@/]+@)?(?:www\.)?(?:github|gitlab)\.[\w.-]+(?::\d+\/|[:/])([\w.-]+(?:\/[\w.-]+?)+)(?:\.git)?\/*$/i;

/** A repository on these hosts has two parts in its path. One of the two groups is the owner. */
const ORGANISATION_URL =
  /^(?:[a-z+]+:\/\/)?(?:[^@/]+@)?(?:www\.)?(?:github\.com|gitlab\.com|bitbucket\.org|codeberg\.org)[:/](?:(?:orgs|groups)\/([\w.-]+)(?:\/.*)?|([\w.-]+)\/*(?:\?.*)?)$/i;

/** A starting config for some URLs or paths. Credentials in them are left out, as a config tends to be shared. */
export function initConfig(urls: readonly string[], { folder = "." }: InitOptions = {}): ConfigInput {
  if (urls.length === 0)
    throw new MergeReposError("usage", "Name at least one URL or path, or an organisation with --org.");
  const problems = new Problems();
  const locations = urls.flatMap(
    (url, index) => problems.attempt(`argument ${index + 1}`, () => readLocation(url, ".")) ?? [],
  );
  for (const [index, url] of urls.entries()) {
    const [, group, owner = group] = (!existsSync(url) && ORGANISATION_URL.exec(url.trim())) || [];
    if (owner)
      problems.add(
        `argument ${index + 1}`,
        `is the organisation or user ${quote(owner)}, not a repository. Name the URL of each repository, or list an organisation's with --org`,
      );
  }
  problems.throwIfAny("The list of repos");

  const names = distinctNames(locations);
  const repos = locations.map((location, index): RepoInput => {
    const remoteUrl = location.local ? readOriginUrl(location.url) : location.url;
    const issueReferences = remoteUrl && GITHUB_OR_GITLAB_URL.exec(withoutCredentials(remoteUrl))?.[1];
    const written = urls[index]!.trim();
    return {
      url: urlForConfig(written, location, folder),
      name: names[index]!,
      ...(issueReferences && { issueReferences }),
    };
  });
  return {
    $schema: "./node_modules/merge-repos/dist/schema.json",
    output: "monorepo",
    ...(locations.some(({ local }) => !local) && { cacheDir: "cache" }),
    hoist: [...HOIST_VALUES],
    repos,
  };
}

/** Keeps `${VARIABLE}` and `~` as they were written, drops credentials, and makes other paths relative to `folder`. */
function urlForConfig(written: string, location: Location, folder: string): string {
  if (!location.local) return /\/\/[^/]*\$\{\w+\}@/.test(written) ? written : location.displayUrl;
  return isAbsolute(written) || /^(~|\$\{)/.test(written) ? written : relativePath(folder, location.url);
}

/** Names that clash, even by case alone, get the repository's owner as a prefix, and a number if they still clash. */
function distinctNames(locations: readonly Location[]): string[] {
  const sanitize = (name: string): string =>
    name.replace(/[^\p{L}\p{N}_.-]+|\.{2,}|\.(?=lock$)/gu, "-").replace(/^[.-]+|[.-]+$/g, "") || "repo";
  const plain = locations.map((location) => sanitize(defaultName(location)));
  const taken = new Set<string>();
  return plain.map((name, index) => {
    const clashes = plain.some((other, at) => at !== index && other.toLowerCase() === name.toLowerCase());
    const owner = withoutCredentials(locations[index]!.url)
      .split(/[/\\:]/)
      .filter((part) => part && part !== ".git")
      .at(-2);
    const stem = clashes && owner ? sanitize(`${owner}-${name}`) : name;
    let unique = stem;
    for (let suffix = 2; taken.has(unique.toLowerCase()); suffix++) unique = `${stem}-${suffix}`;
    taken.add(unique.toLowerCase());
    return unique;
  });
}

function relativePath(folder: string, target: string): string {
  const path = relative(resolve(folder), target).replaceAll(sep, "/");
  return /^\.\.(\/|$)/.test(path) || isAbsolute(path) ? path : `./${path}`;
}
