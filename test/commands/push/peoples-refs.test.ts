import { describe, expect, test } from "vitest";
import { commitFiles, git, lines, refNames } from "../../helpers/git.js";
import { Sandbox, warnings } from "../../helpers/sandbox.js";
import { cloneServer, served, serverOf } from "../sync/served.js";

const start = Sandbox.shared(async (box) => {
  await served(box);
  const people = cloneServer(box);
  git(people, "checkout", "-b", "oops");
  commitFiles(people, "Password", { password: "1" });
  git(people, "tag", "mine");
  git(people, "push", "origin", "oops", "mine");
});

const deleteBoth = (box) =>
  ["refs/heads/oops", "refs/tags/mine"].map((ref) => git(serverOf(box), "update-ref", "-d", ref));

test.each([
  ["a clone that pruned it", [], (dir) => [git(dir, "branch", "oops", "origin/oops"), git(dir, "fetch", "--prune")]],
  ["a bare clone", ["--bare"], () => {}],
  ["a mirror clone", ["--mirror"], () => {}],
])("a person's branch and tag that were deleted on the server do not come back from %s", async (_, flags, after) => {
  const box = start.copy();
  const output = box.path("old");
  git(box.dir, "clone", ...flags, "server.git", output);
  deleteBoth(box);
  after(output);
  box.repos.a.graph("B");
  await box.update({ output });
  const result = await box.push("origin", { output });
  expect(refNames(serverOf(box))).toEqual(["refs/heads/main"]);
  expect(warnings(result, "refs-withheld")).toEqual([expect.stringContaining("oops, mine")]);
});

test("an output that is no clone sends its own branch once, and not after it was deleted", async () => {
  const box = start.copy();
  await box.merge();
  git(box.out, "branch", "own");
  expect((await box.push(serverOf(box))).refs).toEqual(["refs/heads/own"]);
  git(serverOf(box), "update-ref", "-d", "refs/heads/own");
  expect((await box.push(serverOf(box))).refs).toEqual([]);
});

test("a clone takes origin's branches and tags to a new server", async () => {
  const box = start.copy();
  await box.push(box.server("new.git"), { output: cloneServer(box) });
  expect(refNames(box.path("new.git"))).toEqual(refNames(serverOf(box)));
});

test("a clone's own notes and replace refs stay in it", async () => {
  const box = start.copy();
  const output = cloneServer(box);
  git(output, "notes", "--ref=private", "add", "-m", "Mine");
  git(output, "replace", "main~", "origin/oops");
  const result = await box.push("origin", { output });
  expect(result.refs).toEqual([]);
  expect(warnings(result, "refs-withheld")).toEqual([expect.stringMatching(/notes\/private.*replace\//)]);
});

describe("the replace refs of the runs", () => {
  const replaced = Sandbox.shared((box) => served(box, { replaceRefs: true }));

  test("go from a clone to a new server", async () => {
    const box = replaced.copy();
    await box.push(box.server("new.git"), { output: cloneServer(box) });
    expect(lines(box.path("new.git"), "replace")).toEqual([box.repos.a.ids.A, box.repos.b.ids.x].sort());
  });

  test("do not come back after they were deleted on the server", async () => {
    const box = replaced.copy();
    await box.merge();
    git(serverOf(box), "replace", "--delete", box.repos.a.ids.A);
    expect((await box.push(serverOf(box))).refs).toEqual([]);
  });
});
