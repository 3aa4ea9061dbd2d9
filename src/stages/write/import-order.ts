import type { NewCommit, OutputCommit } from "../../core/plan/plan.js";

const [WAITING, STARTED, PLACED] = [0, 1, 2];

/**
 * An order in which each commit follows its parents and, where that is possible, the commits that its message cites:
 * their new hashes must be known before it is written. Where citations run in a circle, one of them is given up.
 */
export function importOrder(
  commits: readonly NewCommit[],
  cited: (commit: NewCommit) => readonly OutputCommit[],
): NewCommit[] {
  const order: NewCommit[] = [];
  const status = new Uint8Array(commits.length);
  /** `next` counts through the commit's parents, and then its citations. */
  const stack: { commit: NewCommit; next: number }[] = [];
  const start = (commit: NewCommit): void => {
    status[commit.index] = STARTED;
    stack.push({ commit, next: 0 });
  };

  for (const root of commits) {
    if (status[root.index] === WAITING) start(root);
    for (let top; (top = stack.at(-1));) {
      const { commit } = top;
      const at = top.next++;
      const needed = commit.parents[at] ?? cited(commit)[at - commit.parents.length];
      if (!needed) {
        status[commit.index] = PLACED;
        order.push(commit);
        stack.pop();
      } else if (needed.kind === "existing" || status[needed.index] === PLACED) continue;
      else if (status[needed.index] === WAITING) start(needed);
      else {
        // Parents never form a circle, so the way here went through a citation. Go back to the last one.
        for (let last; (last = stack.at(-1)) && last.next <= last.commit.parents.length; stack.pop())
          status[last.commit.index] = WAITING;
      }
    }
  }
  return order;
}
