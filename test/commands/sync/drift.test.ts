import { describe, expect, test } from "vitest";
import { git } from "../../helpers/git.js";
import { failure, Sandbox } from "../../helpers/sandbox.js";
import { TEXT } from "../update/first-run.js";
import { land, propose, pushCommit, served, serverOf, verifyServer } from "./served.js";

describe("verify, where people have worked in the monorepo", () => {
  const commits = {};
  const box = Sandbox.shared(async () => {
    const { a } = await served(box);
    const note = (name) => (commits[name] = git(serverOf(box), "rev-parse", "main"));
    a.graph("F fix=F main=A");
    await box.sync(serverOf(box));
    pushCommit(box, "Mine", { "a/mine": "1" }, "a/fix");
    pushCommit(box, "Edit", { "a/f": TEXT.replace("1", "ours"), "a/new file": "1", README: "1" });
    note("edit");
    a.commit("B", { f: TEXT.replace("7", "theirs"), B: "B" }, { parents: ["A"] }).graph("G:F fix=G main=B");
    await propose(box);
    pushCommit(box, "Not here", { "a/B": null }, "sync");
    land(box, "squash");
    note("squash");
  });

  test("lists the files that differ from the source with the commits that did that, and the held refs", async () => {
    expect(await verifyServer(box)).toMatchObject({
      drift: [
        {
          repo: "a",
          dir: "a",
          files: [
            { path: "a/B", change: "deleted", commits: [commits.squash] },
            { path: "a/f", change: "modified", commits: [commits.edit] },
            { path: "a/new file", change: "added", commits: [commits.edit] },
          ],
        },
      ],
      heldRefs: ["refs/heads/merge-repos-upstream/a/fix"],
    });
  });

  test("shows both in the terminal, and exits with 0", async () => {
    const { exitCode, stdout } = await box.cli(["verify", "config.json", "--output", "proof"]);
    expect(exitCode).toBe(0);
    expect(stdout).toMatch(
      new RegExp(`differ from a.*deleted +a/B +${commits.squash.slice(0, 7)}.*upstream/a/fix`, "s"),
    );
  });

  test("names a pull request that has what the default branch lacks", async () => {
    const copy = box.copy();
    copy.repos.b.graph("y");
    await propose(copy);
    expect((await failure(verifyServer(copy))).message).toContain('waits in the pull request from "sync"');
    copy.repos.b.ref("main", "x");
    expect((await verifyServer(copy)).pullRequest).toEqual({
      branch: "sync",
      tip: git(serverOf(copy), "rev-parse", "sync"),
    });
  });
});
