import type { Config } from "../../core/config/config.js";
import type { MergedOutput } from "../../core/model/output.js";
import { listWaitingStates, writeProposal } from "../../core/state/proposals.js";
import { readStateRecord } from "../../core/state/read-state.js";
import { PENDING, PROPOSED, withUsualNames } from "../../core/state/server-refs.js";
import { type State, STATE_REF } from "../../core/state/state.js";
import { formatOf } from "../../lib/git/format/object-id.js";
import { containsCommit, withAncestry } from "../../lib/git/history/contains.js";
import { existingObjects } from "../../lib/git/objects/read-objects.js";
import { HEADS, type Refs, refsUnder } from "../../lib/git/refs/refs.js";
import { findWithheldRefs } from "./peoples-refs.js";
import { hashFunctionError } from "./push-failure.js";
import type { OpenedRemote, PullRequest } from "./push-plan.js";

/** All that the plan of a push depends on, besides ancestry. */
export interface PushFacts extends Pick<MergedOutput, "refs" | "head" | "stored">, Pick<Config, "defaultBranch"> {
  /** The server's refs, with merge-repos' own under their usual names. */
  readonly remoteRefs: Refs;
  /** The newest of the server's states whose refs have all arrived, if the output's state goes on from it. */
  readonly remoteStateId?: string;
  readonly remoteState?: State;
  /** Those of the states that wait on the server which the output has too. */
  readonly knownStates: ReadonlySet<string>;
  /** People's own refs that the server lacks, and that may have been deleted there. */
  readonly withheld: ReadonlySet<string>;
  readonly pullRequest?: PullRequest;
  /** The commit that stands for the output's state, if the server's default branch lacks the run of the pull request. */
  readonly proposal?: string;
}

export async function gatherPushFacts(
  output: MergedOutput,
  server: OpenedRemote,
  { defaultBranch, committer }: Config,
  pullRequest: PullRequest | undefined,
): Promise<PushFacts> {
  const { git, stored } = output;
  const [anyId] = server.refs.values();
  if (anyId && formatOf(anyId) !== git.format) throw hashFunctionError(git.format);
  const remoteRefs = withUsualNames(server.refs);
  const serverState = remoteRefs.get(STATE_REF);
  const proposed = await listWaitingStates(git, remoteRefs, PROPOSED, serverState);
  const remoteStateId = await withAncestry(git, (contains) =>
    [serverState, ...proposed.map(({ id }) => id)].findLast((id) => id && contains(stored.id, id)),
  );
  const isProposal =
    pullRequest && !(await containsCommit(git, remoteRefs.get(HEADS + defaultBranch), stored.lastRun.tip));
  return {
    ...output,
    defaultBranch,
    remoteRefs,
    remoteStateId,
    remoteState: remoteStateId ? await readStateRecord(git, remoteStateId) : undefined,
    knownStates: await existingObjects(git, waitingStateIds(remoteRefs).values()),
    withheld: await findWithheldRefs(output, server),
    pullRequest,
    proposal: isProposal ? await writeProposal(git, stored, pullRequest.branch, committer) : undefined,
  };
}

/** The id of the state that each pending or proposed ref stands for. */
export function waitingStateIds(refs: Refs): Refs {
  return new Map(
    [...refsUnder(refs, PENDING, PROPOSED).keys()].map((ref) => [ref, ref.slice(ref.lastIndexOf("/") + 1)]),
  );
}
