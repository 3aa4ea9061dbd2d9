import { loadConfig } from "../config/load-config.js";
import type { ConfigInput } from "../config/schema.js";
import { inRepo } from "../errors.js";
import { Findings } from "../report/findings.js";
import type { Verification } from "../report/report.js";
import { verify } from "../verify/verify.js";
import { INLINE_HOOKS } from "./member.js";
import { openMerged } from "./open-output.js";
import { openSources } from "./open-sources.js";
import { type CommonOptions, withSession } from "./session.js";
import { checkSettings, checkShape } from "./update/preconditions.js";

/** Checks the output against the sources and its own object store. It throws on any fault. */
export async function verifyMerge(input: string | ConfigInput, options: CommonOptions = {}): Promise<Verification> {
  const config = loadConfig(input, options.output);
  return withSession(options, undefined, async (session) => {
    const { git, commonDir, stored } = await openMerged(config, session);
    checkShape(config, stored.state);
    const sources = await openSources(config, stored.state, session, new Findings());
    for (const {
      config: { name, dir, digests },
      branch,
    } of sources) {
      const record = stored.state.sources.find((other) => other.name === name);
      const inline = record?.settings[INLINE_HOOKS];
      const settings = inline ? { ...digests, [INLINE_HOOKS]: inline } : digests;
      if (record) await inRepo(name, () => checkSettings(record, { dir, branch, settings }));
    }
    const each = session.each.bind(session);
    const verification = await verify({ config, output: git, stored, sources, scope: { commonDir }, each });
    session.finished("verify", sources.length);
    return verification;
  });
}
