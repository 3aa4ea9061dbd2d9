import { initConfig } from "../core/config/init.js";
import type { ConfigInput, RepoInput } from "../core/config/schema.js";
import type { Warning } from "../core/warning.js";
import { KNOWN_FORGES } from "../features/forge/forges.js";
import { listOrganisation, type OrganisationOptions } from "../features/forge/list-organisation.js";
import { MergeReposError } from "../lib/errors.js";

export type { OrganisationOptions };

/** A starting config for the repositories of an organisation or a group. The warnings name those that it leaves out. */
export async function initFromOrganisation(
  url: string,
  options: OrganisationOptions = {},
): Promise<{ config: ConfigInput; warnings: Warning[] }> {
  const { forge, paths, warnings } = await listOrganisation(url, options).catch((error: unknown) => {
    throw options.signal?.aborted ? new MergeReposError("interrupted", "Interrupted.") : error;
  });
  const { repos, ...rest } = initConfig(paths.map((path) => `${forge.url}/${path}.git`));
  const config = {
    ...rest,
    ...(!KNOWN_FORGES.includes(forge) && { forges: [{ url: forge.url, type: forge.type }] }),
    repos: (repos as RepoInput[]).map((repo, index) => ({ ...repo, issueReferences: paths[index]! })),
  };
  return { config, warnings: [...warnings] };
}
