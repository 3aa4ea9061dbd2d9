import { expect, test } from "vitest";
import { show } from "../../helpers/git.js";
import { Sandbox, warnings } from "../../helpers/sandbox.js";
import { TEXT } from "../update/first-run.js";
import { filesOn, land, pushCommit, served, serverOf, verifyServer } from "./served.js";

const SHARING = { sharedBranches: ["develop"] };
const sync = (box) => box.sync(serverOf(box));

/** Both sources have a `develop`. People fix `a` in the monorepo, and then `b` merges its main into its `develop`. */
async function catchUpAfterHotfix(box, changeOnDevelop) {
  const { a, b } = await served(box, SHARING);
  a.commit("D", { f: changeOnDevelop }, { ref: "develop" });
  b.graph("d develop=d main=x");
  await sync(box);
  pushCommit(box, "Hotfix", { "a/hotfix": "1", "a/f": TEXT.replace("1", "fixed") });
  b.graph("y:x m:d,y develop=m main=y");
  return sync(box);
}

test("a shared branch keeps people's changes that it descends from, as it moves on too", async () => {
  const box = new Sandbox();
  expect((await catchUpAfterHotfix(box, TEXT.replace("7", "new"))).warnings).toEqual([]);
  land(box, "merge", { branch: "develop", deletes: false });
  box.repos.a.commit("E", { f: TEXT.replace("7", "newer") }, { ref: "develop" });
  expect((await sync(box)).warnings).toEqual([]);
  land(box, "merge", { branch: "develop", deletes: false });
  expect(filesOn(box)).toEqual(["a/f", "a/hotfix", "b/d", "b/m", "b/x", "b/y"]);
  expect(show(serverOf(box), "main:a/f")).toBe(TEXT.replace("1", "fixed").replace("7", "newer"));
  await verifyServer(box);
});

test("a file in which those conflict stays as the source has it, and the warning names it", async () => {
  const box = new Sandbox();
  const report = await catchUpAfterHotfix(box, TEXT.replace("1", "other"));
  expect(report.warnings).toMatchObject([{ code: "branch-undoes", paths: ["a/f"] }]);
  expect(filesOn(box, "develop")).toContain("a/hotfix");
  expect(show(serverOf(box), "develop:a/f")).toBe(TEXT.replace("1", "other"));
  await verifyServer(box);
});

test("a shared branch keeps the folder of a third source when another joins it", async () => {
  const box = new Sandbox();
  const { a } = await served(box, SHARING);
  a.graph("B@3 D@4 develop=D main=B");
  await sync(box);
  box.repo("c", "p@5 q@6 develop=q main=p");
  box.config({ repos: ["a", "b", "c"], ...SHARING });
  expect(warnings(await sync(box), "branch-undoes")).toEqual([]);
  land(box, "merge", { branch: "develop", deletes: false });
  expect(filesOn(box)).toEqual(["a/B", "a/D", "a/f", "b/x", "c/p", "c/q"]);
  await verifyServer(box);
});
