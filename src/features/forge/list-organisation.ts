import type { ForgeConfig } from "../../core/config/config.js";
import { matchRefs } from "../../core/config/ref-rules.js";
import { FORGE_TYPES } from "../../core/config/schema.js";
import { pathWarning, warning, type WithWarnings } from "../../core/warning.js";
import { MergeReposError } from "../../lib/errors.js";
import { withoutCredentials } from "../../lib/text/credentials.js";
import { formatCount, quote } from "../../lib/text/display.js";
import { Forges, KNOWN_FORGES } from "./forges.js";
import { type ConnectionOptions, unlessMissing } from "./model/connection.js";
import type { ListedRepo } from "./model/forge.js";

export interface OrganisationOptions extends ConnectionOptions {
  /** The kind of forge, unless it is github.com or gitlab.com. */
  forge?: ForgeConfig["type"];
  /** Globs, of which a repository's path below the organisation must match one. "!" excludes. */
  match?: readonly string[];
  /** Topics, of which a repository must have one. */
  topic?: readonly string[];
}

const LEFT_OUT = { archived: "archived", empty: "empty", fork: "forked" } as const;

/** The repositories of an organisation or a group that are worth merging, sorted by their paths. */
export async function listOrganisation(
  url: string,
  options: OrganisationOptions,
): Promise<WithWarnings & { forge: ForgeConfig; paths: string[] }> {
  const { match, topic = [] } = options;
  const { forge, owner, repos, advice } = await findOrganisation(url, options);
  const matches = matchRefs(match?.length ? match : undefined);
  const hasTopic = ({ topics }: ListedRepo): boolean =>
    topic.length === 0 || topics.some((each) => topic.some((wanted) => wanted.toLowerCase() === each.toLowerCase()));
  const wanted = repos.filter((repo) => matches(repo.path.slice(owner.length + 1)) && hasTopic(repo));
  const flawOf = (repo: ListedRepo): string | undefined =>
    Object.entries(LEFT_OUT).find(([key]) => repo[key as keyof typeof LEFT_OUT])?.[1];
  const pathsWith = (flaw: string | undefined): string[] =>
    wanted.flatMap((repo) => (flawOf(repo) === flaw ? repo.path : [])).sort();
  const warnings = [
    ...(advice ? [warning("no-token", `Without a token, only public repositories are listed.${advice}`)] : []),
    ...Object.values(LEFT_OUT).flatMap((flaw) =>
      pathWarning("left-out", pathsWith(flaw), (list) => `Left out as ${flaw}: ${list}`),
    ),
  ];
  const paths = pathsWith(undefined);
  if (paths.length > 0) return { forge, paths, warnings };
  const narrowed = wanted.length < repos.length ? " Check --match and --topic." : "";
  const found = formatCount(repos.length, "repository", "repositories");
  throw new MergeReposError("forge", `${quote(owner)} has ${found}, and none to merge.${narrowed}`, { warnings });
}

/** A forge may be installed below a path. GitLab's groups nest, so there only trying tells where that path ends. */
async function findOrganisation(
  written: string,
  options: OrganisationOptions,
): Promise<{ forge: ForgeConfig; owner: string; repos: ListedRepo[]; advice: string }> {
  const url = withoutCredentials(written.trim());
  const { origin, pathname } =
    /^https?:\/\//i.test(url) && URL.canParse(url) ? new URL(url) : { origin: "", pathname: "" };
  const known = KNOWN_FORGES.find((forge) => forge.url === origin.replace("//www.", "//"));
  const type = known?.type ?? options.forge;
  const parts = pathname
    .replace(/^\/orgs\/([^/]+).*/, "/$1")
    .replace(/^\/groups\/|\/-\/.*/g, "/")
    .split("/")
    .filter(Boolean);
  if (parts.length === 0 || (known?.type === "github" && parts.length > 1))
    throw new MergeReposError(
      "usage",
      "--org takes the address of an organisation or a group, such as https://github.com/acme.",
    );
  if (!type || !FORGE_TYPES.includes(type))
    throw new MergeReposError("usage", `Say what ${origin} is, with --forge github, gitlab, gitea or forgejo.`);

  let advice = "";
  for (const start of known ? [0] : type === "gitlab" ? parts.keys() : [parts.length - 1]) {
    const forge = known ?? { url: [origin, ...parts.slice(0, start)].join("/"), type };
    const forges = new Forges([forge], options);
    const { token, variable } = forges.tokenOf(forge);
    advice = token ? "" : ` Put one in ${variable}.`;
    const owner = parts.slice(start).join("/");
    const repos = await (await forges.connect(forge)).listRepos(owner).catch(unlessMissing);
    if (repos) return { forge, owner, repos, advice };
  }
  throw new MergeReposError(
    "forge",
    `${url} is no organisation or group that ${advice ? "can be seen without a token" : "the token can see"}.${advice}${known ? "" : " Check --forge too."} For a user's repositories, give "init" their URLs.`,
  );
}
