import { describe, expect, test } from "vitest";
import { git, paths, refNames } from "../../helpers/git.js";
import { failure, Sandbox, warnings } from "../../helpers/sandbox.js";
import { cloneServer, imported, ownRefs, propose, pushCommit, served, serverOf } from "./served.js";

const start = Sandbox.shared(served);

/** Options with which `race` runs once, after the fetch and before the push. */
function racing(race) {
  let isDone = false;
  const onProgress = ({ stage }) => {
    if (stage === "verify" && !isDone) race();
    isDone ||= stage === "verify";
  };
  return { onProgress };
}

test("a commit on the default branch during a run leaves the run's report as it is", async () => {
  const box = start.copy();
  box.repos.a.graph("B");
  const report = await propose(
    box,
    racing(() => pushCommit(box, "P", { p: "1" })),
  );
  expect(report).toMatchObject({ status: "updated", commits: 1, pullRequest: { needed: true } });
  expect(report.push.refs).toContain("refs/heads/sync");
  expect(warnings(report, "pull-request")).toHaveLength(1);
});

test("a squash during a run does not keep a file that the run deletes", async () => {
  const box = start.copy();
  box.repos.a.commit("B", { temp: "1", B: "B" });
  await propose(box);
  box.repos.a.commit("C", { temp: null });
  const forge = cloneServer(box);
  git(forge, "merge", "--squash", "origin/sync");
  git(forge, "commit", "-m", "Squash");
  await propose(
    box,
    racing(() => git(forge, "push")),
  );
  git(forge, "pull", "--no-rebase", "--no-edit", "origin", "sync");
  expect(paths(forge)).toEqual([".merge-repos/a", "a/B", "a/f", "b/x"]);
});

describe("a direct sync that overtakes a pull request", () => {
  /** Returns a function that lands a direct sync, in which B has another hash than in a pull request made now. */
  async function prepareDirectSync(box) {
    git(box.dir, "clone", "--mirror", "server.git", "direct.git");
    box.repos.a.graph("B@9");
    box.repos.b.graph("y@5");
    await box.sync(box.path("direct.git"));
    box.repos.b.ref("main", "x");
    return () => {
      box.repos.b.ref("main", "y");
      git(box.path("direct.git"), "push", serverOf(box), "main", "refs/merge-repos/state");
    };
  }

  test("has the same run withdraw its branch", async () => {
    const box = start.copy();
    const report = await propose(box, racing(await prepareDirectSync(box)));
    expect(warnings(report, "branch-superseded")).toHaveLength(1);
    expect(report.pullRequest.needed).toBe(false);
    expect(refNames(serverOf(box))).toEqual(["refs/heads/main"]);
    expect(ownRefs(serverOf(box))).toEqual(["refs/merge-repos/state"]);
  });

  test("has the next run replace the branch", async () => {
    const box = start.copy();
    const land = await prepareDirectSync(box);
    await propose(box);
    land();
    box.repos.a.graph("C");
    await propose(box);
    expect(imported(serverOf(box), "sync")).toBe("A B C x y");
  });

  test("is a refusal if people have committed to the branch", async () => {
    const box = start.copy();
    const land = await prepareDirectSync(box);
    await propose(box);
    pushCommit(box, "P", { p: "1" }, "sync");
    land();
    expect((await failure(propose(box))).message).toMatch(/would import commits twice.*delete it/);
  });
});
