import { isDeepStrictEqual } from "node:util";
import { chunks } from "../../lib/collections.js";
import { HEADS, writeRefs } from "../../lib/git/refs/refs.js";
import type { Git } from "../../lib/git/run/git.js";
import { type Sending, withInnerView } from "./inner-view.js";
import type { OpenedRemote, RefPush } from "./push-plan.js";

const PUSH = ["push", "--porcelain", "--progress", "--no-follow-tags", "--no-signed", "--recurse-submodules=no"];

/** Git compares each refspec and each lease with every ref on both sides. So more new refs than this go by one pattern. */
const MAX_NAMED_NEW_REFS = 20;
/** This many refs fit on a command line. */
export const COMMAND_LINE_REFS = process.platform === "win32" ? 100 : 1000;
const OUTGOING = "refs/outgoing/";

export interface PushMode {
  readonly atomic?: boolean;
  /** Whether to send the same pack again after a temporary error. */
  readonly retry?: boolean;
}

/** Sets each ref only if the server has it as `server.refs` says. Returns git's output if that fails. */
export async function runPush(
  sending: Sending,
  { remote, reader, refs }: OpenedRemote,
  pushes: readonly RefPush[],
  { atomic, retry }: PushMode,
): Promise<string | undefined> {
  const attempt = async (git: Git, named: readonly RefPush[], hasPattern = false): Promise<string | undefined> => {
    // Even a fast-forward would undo what someone did since the plan, if they deleted or rewound the branch.
    const leases = named.flatMap(({ ref }) =>
      patternFor(ref) === ref ? `--force-with-lease=${ref}:${refs.get(ref) ?? ""}` : [],
    );
    // A lease without a value expects the remote-tracking ref. The view has none, so the server must lack the ref.
    const args = [...PUSH, ...leases, ...(hasPattern ? ["--force-with-lease"] : []), ...(atomic ? ["--atomic"] : [])];
    const refspecs = [...named.map(refspec), ...(hasPattern ? [`${OUTGOING}*:refs/*`] : [])];
    const outcome = await remote.attempt(git.dir, args, refspecs, retry);
    return "stderr" in outcome ? outcome.stderr : undefined;
  };
  const sendByName = async (named: readonly RefPush[]): Promise<string | undefined> => {
    let failure: string | undefined;
    for (const some of chunks(named, COMMAND_LINE_REFS)) failure ??= await attempt(sending.git, some);
    return failure;
  };

  // With a remote's name, git also sets a remote-tracking ref for each branch, and that must be in the repository itself.
  const isNamed = remote !== reader;
  const isCreated = ({ ref }: RefPush): boolean => !refs.has(ref) && !(isNamed && ref.startsWith(HEADS));
  const [created, others] = [pushes.filter(isCreated), pushes.filter((push) => !isCreated(push))];
  if (created.length <= MAX_NAMED_NEW_REFS || (isNamed && atomic)) return sendByName(pushes);
  return withInnerView(sending, async (view) => {
    if (!isDeepStrictEqual(await settingsOf(view), await settingsOf(sending.git))) return sendByName(pushes);
    const matched = others.filter(({ ref }) => patternFor(ref) !== ref);
    const outgoing = created.map(({ ref, id }) => ({ ref: ref.replace("refs/", OUTGOING), id }));
    await writeRefs(view, new Map([...outgoing, ...matched].flatMap(({ ref, id }) => (id ? [[ref, id]] : []))));
    return isNamed ? ((await sendByName(others)) ?? attempt(view, [], true)) : attempt(view, others, true);
  });
}

/** A view lacks a work tree's own config, and what `includeIf` gives one exact folder. Either may say where a push goes. */
async function settingsOf(git: Git): Promise<string[]> {
  const settings = await git.list(["config", "--list", "-z"], { asUser: true });
  return settings.filter(
    (each) => !/^(core\.(repositoryformatversion|bare)|extensions\.\w+|include\.path)\n/.test(each),
  );
}

/** A command line cannot carry bytes that are not UTF-8, so a pattern stands in for that part of a name. */
function patternFor(ref: string): string {
  return ref.replace(/[\udc80-\udcff](.*[\udc80-\udcff])?/u, "*");
}

function refspec({ ref, id = "" }: RefPush): string {
  const pattern = patternFor(ref);
  return pattern === ref ? `${id}:${ref}` : `${pattern}:${pattern}`;
}
