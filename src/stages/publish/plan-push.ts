import type { Git } from "../../git/git.js";
import { containsCommit, HEADS, type Refs, TAGS } from "../../git/refs.js";

export interface RefPush {
  ref: string;
  /** Undefined deletes it. */
  id: string | undefined;
  /** For a push that is no fast-forward: what the remote must still have. */
  replaces?: string;
}

export interface PushPlan {
  pushes: RefPush[];
  /** Refs where the remote has work that a push would overwrite. */
  blocked: string[];
}

/** `mayReplace` says whether a remote branch's commit is one that a run wrote, and so may give way. */
export async function planPush(
  git: Git,
  local: Refs,
  remote: Refs,
  mayReplace: (ref: string, id: string) => boolean,
): Promise<PushPlan> {
  const plan: PushPlan = { pushes: [], blocked: [] };
  for (const [ref, id] of local) {
    const theirs = remote.get(ref);
    if (theirs === id) continue;
    if (theirs === undefined) plan.pushes.push({ ref, id });
    else if (ref.startsWith(TAGS)) plan.blocked.push(ref);
    else if (await containsCommit(git, id, theirs)) plan.pushes.push({ ref, id });
    else if (ref.startsWith(HEADS) && mayReplace(ref, theirs)) plan.pushes.push({ ref, id, replaces: theirs });
    else if (!(await containsCommit(git, theirs, id))) plan.blocked.push(ref);
  }
  return plan;
}
