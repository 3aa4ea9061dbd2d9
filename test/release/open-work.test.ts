import { cpSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { cloneServer, serverOf, verifyServer } from "../commands/sync/served.js";
import { allRefs, commitFiles, git, lines, refNames, show } from "../helpers/git.js";
import { failure, Sandbox } from "../helpers/sandbox.js";
import { fixture, fixturePath, restoreRepository } from "./fixtures.js";

// The release before it had no `sync`. Its open conflict is among the quirks.
const RELEASE = "36b0295";

function restore(box, server, folder = "open") {
  restoreRepository(box.path("api"), RELEASE, `${folder}/api`);
  restoreRepository(box.path("web"), RELEASE, "web");
  restoreRepository(serverOf(box), RELEASE, `${folder}/${server}`);
  cpSync(fixturePath(RELEASE, "open/config.json"), box.file);
  expect(`${allRefs(serverOf(box))}\n`).toBe(fixture(RELEASE, `${folder}/${server}.refs`));
}

/** Brings a branch onto the server's main as a forge's button does, and deletes it. */
function land(box, branch, how) {
  const forge = cloneServer(box);
  if (how === "rebased") git(forge, "cherry-pick", "-Xtheirs", `main..origin/${branch}`);
  else git(forge, "merge", "-Xtheirs", how === "squashed" ? "--squash" : "--no-ff", "--no-commit", `origin/${branch}`);
  if (how !== "rebased") git(forge, "commit", "-m", "Take the update");
  git(forge, "push", "origin", "main", `:${branch}`);
}

const addCommit = (box) => commitFiles(box.path("api"), "Raise the limit", { "limits.txt": "20 a second\n" });
const apiOn = (box, branch) => git(serverOf(box), "rev-parse", `${branch}:api`);
const sourceTree = (box) => git(box.path("api"), "rev-parse", "main^{tree}");

describe("a pull request that the release opened", () => {
  const open = Sandbox.shared((box) => restore(box, "pull-request"));
  const propose = (box) => box.sync(serverOf(box), { branch: "sync" });

  test("is extended while it is open", async () => {
    const box = open.copy();
    addCommit(box);
    await propose(box);
    expect(lines(serverOf(box), "log", "--format=%s", "main..sync")).toEqual([
      "Record the imported commits",
      "Raise the limit",
      "Release version 3",
      "Add limits",
    ]);
    expect(apiOn(box, "sync")).toBe(sourceTree(box));
  });

  test.each(["merged", "squashed", "rebased"])("is not proposed again once it is %s", async (how) => {
    const box = open.copy();
    land(box, "sync", how);
    expect((await propose(box)).pullRequest.needed).toBe(false);
    addCommit(box);
    await propose(box);
    expect(apiOn(box, "sync")).toBe(sourceTree(box));
    land(box, "sync", "merged");
    await verifyServer(box);
  });
});

test.each(["recorded", "pull-request"])(
  "nothing descends from a squash that the release recorded: %s",
  async (server) => {
    const box = new Sandbox();
    restore(box, server, "squashed");
    await box.sync(serverOf(box), { branch: "sync" });
    expect(lines(serverOf(box), "log", "--no-merges", "--format=%s", "^main", "sync", "api/help").sort()).toEqual([
      "Add a log",
      "Add help",
      "Record the imported commits",
    ]);
    for (const branch of ["sync", "api/help"]) land(box, branch, "merged");
    const files = lines(serverOf(box), "ls-tree", "--name-only", "main:api");
    expect(files.filter((file) => /^(help|limits|log)\./.test(file))).toEqual(["help.txt", "log.txt"]);
    await verifyServer(box);
  },
);

describe("a conflict that the release recorded", () => {
  const open = Sandbox.shared((box) => restore(box, "conflict"));

  test("stops a sync while it is open", async () => {
    const box = open.copy();
    expect((await failure(box.sync(serverOf(box)))).code).toBe("conflict");
    expect(allRefs(serverOf(box))).toBe(allRefs(serverOf(open)));
  });

  test.each(["merged", "squashed", "rebased"])("is over once it is %s", async (how) => {
    const box = open.copy();
    land(box, "merge-repos/api", how);
    addCommit(box);
    await box.sync(serverOf(box));
    expect(show(serverOf(box), "main:api/limits.txt")).toBe("20 a second\n");
    expect(refNames(serverOf(box))).not.toContain("refs/heads/merge-repos/api");
    await verifyServer(box);
  });
});
