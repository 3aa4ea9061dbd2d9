import { loadConfig } from "../config/load-config.js";
import type { ConfigInput } from "../config/schema.js";
import { checkHashes, lookUp, type LookupResult } from "../state/lookup.js";
import { openMerged } from "../stages/open/open-output.js";
import { type CommonOptions, withSession } from "../runtime/session.js";

/** Finds the new hash of an old commit, or the old hash of a new one. Abbreviations work too. */
export async function lookupHashes(
  input: string | ConfigInput,
  hashes: string[],
  options: CommonOptions = {},
): Promise<LookupResult[]> {
  checkHashes(hashes);
  const config = loadConfig(input, options.output);
  return withSession(options, undefined, async (session) =>
    lookUp((await openMerged(config, session, { stateOnly: true })).stored, hashes),
  );
}
