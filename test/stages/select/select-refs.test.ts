import { describe, expect, test } from "vitest";
import { loadConfig } from "../../../src/core/config/load-config.js";
import { HookRunner } from "../../../src/core/hooks/hook-runner.js";
import { selectRefs } from "../../../src/stages/select/select-refs.js";

const toRefs = (refs) => new Map(Object.entries(refs).map(([name, id]) => [`refs/${name}`, id]));

/** Selects the refs of one source, `a`, whose default branch is `main`. */
async function select(refs, { keys = {}, hooks = {}, records = undefined, output = {}, undelivered = [] } = {}) {
  const config = loadConfig({ repos: ["a"], ...keys });
  const source = {
    name: "a",
    dir: "a",
    config: config.sources[0],
    branch: "refs/heads/main",
    refs: toRefs({ "heads/main": "M", ...refs }),
    hooks: new HookRunner([hooks], { repo: "a", dir: "a" }, new AbortController().signal),
    previous: records && { record: { refs: records } },
  };
  const { bySource, warnings } = await selectRefs(config, [source], {
    refs: toRefs(output),
    unreachable: new Set(),
    undelivered: new Set(undelivered),
  });
  const { moves, unmoved } = bySource.get("a");
  return {
    moves: moves.map(({ to, at = to, old }) => `${at.slice("refs/".length)}=${old}`),
    unmoved,
    codes: warnings.map(({ code }) => code),
  };
}

describe("in a first run", () => {
  test("branches and tags get the source's name in front, and the default branch gets no ref of its own", async () => {
    expect((await select({ "heads/fix": "F", "tags/v1": "T" })).moves).toEqual(["heads/a/fix=F", "tags/a/v1=T"]);
  });

  test("a shared branch keeps its name", async () => {
    expect((await select({ "heads/dev": "D" }, { keys: { sharedBranches: ["dev"] } })).moves).toEqual(["heads/dev=D"]);
  });

  test("a ref that the refname hook drops is left out", async () => {
    expect((await select({ "heads/fix": "F" }, { hooks: { refname: () => null } })).moves).toEqual([]);
  });

  test("the refname hook cannot make a branch a tag", async () => {
    await expect(select({ "heads/fix": "F" }, { hooks: { refname: () => "refs/tags/x" } })).rejects.toThrow(
      /must stay under/,
    );
  });

  test("a name that the output has is refused", async () => {
    await expect(select({ "heads/fix": "F" }, { output: { "heads/a/fix": "P" } })).rejects.toThrow(/would both be/);
  });
});

describe("in an update", () => {
  const record = (kind) => ({ from: `refs/${kind}/x`, old: "1", to: `refs/${kind}/a/x`, new: "1'", run: 0 });
  const withBranch = { records: [record("heads")], output: { "heads/a/x": "1'" } };

  test("a branch that has not moved is left alone", async () => {
    expect((await select({ "heads/x": "1" }, withBranch)).moves).toEqual([]);
  });

  test("a branch that has moved follows", async () => {
    expect((await select({ "heads/x": "2" }, withBranch)).moves).toEqual(["heads/a/x=2"]);
  });

  test("a branch that has become the default one is left alone", async () => {
    const records = [{ ...record("heads"), from: "refs/heads/main" }];
    expect((await select({}, { ...withBranch, records })).moves).toEqual([]);
  });

  test("a branch whose last move never arrived is set again", async () => {
    expect((await select({ "heads/x": "1" }, { ...withBranch, undelivered: ["refs/heads/a/x"] })).moves).toEqual([
      "heads/a/x=1",
    ]);
  });

  test("a branch that people deleted is recorded as removed", async () => {
    expect((await select({ "heads/x": "1" }, { ...withBranch, output: {} })).unmoved).toMatchObject([
      { removed: true },
    ]);
  });

  test("a branch that the source deleted stays, with a warning", async () => {
    expect(await select({}, withBranch)).toMatchObject({ unmoved: [record("heads")], codes: ["ref-gone"] });
  });

  test("a tag that has moved arrives beside the old one, with a warning", async () => {
    const withTag = { records: [record("tags")], output: { "tags/a/x": "1'" } };
    expect(await select({ "tags/x": "2" }, withTag)).toMatchObject({
      moves: ["tags/merge-repos-upstream/a/x-2=2"],
      codes: ["tag-moved"],
    });
  });
});
