import type { Config } from "../core/config/config.js";
import { loadConfig, loadRemoteLocation } from "../core/config/load-config.js";
import type { ConfigInput } from "../core/config/schema.js";
import type { MergedOutput } from "../core/model/output.js";
import type { PushResult } from "../core/report/report.js";
import { type CommonOptions, requireCount, type Session, withSession } from "../core/session.js";
import { openMerged } from "../features/output/open-output.js";
import { openRemotes } from "../features/remote/open-remote.js";
import { rememberRefs } from "../features/remote/peoples-refs.js";
import { planPush } from "../features/remote/plan-push.js";
import { gatherPushFacts } from "../features/remote/push-facts.js";
import { movedError } from "../features/remote/push-failure.js";
import type { OpenedRemote, PullRequest, PushLimits } from "../features/remote/push-plan.js";
import { sendLfsObjects } from "../features/remote/send-lfs.js";
import { type Overtaken, sendRefs } from "../features/remote/send-push.js";
import { sum } from "../lib/collections.js";
import { withAncestry } from "../lib/git/history/contains.js";
import type { Refs } from "../lib/git/refs/refs.js";

export interface PushOptions extends CommonOptions, PushLimits {}

/** Sends the output's LFS objects, branches, tags, notes and state to a URL, or to one of its remotes by name. */
export async function pushMerge(
  input: string | ConfigInput,
  url: string,
  options: PushOptions = {},
): Promise<PushResult> {
  checkLimits(options);
  const config = loadConfig(input, options.output);
  const location = loadRemoteLocation(url);
  return withSession(options, undefined, async (session) => {
    const output = await openMerged(config, session);
    const results: Pushed[] = [];
    for (const server of await openRemotes(output.git, url, location, session)) {
      const pushed = await pushTo(server, output, { config, session, limits: options });
      if ("moved" in pushed) throw movedError(pushed.moved);
      results.push(pushed);
    }
    return {
      ok: true,
      remote: location.displayUrl,
      refs: [...new Set(results.flatMap(({ refs }) => refs))],
      batches: sum(results, ({ batches }) => batches),
      lfsObjects: Math.max(...results.map(({ lfsObjects }) => lfsObjects)),
      warnings: [...output.warnings, ...results.flatMap(({ warnings }) => warnings)],
    };
  });
}

export type Pushed = Omit<PushResult, "ok" | "remote">;

interface PushContext {
  readonly config: Config;
  readonly session: Session;
  readonly limits: PushLimits;
  readonly pullRequest?: PullRequest;
}

/** The stages of a push to one server. */
export async function pushTo(
  server: OpenedRemote,
  output: MergedOutput,
  { config, session, limits, pullRequest }: PushContext,
): Promise<Pushed | Overtaken> {
  const facts = await gatherPushFacts(output, server, config, pullRequest);
  const plan = await withAncestry(output.git, (contains) => planPush(facts, contains));
  const lfs = await sendLfsObjects(output, server, plan, config, session);
  const onEnd = (refs: Refs): Promise<void> => rememberRefs(output, server, refs);
  const sent = await sendRefs(
    { git: output.git, commonDir: output.commonDir, command: "sync", onEnd },
    server,
    plan,
    limits,
    session,
  );
  if ("moved" in sent) return sent;
  return { ...sent, lfsObjects: lfs.count, warnings: [...plan.warnings, ...lfs.warnings, ...sent.warnings] };
}

export function checkLimits({ maxRefs, maxSize }: PushLimits): void {
  requireCount("maxRefs", maxRefs);
  requireCount("maxSize", maxSize);
}
