import { expect } from "vitest";
import { placesOf } from "./ref-names.js";
import { ancestry, headOf } from "./snapshot.js";

const isConflictBranch = (ref) => ref.startsWith("refs/heads/merge-repos/");

/** The refs that were created, moved or deleted. */
export const changedRefs = (before, after) =>
  [...new Set([...before.refs.keys(), ...after.refs.keys()])].filter(
    (ref) => before.refs.get(ref)?.id !== after.refs.get(ref)?.id,
  );

/** People's work stays: no commit or ref of theirs is lost, overwritten, or brought back after they deleted it. */
export function checkPeoplesWork(world, { upstreams, before, after }) {
  const [oldHead, newHead] = [headOf(world, before), headOf(world, after)];
  if (oldHead) expect(firstParents(after, newHead), "the default branch only moves forward").toContain(oldHead);

  const lost = [...before.commits.values()].filter(
    ({ id, committer, fingerprint }) =>
      committer === "person@example.com" && !world.originals.has(fingerprint) && !after.commits.has(id),
  );
  expect(lost, "people's commits that no ref reaches any more").toEqual([]);

  const movedUpstream = upstreams.flatMap(({ source, pendingRefs }) =>
    [...pendingRefs].flatMap(([ref, { id }]) => placesOf(source, ref, id, after)),
  );
  for (const ref of changedRefs(before, after)) {
    if (!/^refs\/(heads|tags)\//.test(ref) || ref === `refs/heads/${world.defaultBranch}`) continue;
    if (isConflictBranch(ref)) {
      expect(after.refs.has(ref), `${ref} was written without a conflict`).toBe(false);
      continue;
    }
    expect(after.refs.has(ref), `${ref} was deleted`).toBe(true);
    expect(movedUpstream.includes(ref), `${ref} was written, and has not moved in its source`).toBe(true);
    const old = before.refs.get(ref)?.id;
    if (!old) continue;
    expect(ref, "a tag never moves").not.toMatch(/^refs\/tags\//);
    const isFastForward = ancestry(after, after.refs.get(ref).id).has(after.commits.get(old));
    expect(old === world.written.get(ref) || isFastForward, `${ref} was forced after people moved it`).toBe(true);
  }
}

/** A conflict moves its branches and the state, and nothing else. */
export function checkOnlyConflictsMoved(before, after, conflicts) {
  const branches = conflicts.map(({ branch }) => `refs/heads/${branch}`);
  for (const ref of branches) expect([...after.refs.keys()]).toContain(ref);
  const others = changedRefs(before, after).filter((ref) => ![...branches, "refs/merge-repos/state"].includes(ref));
  expect(others, "refs that a conflict moved").toEqual([]);
}

function firstParents({ commits }, tip) {
  const chain = [];
  for (let id = tip; id; id = commits.get(id).parents[0]) chain.push(id);
  return chain;
}
