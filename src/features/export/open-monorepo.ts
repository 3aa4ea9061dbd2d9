import { existsSync } from "node:fs";
import type { Config, Location } from "../../core/config/config.js";
import { refuse } from "../../core/refusal.js";
import type { Session } from "../../core/session.js";
import { MergeReposError } from "../../lib/errors.js";
import { containsCommit } from "../../lib/git/history/contains.js";
import { readOriginUrl } from "../../lib/git/network/origin-url.js";
import type { Remote } from "../../lib/git/network/remote.js";
import { openRepository } from "../../lib/git/run/repositories.js";
import { quote } from "../../lib/text/display.js";
import { openOutput } from "../output/open-output.js";
import { requireSameShape } from "../output/preconditions.js";
import { mirrorRemote } from "../remote/mirror-remote.js";
import { type Monorepo, readMonorepo } from "./monorepo.js";

export interface OpenedMonorepo {
  readonly monorepo: Monorepo;
  /** Its address on a forge, and the server that has its LFS objects, if those are known. */
  readonly url: string | undefined;
  readonly origin: Remote | undefined;
}

/** Opens the config's output. With a `location`, that is first made a mirror of the remote. It writes no ref of the monorepo. */
export async function openMonorepo(
  config: Config,
  location: Location | undefined,
  session: Session,
): Promise<OpenedMonorepo> {
  const server = location && (await mirrorRemote(config, location, session)).server;
  const name = location?.displayUrl ?? config.output;
  const repository = existsSync(config.output) ? await openRepository(config.output, session.processes) : undefined;
  if (!repository)
    throw new MergeReposError(
      "output",
      `There is no monorepo at ${name}. Run the merge first, or give the monorepo's URL.`,
    );
  const { head, ...output } = await openOutput(config, repository, session, { readOnly: true });
  const { stored } = output;
  if (!head) refuse(`${name} has no branch ${quote(config.defaultBranch)}. Set "defaultBranch" to its default branch.`);
  if (stored) requireSameShape(config, stored.state);
  if (stored && !(await containsCommit(output.git, head, stored.lastRun.tip)))
    refuse(
      `${config.defaultBranch} lacks the last update, so an export could undo the sources' commits. Run sync first, which says how to go on.`,
    );
  return {
    monorepo: await readMonorepo(config, { ...output, head }),
    url: location ? (location.local ? undefined : location.url) : readOriginUrl(config.output),
    origin: server?.lfsRemote ?? output.origin?.remote,
  };
}
