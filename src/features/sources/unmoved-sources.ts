// Without `cacheDir`, a source whose refs are as the state has them is not cloned. A run then asks nothing of its objects,
// and if it does after all, it stops there and is made again with a clone.

import type { Config, SourceConfig } from "../../core/config/config.js";
import { selectsRef, type SourceRepository } from "../../core/model/source.js";
import type { Session } from "../../core/session.js";
import { importedTipOf, type StoredSource } from "../../core/state/state.js";
import { formatOf } from "../../lib/git/format/object-id.js";
import { Remote } from "../../lib/git/network/remote.js";
import { HEADS, NOTES, parseRefLines, type RefListing, refsUnder, REPLACE, TAGS } from "../../lib/git/refs/refs.js";
import { Git } from "../../lib/git/run/git.js";
import type { Processes } from "../../lib/git/run/processes.js";
import { pullRequestOf } from "../../lib/text/ref-name.js";
import { explainCloneFailure, headOf } from "./fetch-source.js";

/** By the source's name. */
export type Listings = ReadonlyMap<string, RefListing>;

/** Thrown when a run reads from a source that was not cloned. */
export class NotCloned extends Error {}

class AbsentGit extends Git {
  override start(): never {
    throw new NotCloned();
  }
}

/** Asks the remote sources for their refs. One that inlines submodules is always cloned, as a run looks for its missing pins again. */
export async function listSources({ sources }: Config, session: Session, scratch: Git): Promise<Listings> {
  const asked = sources.filter(({ location, submodules }) => !location.local && submodules === "keep");
  const prefixes = [HEADS, TAGS, NOTES, REPLACE];
  const listings = await session.inParallel(asked, async ({ name, location }) => {
    const onSilence: typeof session.remote.onSilence = (silence) =>
      session.remote.onSilence?.({ ...silence, repo: name });
    const remote = new Remote(location.url, { ...session.remote, onSilence, secrets: location.secrets });
    const text = await remote.run(scratch.dir, ["ls-remote", "--symref"]).catch(explainCloneFailure(location));
    const isCloned = (ref: string): boolean =>
      prefixes.some((prefix) => ref.startsWith(prefix)) || pullRequestOf(ref) !== undefined;
    const refs = new Map([...parseRefLines(text)].filter(([ref]) => isCloned(ref) && !ref.endsWith("^{}")));
    return [name, { refs, head: headOf(text), originHead: undefined }] as const;
  });
  return new Map(listings);
}

/** Whether the state has all that the config selects from these refs, and knows of each one that was deleted. */
export function isUnmoved(config: SourceConfig, record: StoredSource | undefined, { refs, head }: RefListing): boolean {
  if (!record || !refs.has(head ?? "") || (config.branch ? HEADS + config.branch : head) !== record.branch)
    return false;
  const recorded = new Map([
    ...record.refs.map(({ from, old }) => [from, old] as const),
    [record.branch, importedTipOf(record)],
  ]);
  const selected = [...refs].filter(
    ([ref]) => ref === record.branch || (!ref.startsWith(NOTES) && !ref.startsWith(REPLACE) && selectsRef(config, ref)),
  );
  return (
    refs.has(record.branch) &&
    selected.every(([ref, id]) => recorded.get(ref) === id) &&
    record.refs.every(
      (ref) =>
        refs.has(ref.from) || !ref.new || !selectsRef(config, ref.from) || (ref.gone ?? ref.merged ?? ref.removed),
    ) &&
    // Each run reads all notes, as one may be about a commit that comes later.
    !(config.notes && refsUnder(refs, NOTES).size > 0)
  );
}

/** Stands in for the clone of a source that has not moved. */
export function absentRepository(dir: string, record: StoredSource, processes: Processes): SourceRepository {
  const git = new AbsentGit(dir, processes, formatOf(importedTipOf(record)));
  return { git, commonDir: dir, workTree: undefined, shallow: false, kind: "remote" };
}
