import { existsSync, readdirSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { allRefs, commitFiles, git, readAll, refNames, show, timeline } from "../../helpers/git.js";
import { failure, Sandbox, warnings } from "../../helpers/sandbox.js";
import { requireLogin } from "../../helpers/servers.js";
import { TEXT } from "../update/first-run.js";
import { cloneServer, firstSync, imported, ownRefs, pushCommit, serverOf, setHook, verifyServer } from "./served.js";

let first;
const start = Sandbox.shared(async (box) => (first = await firstSync(box)));

describe("a sync to an empty remote", () => {
  test("is a first run", () => {
    expect(first).toMatchObject({ status: "merged", output: serverOf(start), commits: 2, push: { batches: 1 } });
    expect(timeline(serverOf(start))).toBe("A x");
  });

  test("leaves no output folder", () => {
    expect(start.list()).toEqual(["a", "b", "config.json", "server.git"]);
  });

  test("leaves nothing for the next one", async () => {
    expect(await start.sync(serverOf(start))).toMatchObject({ status: "unchanged", push: { refs: [] } });
  });
});

test("a sync gives the refs that an update and a push give", async () => {
  const box = start.copy();
  await box.merge();
  box.repos.a.graph("B S:A topic=S main=B").tag("v1", "B");
  await box.update();
  await box.sync(serverOf(box));
  expect(allRefs(serverOf(box))).toBe(allRefs(box.out));
});

test("a dry run pushes nothing", async () => {
  const box = start.copy();
  box.repos.a.graph("B");
  expect(await box.sync(serverOf(box), { dryRun: true })).toMatchObject({ status: "updated", commits: 1 });
  expect(allRefs(serverOf(box))).toBe(allRefs(serverOf(start)));
});

test("a remote with only a README is added to", async () => {
  const box = start.copy();
  const server = box.repo("own.git", "README").path;
  await box.sync(server);
  expect(imported(server)).toBe("A README x");
});

test("a remote whose default branch has another name is refused by its URL", async () => {
  const box = start.copy();
  const server = box.repo("own.git", "README master=README").ref("main", null).path;
  expect((await failure(box.sync(server))).message).toBe(
    `${server} has no branch "main". Set "defaultBranch" to one of: master.`,
  );
});

test("a remote that does not exist is an error", async () => {
  expect((await failure(start.sync(start.path("none.git")))).message).toMatch(/^Cannot fetch .*none\.git.*must exist/s);
});

test("a SHA-256 monorepo is fetched as one", async () => {
  const box = new Sandbox();
  const a = box.repo("a", "A", "sha256");
  box.config(["a"]);
  const server = box.repo("server.git", undefined, "sha256").path;
  await box.sync(server);
  a.graph("B");
  await box.sync(server);
  expect(timeline(server)).toBe("A B");
});

describe("someone pushes between the fetch and the push", () => {
  function raceTimes(box, times) {
    const people = cloneServer(box);
    const onProgress = ({ stage, finished }) => {
      if (stage !== "verify" || !finished || times-- <= 0) return;
      commitFiles(people, `P${times}`, { p: `${times}` });
      git(people, "push");
    };
    return { onProgress, maxRefs: 1 };
  }

  test("the sync starts again from the new tip", async () => {
    const box = start.copy();
    box.repos.a.graph("B tags/v1=B");
    await box.sync(serverOf(box), raceTimes(box, 1));
    expect(timeline(serverOf(box))).toBe("A x P0 B");
    expect(git(serverOf(box), "rev-parse", "a/v1")).toBe(git(serverOf(box), "rev-parse", "main"));
    expect(ownRefs(serverOf(box))).toEqual(["refs/merge-repos/state"]);
  });

  test("it gives up after five attempts", async () => {
    const box = start.copy();
    box.repos.a.graph("B");
    const { message } = await failure(box.sync(serverOf(box), raceTimes(box, 9)));
    expect(message).toMatch(/each of 5 attempts.*refs\/heads\/main/);
    expect(timeline(serverOf(box))).toBe("A x P8 P7 P6 P5 P4");
  });

  test("a commit that they removed from the default branch does not come back", async () => {
    const box = start.copy();
    pushCommit(box, "Secret", { secret: "1" });
    box.repos.a.graph("B");
    let isDone = false;
    const onProgress = ({ stage }) => {
      if (stage === "verify" && !isDone) git(serverOf(box), "update-ref", "refs/heads/main", "main~");
      isDone ||= stage === "verify";
    };
    await box.sync(serverOf(box), { onProgress });
    expect(timeline(serverOf(box))).toBe("A x B");
  });
});

test("after a conflict, its branch is pushed, and the printed commands resolve it", async () => {
  const box = start.copy();
  pushCommit(box, "Ours", { "a/f": TEXT.replace("1", "ours") });
  box.repos.a.commit("B", { f: TEXT.replace("1", "theirs") });
  const { exitCode, stdout } = await box.cli(["sync", "config.json", "server.git", "--json"]);
  expect(exitCode).toBe(3);
  expect(refNames(serverOf(box))).toEqual(["refs/heads/main", "refs/heads/merge-repos/a"]);
  expect(JSON.parse(stdout).error.message).toMatch(
    /clone of server\.git.*\n {2}git fetch origin\n {2}git merge origin\/merge-repos\/a/,
  );

  const people = cloneServer(box);
  git(people, "merge", "--no-edit", "-X", "theirs", "origin/merge-repos/a");
  git(people, "push");
  await box.sync(serverOf(box));
  expect(show(serverOf(box), "main:a/f")).toContain("theirs");
  await verifyServer(box);
});

test("a server that keeps the branch of a resolved conflict gets the rest, and a warning", async () => {
  const box = start.copy();
  git(serverOf(box), "config", "receive.denyDeletes", "true");
  pushCommit(box, "Ours", { "a/f": TEXT.replace("1", "ours") });
  box.repos.a.commit("B", { f: TEXT.replace("1", "theirs") });
  await failure(box.sync(serverOf(box)));
  const people = cloneServer(box);
  git(people, "merge", "--no-edit", "-X", "theirs", "origin/merge-repos/a");
  git(people, "push");

  for (const pushed of [["refs/heads/main", "refs/merge-repos/state"], []]) {
    const report = await box.sync(serverOf(box));
    expect(warnings(report, "leftover-refs")).toEqual([expect.stringContaining("refs/heads/merge-repos/a")]);
    expect(report.push.refs).toEqual(pushed);
  }
  await verifyServer(box);
});

describe("with cacheDir", () => {
  let url;
  const box = Sandbox.shared(async () => {
    await firstSync(box, { cacheDir: "cache" });
    url = `http://me:token123@${(await box.serve(requireLogin("me:token123"))).host}/server.git`;
    box.repos.a.graph("B gone=B");
    setHook(box, "update", "[ ! -e refuse ]");
    box.write({ "server.git/refuse": "" });
    await failure(box.sync(url));
  });

  test("the monorepo is kept there", () => {
    const mirrors = readdirSync(box.path("cache")).map((name) => box.path("cache", name, "mirror.git"));
    expect(
      mirrors
        .filter(existsSync)
        .map((mirror) => timeline(mirror))
        .sort(),
    ).toEqual(["A x", "A x B"]);
  });

  test("the token is not", () => {
    expect(Object.values(readAll(box.path("cache"))).filter((text) => text.includes("token123"))).toEqual([]);
  });

  test("a run that was never pushed leaves no trace in the next", async () => {
    setHook(box, "update", "true");
    box.repos.a.ref("gone", null);
    pushCommit(box, "P", { p: "1" });
    await box.sync(url);
    expect(timeline(serverOf(box))).toBe("A x P B");
    expect(refNames(serverOf(box))).toEqual(["refs/heads/main"]);
  });
});

test.each([
  ["main", /is the default branch/],
  ["a b", /not a branch's name/],
  ["merge-repos-state", /needs for itself/],
  ["merge-repos/a", /name of a source's branch/],
])("--branch %j is bad usage", async (branch, message) => {
  expect(await failure(start.sync(serverOf(start), { branch }))).toMatchObject({
    code: "usage",
    message: expect.stringMatching(message),
  });
});
