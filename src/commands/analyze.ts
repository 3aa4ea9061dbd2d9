import { findAliases } from "../stages/analyze/aliases.js";
import { analyzeSource } from "../stages/analyze/analyze-source.js";
import { loadConfig } from "../config/load-config.js";
import type { ConfigInput } from "../config/schema.js";
import type { Analysis } from "../report/analysis.js";
import { Findings } from "../model/findings.js";
import { openSources } from "../stages/open/open-sources.js";
import { type CommonOptions, withSession } from "../runtime/session.js";

/** Describes what the sources hold, to help choose filters. It writes no output. */
export async function analyzeSources(input: string | ConfigInput, options: CommonOptions = {}): Promise<Analysis> {
  const config = loadConfig(input);
  return withSession(options, undefined, async (session) => {
    const findings = new Findings();
    const sources = await openSources(config, undefined, session, findings);
    const analyzed = await session.each("read", sources, (source) => source.config.name, analyzeSource);
    session.finished("read", sources.length);

    // People are matched across the sources, so that each gets one name in the monorepo.
    const uses = new Map<string, number>();
    for (const { people } of analyzed)
      for (const [person, times] of people) uses.set(person, (uses.get(person) ?? 0) + times);
    const aliases = findAliases(uses);
    return {
      ok: true,
      repos: analyzed.map(({ people, ...repo }) => ({
        ...repo,
        mailmap: [...people.keys()].flatMap((person) => aliases.get(person) ?? []).sort(),
      })),
      warnings: [findings, ...sources.map((source) => source.findings)].flatMap(({ warnings }) => warnings),
    };
  });
}
