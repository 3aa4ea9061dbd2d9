import { loadConfig } from "../core/config/load-config.js";
import type { ConfigInput } from "../core/config/schema.js";
import { type CommonOptions, withSession } from "../core/session.js";
import type { Analysis } from "../features/analyze/analysis.js";
import { analyzeSource } from "../features/analyze/analyze-source.js";
import { findDecisions } from "../features/analyze/decisions/find-decisions.js";
import { describeSources } from "../features/analyze/describe-sources.js";
import { withSoundCache } from "../features/sources/cache.js";
import { openSources } from "../features/sources/open-sources.js";
import { listPullRequests } from "../features/sources/pull-request-refs.js";
import { wholeHistory } from "../stages/read/read-range.js";
import { readSource } from "../stages/read/read-source.js";

/** Describes what the sources hold, and what the config should decide about it. It writes no output. */
export async function analyzeSources(input: string | ConfigInput, options: CommonOptions = {}): Promise<Analysis> {
  const config = loadConfig(input);
  return withSoundCache(config, options, () =>
    withSession(options, undefined, async (session) => {
      const { sources, warnings } = await openSources(config, session);
      const analyses = await session.forEachSource("read", sources, async (source, onStep) => {
        const history = await readSource(source, wholeHistory(source), onStep);
        return analyzeSource(source, history, await listPullRequests(source, session.remote), onStep);
      });
      return {
        ok: true,
        decisions: findDecisions(analyses, config),
        repos: describeSources(analyses),
        warnings: [...warnings],
      };
    }),
  );
}
