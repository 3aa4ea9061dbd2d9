import { type Contains, withAncestry } from "../../lib/git/history/contains.js";
import type { Git } from "../../lib/git/run/git.js";

/** Whose work a branch or tag holds. Only with `peoples` would moving or deleting it lose anything. */
export type Holding =
  /** It is where a run set it. */
  | "claimed"
  /** It is at another commit that a run wrote. */
  | "written"
  /** People moved it, but all its commits are in a history that stays. */
  | "absorbed"
  | "peoples";

export interface RefFacts {
  /** Where the ref is. */
  readonly id: string;
  /** Where the states that count say that a run set it. */
  readonly claimed?: readonly (string | undefined)[];
  /** A run wrote `id`, and may have put it under this name. */
  readonly isWritten?: boolean;
  /** The tips whose histories stay if the ref moves. */
  readonly keptBy?: readonly (string | undefined)[];
}

/** The one rule for whose a ref is, be it in the output, in a clone or on a server. */
export function judgeRef({ id, claimed = [], isWritten, keptBy = [] }: RefFacts, contains: Contains): Holding {
  if (claimed.includes(id)) return "claimed";
  if (isWritten) return "written";
  return keptBy.some((tip) => contains(tip, id)) ? "absorbed" : "peoples";
}

/** Whether one ref may be moved or deleted with nothing of people's lost. */
export function isExpendable(git: Git, facts: RefFacts): Promise<boolean> {
  return withAncestry(git, (contains) => judgeRef(facts, contains) !== "peoples");
}
