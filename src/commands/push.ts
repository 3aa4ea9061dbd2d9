import { loadConfig, loadRemoteLocation } from "../config/load-config.js";
import type { ConfigInput } from "../config/schema.js";
import { type CommonOptions, withSession } from "../runtime/session.js";
import { openMerged } from "../stages/open/open-output.js";
import { openRemote } from "../stages/open/open-remote.js";
import { planPush } from "../stages/publish/plan-push.js";
import { sendLfsObjects, sendRefs } from "../stages/publish/send-push.js";

export interface PushResult {
  ok: true;
  /** The remote's URL or name, without credentials. */
  remote: string;
  /** The refs that were created, moved or deleted. */
  refs: string[];
  batches: number;
  lfsObjects: number;
}

/** Sends the output's LFS objects, branches, tags, notes and state to a URL, or to one of its remotes by name. */
export async function pushMerge(
  input: string | ConfigInput,
  url: string,
  options: CommonOptions = {},
): Promise<PushResult> {
  const config = loadConfig(input, options.output);
  const location = loadRemoteLocation(url);
  return withSession(options, undefined, async (session) => {
    const output = await openMerged(config, session);
    const server = await openRemote(output.git, url, location, session);
    const plan = await planPush(output, config.defaultBranch, server.refs);
    const lfsObjects = await sendLfsObjects(output, server, plan);
    const batches = await sendRefs(output, server, plan, session);
    const refs = [...plan.pushes, ...plan.deletions].map(({ ref }) => ref);
    return { ok: true, remote: location.displayUrl, refs, batches, lfsObjects };
  });
}
