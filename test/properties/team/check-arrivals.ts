import { expect } from "vitest";
import { git, lines } from "../plain-git.js";
import { arrivalsOf, clash, shortName, usualName } from "./ref-names.js";
import { ancestry, fingerprints, headOf } from "./snapshot.js";

/** Nothing is left out: every commit, branch, tag and note of every source has reached the server, once. */
export function checkArrivals(world, { upstreams, before, after, report }) {
  const everywhere = fingerprints(after.commits.values());
  const onDefaultBranch = fingerprints(ancestry(after, headOf(world, after)));
  for (const upstream of upstreams) {
    const { source, tip, pendingRefs } = upstream;
    const tips = [...pendingRefs.values()].map(({ commit }) => commit);
    expect(missing(world, upstream, [tip], onDefaultBranch), `${source.name}: not on the default branch`).toEqual([]);
    expect(missing(world, upstream, tips, everywhere), `${source.name}: on no ref`).toEqual([]);
    for (const ref of pendingRefs.keys()) checkRef(world, upstream, ref, { before, after, report });
    checkNotes(world, upstream, after);
  }
  checkOnce(world, after);
}

function missing({ shape }, upstream, tips, present) {
  const isPresent = (id) => present.has(upstream.commits.get(id).fingerprint);
  const needed = new Set(tips.filter((id) => upstream.commits.has(id)));
  for (const id of needed) {
    const { parents } = upstream.commits.get(id);
    // `linear` folds all but one side of a merge into it.
    const folds = shape === "linear" && parents.length > 1;
    for (const parent of folds ? [keptSide(upstream, parents, isPresent)] : parents) needed.add(parent);
  }
  return [...needed].filter((id) => !isPresent(id)).map((id) => upstream.commits.get(id).fingerprint);
}

/** A side can start with a commit that is there and go on with ones that are not, so the whole of it counts. */
function keptSide({ commits }, parents, isPresent) {
  const isWhole = (start) => {
    let id = start;
    while (isPresent(id) && commits.get(id).parents.length === 1) id = commits.get(id).parents[0];
    return isPresent(id);
  };
  return parents.find(isWhole) ?? parents[0];
}

function checkRef(world, upstream, ref, { before, after, report }) {
  const usual = usualName(upstream.source, ref);
  const arrivals = arrivalsOf(upstream, ref, after);
  expect(arrivals, `no ref is at the image of ${ref} of ${upstream.source.name}`).not.toEqual([]);
  if (arrivals.includes(usual)) return;

  world.count(`refs put beside the usual name: ${ref.split("/")[1]}`);
  const isTag = ref.startsWith("refs/tags/");
  const hadReason =
    (isTag ? world.written.has(usual) : before.refs.get(usual)?.id !== world.written.get(usual)) ||
    [...before.refs.keys(), ...after.refs.keys()].some((other) => clash(other, usual)) ||
    // Once a branch has been put beside its usual name, it may stay there.
    arrivals.some((name) => world.written.has(name));
  expect(hadReason, `${usual} was free, and ${arrivals} was written in its place`).toBe(true);

  const created = arrivals.filter((name) => !before.refs.has(name)).map(shortName);
  const warnings = report.warnings.filter(({ code }) => code === (isTag ? "tag-moved" : "branch-held"));
  for (const name of created) expect(warnings.map(({ message }) => message).join("\n")).toContain(name);
}

function checkNotes(world, upstream, after) {
  if (!upstream.refs.has("refs/notes/commits")) return;
  const carried = after.refs.has("refs/notes/commits") ? readNotes(world.server) : [];
  for (const { commit, text } of readNotes(upstream.source.path)) {
    const fingerprint = upstream.commits.get(commit)?.fingerprint;
    const images = [...after.commits.values()].filter((image) => image.fingerprint === fingerprint);
    if (images.length === 0) continue;
    const notes = carried.filter((note) => images.some(({ id }) => id === note.commit));
    expect(notes.map((note) => note.text).join("\n"), `the note of ${fingerprint}`).toContain(text);
  }
}

const readNotes = (dir) =>
  lines(dir, ["notes", "list"])
    .map((row) => row.split(" "))
    .map(([blob, commit]) => ({ commit, text: git(dir, ["cat-file", "blob", blob]) }));

function checkOnce({ shape, originals }, after) {
  const times = new Map();
  for (const { fingerprint } of after.commits.values()) times.set(fingerprint, (times.get(fingerprint) ?? 0) + 1);
  // In `linear`, a commit of an imported branch appears again when it reaches the default branch.
  const allowed = shape === "linear" ? 2 : 1;
  const repeated = [...times].filter(([key, count]) => count > (originals.get(key)?.length ?? Infinity) * allowed);
  expect(repeated, "commits that were imported more than once").toEqual([]);
}
