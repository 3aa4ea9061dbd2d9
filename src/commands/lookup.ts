import { loadConfig } from "../core/config/load-config.js";
import type { ConfigInput } from "../core/config/schema.js";
import { type CommonOptions, withSession } from "../core/session.js";
import { checkHashes, lookUp, type LookupResult } from "../core/state/lookup.js";
import { listExports } from "../features/export/list-exports.js";
import { openMerged } from "../features/output/open-output.js";

/** Finds the new hash of an old commit, or the old hash of a new one. Abbreviations work too. */
export async function lookupHashes(
  input: string | ConfigInput,
  hashes: string[],
  options: CommonOptions = {},
): Promise<LookupResult[]> {
  checkHashes(hashes);
  const config = loadConfig(input, options.output);
  return withSession(options, undefined, async (session) => {
    const results = lookUp((await openMerged(config, session, { stateOnly: true })).stored, hashes);
    if (config.exports.length === 0 || results.every(({ status }) => status !== "unknown")) return results;
    const output = await openMerged(config, session);
    const copies = await listExports(config, session, output);
    const exported = copies.flatMap(
      ({ repo, found }) => found?.commits.map((commit) => ({ ...commit, repo: repo.name })) ?? [],
    );
    return lookUp(output.stored, hashes, exported);
  });
}
