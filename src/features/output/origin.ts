import { refuse } from "../../core/refusal.js";
import { chunks } from "../../lib/collections.js";
import { FETCH, listRemoteRefs, Remote, type RemoteOptions } from "../../lib/git/network/remote.js";
import { existingObjects } from "../../lib/git/objects/read-objects.js";
import { type Refs, refsUnder, REPLACE } from "../../lib/git/refs/refs.js";
import type { Git } from "../../lib/git/run/git.js";
import { mayHaveSetting } from "../../lib/git/run/repositories.js";

/** The remote that an output was cloned from. */
export interface Origin {
  readonly remote: Remote;
  /** The output is a partial clone, which may lack any tree or blob. */
  readonly isPartial: boolean;
}

/** This keeps a command line short enough for Windows. */
const IDS_PER_FETCH = 400;

/** Whatever the clone's settings say, these fetches take whole histories, and create, move and delete no ref. */
const FETCH_WHOLE = [...FETCH, "--no-prune", "--no-filter"];

/** The remote named origin, or else the one that the default branch follows. */
export async function findOrigin(git: Git, defaultBranch: string, options: RemoteOptions): Promise<Origin | undefined> {
  if (!mayHaveSetting(git.dir, /remote|include|worktreeconfig/i)) return undefined;
  const keys = "^(remote\\..*\\.(url|promisor)|branch\\..*\\.remote|extensions\\.partialclone)$";
  const rows = await git.list(["config", "-z", "--get-regexp", keys], { allow: [1] });
  const settings = new Map(rows.map((row) => row.split("\n") as [string, string | undefined]));
  const name = ["origin", settings.get(`branch.${defaultBranch}.remote`)].find((remote) =>
    settings.has(`remote.${remote}.url`),
  );
  const isPartial = settings.has("extensions.partialclone") || settings.has(`remote.${name}.promisor`);
  return name === undefined ? undefined : { remote: new Remote(name, options), isPartial };
}

/** Lists origin's refs that match the patterns, and fetches whatever the output lacks of them. */
export async function fetchFromOrigin(
  git: Git,
  origin: Origin,
  patterns: readonly string[],
  { complete }: { complete: boolean },
): Promise<Refs> {
  const refs = await listRemoteRefs(origin.remote, git.dir, patterns);
  const fetch = async (ids: readonly string[], ...flags: string[]): Promise<void> => {
    for (const group of chunks(ids, IDS_PER_FETCH)) await origin.remote.run(git.dir, [...FETCH_WHOLE, ...flags], group);
  };
  // There can be a replace ref for every commit, and the branches and tags reach those that a run made.
  const ids = [...new Set([...refs].flatMap(([ref, id]) => (ref.startsWith(REPLACE) ? [] : id)))];
  if (complete && origin.isPartial && (await lacksObjects(git))) await fetch(ids, "--refetch");
  const present = await existingObjects(git, ids);
  await fetch(ids.filter((id) => !present.has(id)));
  const replacements = await existingObjects(git, refsUnder(refs, REPLACE).values());
  return new Map([...refs].filter(([ref, id]) => !ref.startsWith(REPLACE) || replacements.has(id)));
}

export async function requireAllObjects(git: Git, origin: Origin | undefined, path: string): Promise<void> {
  if (origin?.isPartial && (await lacksObjects(git)))
    refuse(
      `${path} is a partial clone, and some of its missing objects could not be fetched from origin. Use a full clone: "git clone" without --filter.`,
    );
}

async function lacksObjects(git: Git): Promise<boolean> {
  const args = ["rev-list", "--objects", "--branches", "--tags", "--quiet", "--missing=print"];
  return (await git.list([...args, "--remotes"])).length > 0;
}
