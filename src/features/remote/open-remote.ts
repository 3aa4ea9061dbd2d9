import { isAbsolute } from "node:path";
import { pathToFileURL } from "node:url";
import type { Location } from "../../core/config/config.js";
import type { Session } from "../../core/session.js";
import { listRemoteRefs, Remote } from "../../lib/git/network/remote.js";
import type { Git } from "../../lib/git/run/git.js";
import { secretsOf } from "../../lib/text/credentials.js";
import type { OpenedRemote } from "./push-plan.js";

/**
 * Lists the refs of each server that a push goes to. `written` is a URL as the user gave it, or the name of one of
 * `git`'s remotes, which can have several push URLs.
 */
export async function openRemotes(
  git: Git,
  written: string,
  location: Location,
  session: Session,
): Promise<OpenedRemote[]> {
  const isNamed = (await git.list(["remote"])).includes(written);
  const urls = await findPushUrls(git, isNamed ? written : undefined, location.url);
  const servers: OpenedRemote[] = [];
  for (const url of urls) {
    const server = connect(url, [...location.secrets, ...secretsOf(url)], session);
    // Git takes no refspec for a remote that is set up as a mirror.
    const options = { ...session.remote, secrets: secretsOf(url), config: [`remote.${written}.mirror=false`] };
    const named = isNamed && urls.length === 1 ? new Remote(written, options) : undefined;
    const refs = await listRemoteRefs(server.reader, git.dir);
    servers.push({ ...server, ...(named && { remote: named, lfsRemote: named }), refs });
  }
  return servers;
}

/** The ways to talk to the server at a URL. */
export function connect(url: string, secrets: readonly string[], session: Session): Omit<OpenedRemote, "refs"> {
  const options = { ...session.remote, secrets };
  const remote = new Remote(url, options);
  // git-lfs takes a path only as a URL.
  return { remote, reader: remote, lfsRemote: isAbsolute(url) ? new Remote(pathToFileURL(url).href, options) : remote };
}

/** Where git pushes to for a remote's name or else a URL, given `pushurl` and `pushInsteadOf`. */
async function findPushUrls(git: Git, name: string | undefined, url: string): Promise<string[]> {
  const remote = name ?? "merge-repos-destination";
  const config = name ? [] : [`remote.${remote}.url=${url}`];
  const rows = await git.list(["remote", "--verbose"], { asUser: true, config });
  const urls = rows.flatMap((row) =>
    row.startsWith(`${remote}\t`) && row.endsWith(" (push)") ? row.slice(remote.length + 1, -" (push)".length) : [],
  );
  return urls.length > 0 ? urls : [name ?? url];
}
