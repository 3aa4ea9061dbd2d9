import type { Session } from "../../core/session.js";
import { pathWarning, type WithWarnings } from "../../core/warning.js";
import { groupBy } from "../../lib/collections.js";
import { MergeReposError } from "../../lib/errors.js";
import { listRemoteRefs, type Remote } from "../../lib/git/network/remote.js";
import { HEADS, TAGS } from "../../lib/git/refs/refs.js";
import { findPointersInNeed } from "../../lib/lfs/expected-objects.js";
import { type LfsPointer, listLfsPointers, withoutLfsAttribute } from "../../lib/lfs/pointers.js";
import { hasLfsObject, lfsStores, requireLfs } from "../../lib/lfs/store.js";
import { formatCount, formatList } from "../../lib/text/display.js";
import { shortRef } from "../../lib/text/ref-name.js";
import { connect } from "../remote/open-remote.js";
import type { PushLimits } from "../remote/push-plan.js";
import { sendRefs } from "../remote/send-push.js";
import { fetchObjects, pushObjects } from "../remote/transfer-lfs.js";
import type { Pair } from "./pair.js";
import type { ExportPlan } from "./plan-export.js";

/** Sends the LFS objects, and then moves each ref if it is still where the plan saw it. `origin` has the monorepo's LFS objects. */
export async function sendExport(
  pair: Pair,
  plan: ExportPlan,
  origin: Remote | undefined,
  session: Session,
  limits: PushLimits,
): Promise<WithWarnings & { lfsObjects: number }> {
  const { git, repo, target } = pair;
  const { url, secrets } = repo.readTarget!();
  const server = connect(url, secrets, session);
  const others = [...(await listRemoteRefs(server.reader, git.dir))].filter(
    ([ref]) => ![HEADS, TAGS].some((prefix) => ref.startsWith(prefix)),
  );
  const lfs = await sendLfs(pair, plan, server.lfsRemote, origin, session);
  const [first] = plan.pushes;
  const head = first?.ref.startsWith(HEADS) ? first : undefined;
  const nothing = {
    pending: undefined,
    deletions: [],
    states: [],
    obsolete: [],
    blocked: [],
    claimedTips: [],
    deliveredTips: [],
    warnings: [],
  };
  const sent = await sendRefs(
    { git, commonDir: git.dir, command: "export" },
    { ...server, refs: new Map([...others, ...target.refs]) },
    { ...nothing, head, others: plan.pushes.filter((push) => push !== head) },
    limits,
    session,
  );
  if ("moved" in sent)
    throw new MergeReposError(
      "push",
      `someone changed ${formatList(sent.moved.map(shortRef))} in the old repository during the export. Run sync, and export again.`,
    );
  return { lfsObjects: lfs.lfsObjects, warnings: [...lfs.warnings, ...sent.warnings] };
}

async function sendLfs(
  { git, monorepo, source, target, repo }: Pair,
  { pushes, tip }: ExportPlan,
  remote: Remote,
  origin: Remote | undefined,
  session: Session,
): Promise<WithWarnings & { lfsObjects: number }> {
  const revisions = [...pushes.map(({ id }) => id), ...Array.from(target.refs.values(), (id) => `^${id}`)];
  const pointers = repo.lfs ? await listLfsPointers(git, revisions) : [];
  if (pointers.length === 0) return { lfsObjects: 0, warnings: [] };

  const stores = [...(await lfsStores(monorepo)), ...(source ? await lfsStores(source.repository) : [])];
  const storeOf = (pointer: LfsPointer): string | undefined => stores.find((store) => hasLfsObject(store, pointer));
  const listLacking = (): LfsPointer[] => pointers.filter((each) => !storeOf(each));
  const failure = await fetchObjects(monorepo, origin ? [origin] : [], stores[0]!, listLacking);
  const scratchIndex = session.path(`lfs-index-${repo.name}`);
  const missing = await findPointersInNeed(git, listLacking(), {
    revisions,
    head: tip,
    scratchIndex,
    isCarried: () => true,
  });
  if (missing.length > 0 || pointers.some(storeOf)) await requireLfs(git, "and export again");
  if (missing.length > 0)
    throw new MergeReposError(
      "push",
      `${formatCount(missing.length, "LFS object")} could not be fetched from the monorepo, so nothing was pushed: ${formatList(missing.map(({ path }) => path))}. Push them to the monorepo with "git lfs push --all" from the clone that has them. If they are gone for good, set "lfs": false.${failure ? `\n${failure}` : ""}`,
    );
  const found = pointers.filter(storeOf);
  const view = { git, commonDir: git.dir, workTree: undefined, shallow: false };
  await pushObjects(
    view,
    remote,
    groupBy(found, (each) => storeOf(each)!),
    tip,
  );

  const plain = tip
    ? await withoutLfsAttribute(git, tip, [...new Set(pointers.map(({ path }) => path))], scratchIndex)
    : [];
  const describe = (list: string): string =>
    `These LFS pointers have no filter=lfs attribute in the old repository, so its clones get the pointers and not the files: ${list}. If the monorepo's root .gitattributes has it, add it to the folder's own.`;
  return { lfsObjects: found.length, warnings: pathWarning("lfs-pointers", plain, describe, repo.name) };
}
