import type { Config } from "../core/config/config.js";
import { loadConfig } from "../core/config/load-config.js";
import type { ConfigInput } from "../core/config/schema.js";
import type { Original } from "../core/model/history.js";
import type { MergedOutput } from "../core/model/output.js";
import type { Verification, VerifyResult } from "../core/report/report.js";
import { type CommonOptions, type Session, withSession } from "../core/session.js";
import { isBeside } from "../core/state/claimed-refs.js";
import { listExports } from "../features/export/list-exports.js";
import { recordExports } from "../features/export/record-exports.js";
import { openMerged } from "../features/output/open-output.js";
import { requireSameSettings, requireSameShape } from "../features/output/preconditions.js";
import { withSoundCache } from "../features/sources/cache.js";
import { openSources, withState } from "../features/sources/open-sources.js";
import { readRawHistory } from "../stages/read/read-commits.js";
import { importedPart } from "../stages/read/read-range.js";
import { findDrift } from "../stages/verify/find-drift.js";
import { verifyOutput } from "../stages/verify/verify-output.js";

/** Checks the output against the sources and its own object store. It throws on any fault. */
export async function verifyMerge(input: string | ConfigInput, options: CommonOptions = {}): Promise<VerifyResult> {
  const config = loadConfig(input, options.output);
  return withSoundCache(config, options, () =>
    withSession(options, undefined, async (session) => {
      const { output, verification } = await checkMerged(config, session, await openMerged(config, session));
      const heldRefs = [...output.refs.keys()].filter(isBeside).sort();
      return { ...verification, drift: await findDrift(output), pullRequest: output.pullRequest, heldRefs };
    }),
  );
}

/** The check itself, with the output and the sources as it saw them. */
export async function checkMerged(
  config: Config,
  session: Session,
  asFound: MergedOutput,
): Promise<{ output: MergedOutput; originals: readonly Original[]; verification: Verification }> {
  requireSameShape(config, asFound.stored.state);
  const opened = await openSources(config, session, asFound.stored);
  await requireSameSettings(opened.sources);
  const output = await recordExports(config, session, asFound, opened.sources);
  const { sources } = withState(opened, output.stored);
  const copies = await listExports(config, session, output, sources);
  const originals = await session.forEachSource("read", sources, async (source, onStep) => ({
    source,
    raw: await readRawHistory(source, await importedPart(source), onStep),
  }));
  const verification = await verifyOutput(config, output, originals, copies, session.onProgress);
  return { output, originals, verification };
}
