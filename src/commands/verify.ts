import { loadConfig } from "../config/load-config.js";
import type { ConfigInput } from "../config/schema.js";
import { inRepo } from "../errors.js";
import { existingObjects } from "../git/read-objects.js";
import { Findings } from "../model/findings.js";
import type { Verification } from "../report/report.js";
import type { OpenedSource } from "../stages/open/open-source.js";
import { readHistory } from "../stages/read/read-commits.js";
import { type StoredSource, importedTipOf } from "../state/state.js";
import { verify } from "../stages/verify/verify.js";
import { INLINE_HOOKS } from "../stages/open/member.js";
import { openMerged } from "../stages/open/open-output.js";
import { openSources } from "../stages/open/open-sources.js";
import { type CommonOptions, withSession } from "../runtime/session.js";
import { checkSettings, checkShape } from "../stages/open/update-preconditions.js";

/** Checks the output against the sources and its own object store. It throws on any fault. */
export async function verifyMerge(input: string | ConfigInput, options: CommonOptions = {}): Promise<Verification> {
  const config = loadConfig(input, options.output);
  return withSession(options, undefined, async (session) => {
    const { git, commonDir, stored } = await openMerged(config, session);
    checkShape(config, stored.state);
    const sources = await openSources(config, stored.state, session, new Findings());
    for (const {
      config: { name, dir, digests },
    } of sources) {
      const record = stored.state.sources.find((other) => other.name === name);
      const inline = record?.settings[INLINE_HOOKS];
      const settings = inline ? { ...digests, [INLINE_HOOKS]: inline } : digests;
      if (record) await inRepo(name, () => checkSettings(record, { dir, settings }));
    }
    const records = new Map(stored.state.sources.map((record) => [record.name, record]));
    const read = await session.each(
      "read",
      sources,
      (source) => source.config.name,
      async (source, onStep) => {
        const tips = await recordedTips(source, records.get(source.config.name));
        const history = await readHistory(source, tips, undefined, onStep);
        onStep("commits", history.raw.size, history.raw.size);
        return [source.config.name, history] as const;
      },
    );
    session.finished("read", sources.length);
    return verify({
      config,
      output: git,
      stored,
      sources,
      onProgress: session.onProgress,
      scope: { histories: new Map(read), commonDir },
    });
  });
}

/** What the source's refs pointed at when they were imported, as far as it still has those objects. */
async function recordedTips({ git }: OpenedSource, record: StoredSource | undefined): Promise<string[]> {
  const refs = record?.refs.filter(({ removed }) => !removed) ?? [];
  return [...(await existingObjects(git, record ? [importedTipOf(record), ...refs.map(({ old }) => old)] : []))];
}
