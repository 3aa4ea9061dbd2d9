import { mkdtemp } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pLimit from "p-limit";
import { loadConfig } from "../core/config/load-config.js";
import type { ConfigInput } from "../core/config/schema.js";
import { selectByName } from "../core/config/select.js";
import { type CommonOptions, MAX_TIMEOUT_SECONDS, requireCount, withSession } from "../core/session.js";
import { compareRuns } from "../features/builds/compare-runs.js";
import { sideOfOutput, sideOfSource, warnOfUntestedWork } from "../features/builds/find-sides.js";
import { broke, type TestReport } from "../features/builds/test-report.js";
import { type TestContext, testMonorepo, testSources } from "../features/builds/test-sides.js";
import { openMerged } from "../features/output/open-output.js";
import { requireSameSettings } from "../features/output/preconditions.js";
import { withSoundCache } from "../features/sources/cache.js";
import { openSources } from "../features/sources/open-sources.js";
import { inRepo } from "../lib/errors.js";

export interface TestOptions extends CommonOptions {
  /** The names of the repos to test. The default is all. */
  only?: string[];
  /** How many seconds each command may take. The default is 1,800. */
  timeLimit?: number;
}

/** Runs each project's commands in its source and in the monorepo. A project that broke is a result, and no error. */
export async function testMerge(input: string | ConfigInput, options: TestOptions = {}): Promise<TestReport> {
  // Test suites often share ports and folders, so they run one at a time unless the user knows better.
  const { only = [], timeLimit: seconds = 1800, jobs = 1 } = options;
  requireCount("timeLimit", seconds, MAX_TIMEOUT_SECONDS);
  const loaded = loadConfig(input, options.output);
  const config = { ...loaded, sources: selectByName(loaded.sources, only) };
  return withSoundCache(config, options, () =>
    withSession(options, undefined, async (session) => {
      const output = await openMerged(config, session, { readOnly: true });
      const { sources } = await openSources(config, session, output.stored);
      await requireSameSettings(sources);
      const monorepo = await sideOfOutput(config, output, sources, session);
      const sides = [];
      for (const source of sources) sides.push(await inRepo(source.name, () => sideOfSource(source, output, session)));

      const logs = await mkdtemp(join(tmpdir(), "merge-repos-logs-"));
      const warnings = [...output.warnings, ...(await warnOfUntestedWork(output, config.defaultBranch, session))];
      const context: TestContext = {
        config,
        session,
        logs,
        seconds,
        limit: pLimit(jobs),
        warnings,
      };
      const before = await testSources(context, sides);
      const after = await testMonorepo(context, monorepo);
      const results = new Map(sides.map(({ name, commit }, index) => [name, { commit, run: before[index]! }]));
      const repos = config.sources.map(({ name }) => compareRuns(name, results.get(name), after?.get(name)));
      const { defaultBranch } = config;
      return { ok: !repos.some(broke), defaultBranch, head: monorepo.commit, logs, repos, warnings };
    }),
  );
}
