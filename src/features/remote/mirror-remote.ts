import { rm } from "node:fs/promises";
import type { Config, Location } from "../../core/config/config.js";
import type { Session } from "../../core/session.js";
import { OWN_REFS, PROPOSED, UPLOADS, withUsualNames } from "../../core/state/server-refs.js";
import { STATE_REF } from "../../core/state/state.js";
import { MergeReposError, restate } from "../../lib/errors.js";
import { formatOf } from "../../lib/git/format/object-id.js";
import { FETCH, listRemoteRefs } from "../../lib/git/network/remote.js";
import { consolidatePacks } from "../../lib/git/objects/packs.js";
import { foldsCase, removeRefLocks } from "../../lib/git/refs/ref-storage.js";
import { HEADS, listRefs, NOTES, refsUnder, REPLACE, TAGS } from "../../lib/git/refs/refs.js";
import type { Git } from "../../lib/git/run/git.js";
import { createView, initRepository, openRepository } from "../../lib/git/run/repositories.js";
import { formatList } from "../../lib/text/display.js";
import { findCaseTwins } from "../../lib/text/paths.js";
import { connect } from "./open-remote.js";
import type { OpenedRemote } from "./push-plan.js";

export interface Mirror {
  readonly server: OpenedRemote;
  /** Undefined if the remote is empty. There is then nothing at the output's path. */
  readonly git: Git | undefined;
}

const REFSPECS = [...[HEADS, TAGS, NOTES, REPLACE, OWN_REFS].map((prefix) => `+${prefix}*:${prefix}*`), `^${UPLOADS}*`];

/** Asks the monorepo's server for its refs. `scratch` is an empty repository. */
export async function listMonorepo(location: Location, session: Session): Promise<OpenedRemote & { scratch: Git }> {
  const server = connect(location.url, location.secrets, session);
  const scratch = await createView(session.path("listing"), session.processes, "sha1", []);
  return { ...server, scratch, refs: await listRemoteRefs(server.reader, scratch.dir).catch(explainFailure(location)) };
}

/**
 * Makes the output a bare repository with exactly the remote's refs. What an earlier run left there only saves fetching.
 * It has no remote of its own, as the URL may hold a token.
 */
export async function mirrorRemote(
  { output: path, defaultBranch }: Config,
  location: Location,
  session: Session,
  known?: OpenedRemote,
): Promise<Mirror> {
  const { processes } = session;
  const server = known ?? (await listMonorepo(location, session));
  const listed = server.refs;
  const [id] = refsUnder(withUsualNames(listed), HEADS, TAGS, STATE_REF, PROPOSED).values();
  const format = formatOf(id ?? "");
  let repository = id ? await openRepository(path, processes).catch(() => undefined) : undefined;
  if (repository?.git.format !== format) {
    await rm(path, { recursive: true, force: true });
    if (!id) return { server, git: undefined };
    repository = await initRepository(path, processes, { format, branch: defaultBranch, bare: true });
  }
  const { git } = repository;
  await removeRefLocks(git);
  const twins = findCaseTwins(refsUnder(listed, HEADS, TAGS, NOTES).keys()).flat();
  if (twins.length > 0 && (await foldsCase(git))) {
    const fix =
      'Delete or rename one of each pair on the server, or set "cacheDir" to a folder on a case-sensitive file system.';
    throw new MergeReposError(
      "refused",
      `The remote's ${formatList(twins)} differ only by case, and git cannot fetch both on this disk. ${fix}`,
    );
  }
  await server.reader.run(git.dir, [...FETCH, "--prune"], REFSPECS).catch(explainFailure(location));
  await consolidatePacks(git);
  // The remote may have moved since it was listed, and the run builds on what was fetched.
  return { server: { ...server, refs: new Map([...refsUnder(listed, UPLOADS), ...(await listRefs(git)).refs]) }, git };
}

function explainFailure({ displayUrl }: Location): (error: unknown) => never {
  return restate(({ message }) => ({
    code: "git",
    message: `Cannot fetch ${displayUrl}: ${message}\nCheck the URL, the network, and that git has credentials for it. The repository must exist, but may be empty.`,
  }));
}
