import { describe, expect, test } from "vitest";
import { CommitMaps } from "../../../src/core/state/commit-maps.js";
import { StateIndex } from "../../../src/core/state/state-index.js";
import { planPush } from "../../../src/features/remote/plan-push.js";
import { containsOf } from "../../helpers/in-memory.js";

// The first run left main at A, a/topic at T1 and the state S1. The second moved them to B, T2 and S2. O is an image that
// the source has force-pushed away. People made P, N and Q. S3 follows S2, and X is the state of a rival run.
const contains = containsOf("A B Q T1:A T2 N P:T1 O:A S1: S2 S3 X:S1");
const [STATE, PROPOSED, PENDING] = ["state", "proposed/", "pending/"].map((name) => `refs/merge-repos/${name}`);
const BESIDE = "merge-repos-upstream/a/topic";

const fullName = (name) =>
  name.startsWith("refs/") ? name : `refs/${name.startsWith("tags/") ? "" : "heads/"}${name}`;
const refsOf = (refs) => new Map(Object.entries(refs).flatMap(([name, id]) => (id ? [[fullName(name), id]] : [])));

function stateOf(tips, refs) {
  const run = tips.length - 1;
  const records = [...refsOf(refs)].map(([to, id]) => ({ from: to, old: id, to, new: id, run }));
  const sources = [{ name: "a", refs: records, conflicts: [], notes: {} }];
  const runs = tips.map((tip) => ({ tip, made: [] }));
  return { format: 2, defaultBranch: "main", formerBranches: [], notes: {}, sources, runs };
}

/** Plans the second run's push to a server that has the first run, but for `server`. */
function plan(server = {}, facts = {}) {
  const refs = { "a/topic": "T2", "a/old": "A", "tags/a/v1": "B" };
  const images = new Map(["T1", "T2", "O"].map((to) => [to.toLowerCase(), { to, role: "side", run: 0 }]));
  const stored = new StateIndex("S2", stateOf(["A", "B"], refs), new CommitMaps(new Map([["a", images]])));
  const delivered = { "a/topic": "T1", "a/old": "A" };
  const { head, others, states, deletions, obsolete, blocked, warnings } = planPush(
    {
      refs: refsOf({ main: "B", ...refs, ...facts.refs }),
      head: "B",
      stored,
      defaultBranch: "main",
      remoteRefs: refsOf({ main: "A", ...delivered, [STATE]: "S1", ...server }),
      remoteStateId: "S1",
      remoteState: stateOf(["A"], delivered),
      knownStates: new Set(["S1", "S2", "X"]),
      withheld: new Set(),
      ...Object.fromEntries(Object.entries(facts).filter(([key]) => key !== "refs")),
    },
    contains,
  );
  const pushes = Object.fromEntries([head ?? [], others, states].flat().map(({ ref, id }) => [ref, id]));
  return { pushes, deletions, obsolete, blocked, warnings };
}

const pushesOf = (changes) =>
  Object.fromEntries(refsOf({ main: "B", "a/topic": "T2", "tags/a/v1": "B", [STATE]: "S2", ...changes }));

test.each([
  ["is as the last push left it", {}, {}, []],
  ["has the branch already", { "a/topic": "T2" }, { "a/topic": undefined }, []],
  ["has the branch further on", { "a/topic": "N" }, { "a/topic": undefined }, []],
  ["has the branch at another of the source's images", { "a/topic": "O" }, {}, []],
  ["has someone's commit on the branch", { "a/topic": "P" }, { "a/topic": undefined, [BESIDE]: "T2" }, ["a/topic"]],
  ["lacks a branch that has moved since", { "a/topic": undefined }, {}, []],
  ["lacks a branch that has not moved since", { "a/old": undefined }, {}, []],
  ["has the default branch further on", { main: "Q" }, { main: undefined }, []],
  ["has a later state", { [STATE]: "S3" }, { [STATE]: undefined }, []],
  [
    "has someone's tag in the way",
    { "tags/a/v1": "A" },
    { "tags/a/v1": undefined, [STATE]: undefined, [`${PENDING}S2`]: "S2" },
    ["tags/a/v1"],
  ],
])("a push to a server that %s", (_, server, pushes, blocked) => {
  const planned = plan(server);
  expect(planned.pushes).toEqual(pushesOf(pushes));
  expect(planned.blocked).toEqual(blocked.map(fullName));
});

test.each([
  ["has someone's commit on the default branch", { main: "P" }, "never force-pushes it"],
  ["has lost its default branch", { main: undefined }, "no longer has its default branch"],
  ["has a rival's state", { [STATE]: "X" }, "has an update that the output lacks"],
  ["has a rival's pull request", { [`${PROPOSED}X`]: "X" }, 'from "merge-repos sync --branch"'],
])("a push is refused to a server that %s", (_, server, words) => {
  expect(() => plan(server)).toThrow(words);
});

test("a push is refused if the default branch lacks the last run", () => {
  expect(() => plan({}, { head: "A" })).toThrow("which was its tip after the last run");
});

test("the states of earlier and of abandoned pushes are deleted, and a later one stays", () => {
  const waiting = Object.fromEntries(["S1", "X", "S3"].map((id) => [PENDING + id, id]));
  expect(plan(waiting).obsolete).toEqual([`${PENDING}S1`, `${PENDING}X`]);
});

test("a branch of people's that may have been deleted is named, and not sent", () => {
  const { pushes, warnings } = plan({}, { refs: { mine: "P" }, withheld: new Set(["refs/heads/mine"]) });
  expect(pushes).toEqual(pushesOf());
  expect(warnings).toMatchObject([{ code: "refs-withheld" }]);
});

test("a pull request leaves the default branch and the state alone", () => {
  expect(plan({}, { pullRequest: { branch: "sync" }, proposal: "proposal" }).pushes).toEqual(
    pushesOf({ main: undefined, sync: "B", [STATE]: undefined, [`${PROPOSED}S2`]: "proposal" }),
  );
});

describe("the branch of a conflict that is over", () => {
  test("is deleted", () => {
    expect(plan({ "merge-repos/a": "A" }).deletions).toEqual(["refs/heads/merge-repos/a"]);
  });

  test("stays if someone has committed to it", () => {
    expect(plan({ "merge-repos/a": "P" }).deletions).toEqual([]);
  });
});
