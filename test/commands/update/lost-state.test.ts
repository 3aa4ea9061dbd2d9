import { describe, expect, test } from "vitest";
import { git, refNames, show, subjects } from "../../helpers/git.js";
import { failure, Sandbox, shapes, warnings } from "../../helpers/sandbox.js";
import { cloneServer, imported, pushCommit, served, serverOf, verifyServer } from "../sync/served.js";
import { TEXT } from "./first-run.js";

/** An update in a clone that lasts, whose result goes to the server by a plain `git push`. */
async function updateWithoutState(box, ...refspecs) {
  const output = box.path("laptop");
  git(output, "pull", "--no-rebase", "--no-edit");
  await box.update({ output });
  git(output, "push", "origin", "main", ...refspecs);
}

async function withLaptop(config?) {
  const box = new Sandbox();
  await served(box, config);
  cloneServer(box, "laptop");
  return box;
}

describe.each(shapes("interleave"))("%s: commits that reached the default branch without their state", (history) => {
  test("are recognised after a first run", async () => {
    const box = new Sandbox();
    const a = box.repo("a", "A@1 S@2 topic=S main=A").tag("v1", "A");
    a.commit("B", { CODEOWNERS: "* @a\n" }, { parents: ["A"], hour: 3, message: `B\n\nAs in ${a.ids.S}\n` });
    box.repo("b", "x@2");
    await box.merge({ repos: ["a", "b"], history, hoist: ["codeowners"] });
    git(box.out, "push", "--all", box.server());
    pushCommit(box, "P", { p: "1" });
    a.graph("T:S topic=T C:B");

    expect(warnings(await box.sync(serverOf(box)), "state-recovered")).toHaveLength(1);
    expect(imported(serverOf(box))).toBe("A B C P x");
    expect(refNames(serverOf(box))).toEqual(["refs/heads/a/topic", "refs/heads/main", "refs/tags/a/v1"]);
    expect(subjects(serverOf(box), "-1", "a/topic")).toBe("T");
    await verifyServer(box);
  });

  test("are recognised after several updates, with dates out of order and a three-way merge", async () => {
    const box = await withLaptop({ history });
    box.repos.a.graph("B@9");
    await updateWithoutState(box);
    box.repos.b.graph("y@4 tags/v2=y");
    await updateWithoutState(box, "--tags");
    pushCommit(box, "P", { "a/f": TEXT.replace("7", "ours") });
    box.repos.a.commit("C", { f: TEXT.replace("1", "theirs") });
    await updateWithoutState(box);
    box.repos.a.graph("D");

    await box.sync(serverOf(box));
    expect(imported(serverOf(box))).toBe("A B C D P x y");
    expect(show(serverOf(box), "main:a/f")).toBe(TEXT.replace("1", "theirs").replace("7", "ours"));
    await verifyServer(box);
  });
});

test("an update that only recovers the state stores it, and a dry run does not", async () => {
  const box = await withLaptop();
  box.repos.a.graph("B");
  await updateWithoutState(box);
  const output = cloneServer(box);
  expect(warnings(await box.update({ output, dryRun: true }), "state-recovered")).toHaveLength(1);
  expect(await box.update({ output })).toMatchObject({ status: "unchanged", warnings: [{ code: "state-recovered" }] });
  expect((await box.verify({ output })).commits).toBe(3);
});

test("copies that a rebase made are no images, and are named", async () => {
  const box = await withLaptop();
  box.repos.a.graph("B");
  await box.update({ output: box.path("laptop") });
  pushCommit(box, "P", { p: "1" });
  git(box.path("laptop"), "pull", "--rebase");
  git(box.path("laptop"), "push");
  expect((await box.sync(serverOf(box))).warnings).toMatchObject([{ code: "copied-commits", repo: "a" }]);
  await verifyServer(box);
});

describe("commits that the config no longer makes", () => {
  let message;
  const start = Sandbox.shared(async (box) => {
    await served(box);
    cloneServer(box, "laptop");
    box.repos.a.commit("B", { B: "B", secret: "1" });
    await updateWithoutState(box);
    box.config([{ url: "a", exclude: ["secret"] }, "b"]);
    ({ message } = await failure(box.sync(serverOf(box))));
  });

  test("are not imported twice without a word", () => {
    expect(message).toMatch(/main has 1 commit from an update that was pushed without its state/);
  });

  test("are recognised by an update with the config that they had", async () => {
    const box = start.copy();
    box.config(["a", "b"]);
    await box.sync(serverOf(box));
    expect(imported(serverOf(box))).toBe("A B x");
  });

  test("are imported again after the commit that the refusal gives", async () => {
    const box = start.copy();
    const people = cloneServer(box);
    git(people, "commit", "--allow-empty", "-m", /-m "(.*)"/.exec(message)[1]);
    git(people, "push");
    await box.sync(serverOf(box));
    await verifyServer(box);
  });
});
