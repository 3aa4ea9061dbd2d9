import { expect } from "vitest";
import { git, isAncestor } from "../plain-git.js";
import { deletionOf } from "./people-actions.js";
import { ownKind, readJournal } from "./server.js";
import { MAIN } from "./source.js";

export const besideName = (ref) => ref.replace(/^refs\/\w+\//, "$&merge-repos-upstream/");

/** Goes through the pushes since the last call. A job can stop after any of them, so the rules must hold after each. */
export function checkJournal(world) {
  const { replayed } = world;
  for (const { byJob, moves } of readJournal(world).slice(replayed.pushes)) {
    replayed.pushes++;
    for (const { ref, after } of moves) {
      if (after) replayed.refs.set(ref, after);
      else replayed.refs.delete(ref);
      replayed.arrived.add(`${ref} ${after ?? (byJob ? "removed" : "deleted by people")}`);
    }
    if (!byJob) continue;
    world.count("pushes by jobs");
    world.log(`      ${moves.map(describe).join(" ")}`);
    for (const move of moves) {
      const kind = ownKind(move.ref);
      if (!kind) checkPeoplesWork(world, move);
      else if (kind === "state") checkState(world, move);
      else if (kind === "proposed" && move.after) checkClaims(world, readState(world, `${move.after}^`));
    }
  }
}

function describe({ ref, after }) {
  const name = ref.replace(/^refs\/(heads\/)?/, "").replace(/([0-9a-f]{7})[0-9a-f]{33}/, "$1");
  return after ? `${name}=${after.slice(0, 7)}` : `-${name}`;
}

const readState = (world, id) => JSON.parse(git(world.server, ["cat-file", "blob", `${id}:state.json`]));

function checkState(world, { before, after }) {
  expect(after, "the state was deleted").toBeDefined();
  if (before) expect(isAncestor(world.server, before, after), "the state went forward").toBe(true);
  const state = readState(world, after);
  const [tip, head] = [state.runs.at(-1)?.tip, world.replayed.refs.get(MAIN)];
  if (tip) expect(Boolean(head) && isAncestor(world.server, tip, head), `main has the state's tip ${tip}`).toBe(true);
  checkClaims(world, state);
}

function checkClaims({ server, replayed: { refs, arrived } }, state) {
  const claims = [
    ...state.sources.flatMap((source) =>
      source.refs.filter((ref) => ref.new && !ref.removed).map((ref) => [ref.at ?? ref.to, ref.new]),
    ),
    ...Object.entries(state.notes),
  ];
  const hasArrived = ([ref, id]) =>
    // If people get to a branch during a push, its commits go beside it, or nowhere if they have deleted it.
    [`${ref} ${id}`, `${besideName(ref)} ${id}`].some((entry) => arrived.has(entry)) ||
    (refs.has(ref) ? isAncestor(server, id, refs.get(ref)) : arrived.has(`${ref} deleted by people`));
  const untrue = claims.filter((claim) => !hasArrived(claim));
  expect(untrue, "refs that the state claims, and that never arrived").toEqual([]);
}

function checkPeoplesWork(world, { ref, before, after }) {
  const { server } = world;
  expect(ref, "a ref of people's own that a job moved").not.toContain("/people/");
  expect(deletionOf(world, ref)?.isSure && !wasDeletedLater(world, ref), `${ref} was restored`).toBeFalsy();
  if (!after) expect(ref, "a ref that a job deleted").toMatch(/^refs\/heads\/merge-repos\//);
  if (!before || (after && isAncestor(server, before, after))) return;

  world.count("refs forced or deleted by jobs");
  expect(ref, "a ref that a job forced").toMatch(/^refs\/(heads\/(?!main$)|replace\/)/);
  const kept = [after, world.replayed.refs.get(MAIN), ...world.squashed].flatMap((id) => (id ? `^${id}` : []));
  const lost = git(server, ["log", "--committer=Person", "--format=%h %s", before, ...kept]);
  expect(lost, `people's commits that a job took off ${ref}`).toBe("");
}

/** In a race, people may delete a ref after the push that is being checked. */
function wasDeletedLater(world, name) {
  const later = readJournal(world).slice(world.replayed.pushes);
  return later.some(({ moves }) => moves.some(({ ref, after }) => ref === name && !after));
}
