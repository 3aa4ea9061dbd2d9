import { pathToFileURL } from "node:url";
import type { Location } from "../../config/config.js";
import type { Git } from "../../git/git.js";
import { listRemoteRefs, Remote } from "../../git/remote.js";
import type { OpenedRemote } from "../../model/push.js";
import type { Session } from "../../runtime/session.js";

/** Lists the refs of the server to push to. `written` is its URL as the user gave it, or the name of one of `git`'s remotes. */
export async function openRemote(
  git: Git,
  written: string,
  location: Location,
  session: Session,
): Promise<OpenedRemote> {
  const isNamed = (await git.list(["remote"])).includes(written);
  const remote = new Remote(isNamed ? written : location.url, { ...session.remote, secrets: location.secrets });
  // git-lfs takes a path only as a URL.
  const lfsRemote = isNamed || !location.local ? remote : new Remote(pathToFileURL(location.url).href, session.remote);
  return { remote, lfsRemote, refs: await listRemoteRefs(remote, git.dir) };
}
