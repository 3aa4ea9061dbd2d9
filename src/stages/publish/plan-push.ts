import { MergeReposError } from "../../errors.js";
import { containsCommit, HEADS, NOTES, type Refs, refsUnder, REPLACE, TAGS } from "../../git/refs.js";
import { mustGet } from "../../maps.js";
import type { MergedOutput } from "../../model/output.js";
import type { PushPlan, RefPush } from "../../model/push.js";
import { conflictBranch } from "../../output/conflict-branch.js";
import { hasImage, lastRunOf, STATE_REF, versionsOf } from "../../state/state.js";

/** Decides which refs to create, move and delete on a server. It throws if the default branch or the state would need force. */
export async function planPush(output: MergedOutput, remoteRefs: Refs): Promise<PushPlan> {
  const { git, head, stored } = output;
  const defaultBranch = HEADS + stored.state.defaultBranch;
  if (!head) throw new MergeReposError("push", `The output has no ${defaultBranch}.`);
  // The default branch and the state go first, in one step, because an update needs them to agree.
  const local = new Map([
    [defaultBranch, head],
    [STATE_REF, stored.id],
    ...refsUnder(output.refs, HEADS, NOTES, TAGS, REPLACE),
  ]);
  const { finished, deletions } = await findFinishedConflicts(output, remoteRefs);
  const mayReplace = await replaceableBranches(output, remoteRefs.get(STATE_REF));

  const pushes: RefPush[] = [];
  const blocked: string[] = [];
  for (const [ref, id] of local) {
    const theirs = remoteRefs.get(ref);
    if (theirs === id || finished.has(ref)) continue;
    if (theirs === undefined) pushes.push({ ref, id });
    else if (ref.startsWith(TAGS)) blocked.push(ref);
    else if (await containsCommit(git, id, theirs)) pushes.push({ ref, id });
    else if (ref.startsWith(HEADS) && mayReplace(ref, theirs)) pushes.push({ ref, id, replaces: theirs });
    else if (!(await containsCommit(git, theirs, id))) blocked.push(ref);
  }
  const essential = [defaultBranch, STATE_REF].find((ref) => blocked.includes(ref));
  if (!essential) return { pushes, deletions, blocked };
  throw new MergeReposError(
    "push",
    `The remote's ${essential} has commits that the output lacks, and it is never forced. Nothing was pushed. Pull those commits, update a fresh clone, or push to an empty repository.`,
  );
}

/** A branch may be forced only to where a run that the server has not seen moved it, and only from one of its source's images. */
async function replaceableBranches(
  { git, refs, stored: { id, state, maps } }: MergedOutput,
  remoteState: string | undefined,
): Promise<(ref: string, remoteId: string) => boolean> {
  const runsOnServer =
    remoteState && (await containsCommit(git, id, remoteState))
      ? Number(await git.text(["rev-list", "--count", remoteState]))
      : Infinity;
  const owners = new Map(
    state.sources.flatMap(({ name, refs: records }) =>
      records
        .filter((ref) => ref.run >= runsOnServer && ref.new === refs.get(ref.to))
        .map(({ to }) => [to, name] as const),
    ),
  );
  const imagesOf = (name: string): Set<string> =>
    new Set(
      [...mustGet(maps, name).values()]
        .flatMap(versionsOf)
        .filter(hasImage)
        .map(({ to }) => to),
    );
  const images = new Map([...new Set(owners.values())].map((name) => [name, imagesOf(name)]));
  return (ref, remoteId) => {
    const owner = owners.get(ref);
    return owner !== undefined && mustGet(images, owner).has(remoteId);
  };
}

/** A conflict's branch has done its job once a run has recorded its merge. It is not pushed then, and is deleted on the server. */
async function findFinishedConflicts(
  { git, refs, stored: { state } }: MergedOutput,
  remoteRefs: Refs,
): Promise<{ finished: Set<string>; deletions: RefPush[] }> {
  const isRecorded = (id: string): Promise<boolean> => containsCommit(git, lastRunOf(state).tip, id);
  const finished = new Set<string>();
  const deletions: RefPush[] = [];
  for (const ref of state.sources.map(({ name }) => conflictBranch(name))) {
    const [ours, theirs] = [refs.get(ref), remoteRefs.get(ref)];
    if (ours && !(await isRecorded(ours))) continue;
    finished.add(ref);
    if (theirs && (await isRecorded(theirs))) deletions.push({ ref, id: undefined, replaces: theirs });
  }
  return { finished, deletions };
}
