import { chunks } from "../../lib/collections.js";
import { messageOf } from "../../lib/errors.js";
import type { Remote } from "../../lib/git/network/remote.js";
import type { Repository } from "../../lib/git/run/repositories.js";
import { readLfsServers } from "../../lib/lfs/lfs-config.js";
import type { LfsPointer } from "../../lib/lfs/pointers.js";
import { commitPointers, withLfsView } from "./lfs-view.js";

const OBJECTS_PER_PUSH = 400;

/** Asks one remote after another for the objects that a store lacks. Returns what the first failure said. */
export async function fetchObjects(
  repository: Repository & { readonly head: string | undefined },
  remotes: readonly Remote[],
  store: string,
  listLacking: () => LfsPointer[],
): Promise<string | undefined> {
  const hasLfsConfig = (await readLfsServers(repository.git, repository.head)).length > 0;
  let failure: string | undefined;
  for (const remote of remotes) {
    for (const lfsConfigFrom of hasLfsConfig ? [undefined, repository.head] : [undefined]) {
      const lacking = listLacking();
      if (lacking.length === 0) return undefined;
      await withLfsView(repository, { store, lfsConfigFrom }, async (view) => {
        const commit = await commitPointers(view, lacking);
        await remote
          .run(view.dir, ["lfs", "fetch", "--include=", "--exclude="], [commit])
          .catch(
            (error: unknown) =>
              void (failure ??= messageOf(error).replace(/\n.*(Errors logged to|git lfs logs last).*/g, "")),
          );
      });
    }
  }
  return failure;
}

/** Sends objects from their stores. `lfsConfigFrom` is the commit whose `.lfsconfig` applies. */
export async function pushObjects(
  repository: Repository,
  remote: Remote,
  byStore: ReadonlyMap<string, readonly LfsPointer[]>,
  lfsConfigFrom: string | undefined,
): Promise<void> {
  for (const [store, pointers] of byStore) {
    const oids = pointers.map(({ oid }) => oid);
    await withLfsView(repository, { store, lfsConfigFrom }, async (view) => {
      for (const part of chunks(oids, OBJECTS_PER_PUSH))
        await remote.run(view.dir, ["lfs", "push", "--object-id"], part);
    });
  }
}
