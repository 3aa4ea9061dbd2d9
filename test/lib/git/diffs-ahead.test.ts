import { expect, onTestFinished, test } from "vitest";
import { diffTrees } from "../../../src/lib/git/objects/diff-trees.js";
import { DiffsAhead } from "../../../src/lib/git/objects/diffs-ahead.js";
import { Git } from "../../../src/lib/git/run/git.js";
import { Processes } from "../../../src/lib/git/run/processes.js";
import { failure, Sandbox } from "../../helpers/sandbox.js";

function line(trees) {
  const box = new Sandbox();
  const [a, commands] = [box.repo("a"), []];
  const processes = new Processes(undefined, (command) => commands.push(command));
  onTestFinished(() => processes.stop());
  const git = new Git(a.path, processes);
  const ids = trees.map((files) => (files ? a.tree(files) : "1".repeat(40)));
  const commits = new Map(ids.map((tree, index) => [`c${index}`, { tree, parents: [`c${index - 1}`] }]));
  return { git, ids, commands, ahead: new DiffsAhead(git, commits, box.dir, (task) => processes.track(task())) };
}

test("git is not asked again about what a commit changes", async () => {
  const { git, ids, commands, ahead } = line([{ a: "1" }, { a: "2" }, { "d/b": "3" }]);
  const pairs = [ids.slice(0, 2), ids.slice(1, 3)];
  const diffs = await ahead.diff(pairs, ["c1", "c2"]);
  expect(commands).toHaveLength(1);
  expect(diffs).toEqual(await diffTrees(git, pairs));
});

test("a commit that turns out to have another tree is compared anew", async () => {
  const { ids, ahead } = line([{ a: "1" }, { a: "2" }, { "d/b": "3" }]);
  const [changes] = await ahead.diff([[ids[0], ids[2]]], ["c1"]);
  expect(changes.map(({ path }) => path)).toEqual(["a", "d/b"]);
});

test("a tree that git skipped does not shift the other lists, and is an error", async () => {
  const { ids, ahead } = line([undefined, { a: "1" }, { b: "1" }, { c: "1" }]);
  const [changes] = await ahead.diff([ids.slice(1, 3)], ["c2"]);
  expect(changes.map(({ path }) => path)).toEqual(["a", "b"]);
  expect((await failure(ahead.diff([ids.slice(0, 2)], ["c1"]))).message).toMatch(/could not read some trees/);
});
