import type { Config } from "../../core/config/config.js";
import type { MergedOutput } from "../../core/model/output.js";
import type { Session } from "../../core/session.js";
import { shapeOf } from "../../core/shapes/index.js";
import { warning, type Warning, type WithWarnings } from "../../core/warning.js";
import { groupBy } from "../../lib/collections.js";
import { MergeReposError } from "../../lib/errors.js";
import { existingObjects } from "../../lib/git/objects/read-objects.js";
import { findPointersInNeed } from "../../lib/lfs/expected-objects.js";
import { readLfsServers } from "../../lib/lfs/lfs-config.js";
import { type LfsPointer, listLfsPointers } from "../../lib/lfs/pointers.js";
import { hasLfsObject, lfsStores, requireLfs } from "../../lib/lfs/store.js";
import { withoutCredentials } from "../../lib/text/credentials.js";
import { formatCount, formatList } from "../../lib/text/display.js";
import { isWithin } from "../../lib/text/paths.js";
import { fetchObjects, pushObjects } from "./transfer-lfs.js";
import type { OpenedRemote, PushPlan } from "./push-plan.js";

/** Sends the LFS objects that the plan's refs reach and the server may lack, and returns how many there are. */
export async function sendLfsObjects(
  output: MergedOutput,
  server: OpenedRemote,
  { head, others, states, claimedTips, deliveredTips }: PushPlan,
  config: Config,
  session: Session,
): Promise<WithWarnings & { count: number }> {
  const { git } = output;
  const tips = [...(head ? [head] : []), ...others, ...states].flatMap(({ id }) => id ?? []);
  const revisionsSince = async (known: Iterable<string>): Promise<string[]> => [
    ...tips,
    ...claimedTips,
    ...Array.from(await existingObjects(git, known), (id) => `^${id}`),
  ];
  // Commits that reached the server by a plain `git push` may have left their objects behind, so those are offered too.
  const pointers = tips.length > 0 ? await listLfsPointers(git, await revisionsSince(deliveredTips)) : [];
  if (pointers.length === 0) return { count: 0, warnings: [] };

  const stores = await lfsStores(output);
  const storeOf = (pointer: LfsPointer): string | undefined => stores.find((store) => hasLfsObject(store, pointer));
  const unsent = await revisionsSince(server.refs.values());
  const lacking = pointers.every(storeOf) ? [] : (await listLfsPointers(git, unsent)).filter((each) => !storeOf(each));
  const fetchFailure = await fetchObjects(
    output,
    [output.origin?.remote ?? [], server.lfsRemote].flat(),
    stores[0],
    () => lacking.filter((each) => !storeOf(each)),
  );
  const missing = lacking.filter((each) => !storeOf(each));
  const inNeed = await findPointersInNeed(git, missing, {
    revisions: unsent,
    head: output.head,
    scratchIndex: session.path("lfs-index"),
    isCarried: (path) => carriesLfs(output, config, path),
  });
  if (inNeed.length > 0 || pointers.some(storeOf)) await requireLfs(git, "and push again");
  if (inNeed.length > 0) refuseWithoutObjects(inNeed, fetchFailure);

  const { lfsConfigFrom, warnings } = await chooseLfsServer(output);
  const found = [...new Map([...pointers, ...lacking].filter(storeOf).map((each) => [each.oid, each])).values()];
  await pushObjects(
    output,
    server.lfsRemote,
    groupBy(found, (each) => storeOf(each)!),
    lfsConfigFrom,
  );
  const message = `${formatCount(missing.length, "LFS pointer is", "LFS pointers are")} pushed without an object, because "lfs" is false or the file has no filter=lfs attribute: ${formatList(missing.map(({ path }) => path))}.`;
  return {
    count: found.length,
    warnings: [
      ...(found.length > 0 ? warnings : []),
      ...(missing.length > 0 ? [warning("lfs-pointers", message)] : []),
    ],
  };
}

/** Whether a path of the output is outside the sources with `"lfs": false`. */
function carriesLfs({ stored }: MergedOutput, config: Config, path: string): boolean {
  const [owner] = stored.state.sources
    .flatMap(({ name, dir, moves }) => [dir, ...moves.map(({ from }) => from)].map((each) => ({ name, dir: each })))
    .filter(({ dir }) => isWithin(path, dir))
    .sort((a, b) => b.dir.length - a.dir.length);
  if (owner) return config.sources.find(({ name }) => name === owner.name)?.lfs ?? true;
  // Where hashes are kept, a source's commits have their files at the root.
  return shapeOf(config.history).rewritesCommits || config.sources.every(({ lfs }) => lfs);
}

/** A root source's `.lfsconfig` names that source's old server. One that people wrote for the monorepo is obeyed. */
async function chooseLfsServer({
  git,
  head,
  stored,
}: MergedOutput): Promise<{ lfsConfigFrom?: string; warnings: Warning[] }> {
  const servers = await readLfsServers(git, head);
  if (servers.length === 0) return { lfsConfigFrom: head, warnings: [] };
  const shown = formatList(servers.map(withoutCredentials));
  const root = stored.state.sources.find(({ dir }) => dir === "");
  const sourcesServers = await readLfsServers(git, root?.placed ?? undefined);
  if (!root || !servers.some((url) => sourcesServers.includes(url)))
    return {
      lfsConfigFrom: head,
      warnings: [warning("lfsconfig", `The monorepo's .lfsconfig sends its LFS objects to ${shown}.`)],
    };
  const message = `Its .lfsconfig names the LFS server ${shown}, and was ignored: the objects went to the remote's own. Clones obey that file, so delete or change it in the monorepo. To keep that server, set lfs.url in the git config of the job.`;
  return { warnings: [warning("lfsconfig", message, root.name)] };
}

function refuseWithoutObjects(pointers: readonly LfsPointer[], fetchFailure: string | undefined): never {
  const missing = pointers.map(({ path, oid }) => `${path} (${oid.slice(0, 12)})`);
  const lines = [
    `The output lacks ${formatCount(missing.length, "LFS object")} that could not be fetched: ${formatList(missing)}. Nothing was pushed.`,
    ...(fetchFailure ? [fetchFailure] : []),
    'Run "git lfs fetch --all" in it from a remote that has them, or push from the repository that does. If they are gone for good, set "lfs": false for their source.',
  ];
  throw new MergeReposError("push", lines.join("\n"), { missing });
}
