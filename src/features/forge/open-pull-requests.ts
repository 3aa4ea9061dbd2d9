import type { Config, SourceConfig } from "../../core/config/config.js";
import { inRepo, MergeReposError } from "../../lib/errors.js";
import { ADD_FORGE, forgesOf, locate } from "./forges.js";
import type { ConnectionOptions } from "./model/connection.js";

/** The config, with `"pullRequests": "open"` turned into the numbers that are open now. No other source asks a forge. */
export async function withOpenPullRequests(config: Config, options: ConnectionOptions): Promise<Config> {
  const forges = forgesOf(config, options);
  const resolve = async (source: SourceConfig): Promise<SourceConfig> => {
    const address = locate(config.forges, source.location);
    if (!address)
      throw new MergeReposError(
        "config",
        `"pullRequests": "open" needs the "url" of a repository on a forge. ${ADD_FORGE} If it is on none, give it "pullRequests": [].`,
      );
    const repo = await forges.open(address);
    const open = repo.audience.pull ? await repo.pullRequests("open") : [];
    const pullRequests = [...new Set(open.map(({ number }) => number))].sort((a, b) => a - b);
    const former = source.withNumbersFirst;
    return { ...source, pullRequests, withNumbersFirst: former && { ...former, pullRequests } };
  };
  const sources: SourceConfig[] = [];
  for (const source of config.sources)
    sources.push(
      source.written.withDefaults.pullRequests === "open" ? await inRepo(source.name, () => resolve(source)) : source,
    );
  return { ...config, sources };
}
