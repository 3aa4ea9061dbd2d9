import { CommitMaps } from "../../src/core/state/commit-maps.js";
import { StateIndex } from "../../src/core/state/state-index.js";
import { ancestorsOf } from "../../src/lib/graph/ancestry.js";

/** Commits from the notation of `Repo.graph`, without git. A commit's id is its name, and `trees` may give it a tree. */
export function commitsOf(notation, trees = {}) {
  const commits = new Map();
  let last = { id: undefined, hour: 0 };
  for (const word of notation.trim().split(/\s+/)) {
    const [, id, at, listed] = /^([^@:]+)(?:@(-?\d+))?(?::(.*))?$/.exec(word);
    const hour = at === undefined ? last.hour + 1 : Number(at);
    const parents = (listed?.split(",") ?? [last.id]).filter(Boolean);
    const person = `Ada <ada@example.com> ${1_600_000_000 + hour * 3600} +0000`;
    commits.set(id, { id, tree: trees[id] ?? id, parents, author: person, committer: person, message: `${id}\n` });
    last = { id, hour };
  }
  return commits;
}

/** Answers questions of ancestry about such commits. */
export function containsOf(notation) {
  const commits = commitsOf(notation);
  return (tip, commit) => ancestorsOf(commits, tip ? [tip] : []).has(commit);
}

/** A filtered history. `refs` maps a branch to its commit, and `tip` is the last commit unless it is given. */
export function historyOf(name, notation, { tip = undefined, refs = {}, shared = false } = {}) {
  const commits = commitsOf(notation);
  const movedRefs = Object.entries(refs).map(([branch, old]) => ({
    move: { from: `refs/heads/${branch}`, to: `refs/heads/${shared ? "" : `${name}/`}${branch}`, old, shared },
    commit: old,
  }));
  return {
    name,
    dir: name,
    commits,
    pruned: new Map(),
    tip: tip ?? [...commits.keys()].at(-1),
    movedRefs,
    unmovedRefs: [],
  };
}

/** An image by its source commit's name, a generated merge by the sources that it takes, and an existing commit by its id. */
export function nameOf(commit) {
  if (commit?.kind === "merge") return `merge(${commit.takes.map(({ folder }) => folder.name).join("+")})`;
  return commit?.kind === "image" ? commit.commit.id : commit?.id;
}

/** A plan's commits in the same notation, each with all its parents. */
export const graphOf = ({ commits }) =>
  commits.map((commit) => `${nameOf(commit)}:${commit.parents.map(nameOf)}`).join(" ");

/** An output whose one run imported `A` of the source `a` as `A'`, and the open branch's `S` as `S'`. Its tip is `H`. */
export function importedOutput() {
  const entry = (to, role) => ({ to, role, rank: 0, run: 0 });
  const record = { name: "a", dir: "a", tips: [{ run: 0, id: "A" }], placed: "A'", refs: [], conflicts: [] };
  const map = new Map([
    ["A", entry("A'", "line")],
    ["S", entry("S'", "side")],
  ]);
  const state = { sources: [record], shared: {}, runs: [{ tip: "A'", made: [] }] };
  return { head: "H", stored: new StateIndex("state", state, new CommitMaps(new Map([["a", map]]))) };
}

export const statusOf = ({ diverged = false, lost = [] } = {}) =>
  new Map([["a", { diverged, lostImages: new Set(lost) }]]);
