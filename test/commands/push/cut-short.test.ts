import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { git, lines, refNames, show, subjects } from "../../helpers/git.js";
import { failure, Sandbox } from "../../helpers/sandbox.js";
import {
  cloneServer,
  imported,
  ownRefs,
  pushCommit,
  removeHook,
  served,
  serverOf,
  setHook,
  verifyServer,
} from "../sync/served.js";

const start = Sandbox.shared(async (box) => {
  await served(box, { replaceRefs: true });
  git(serverOf(box), "config", "receive.advertiseAtomic", "false");
  box.repos.a.graph("B@5 S@6 topic=S main=B").tag("v1", "B");
  git(box.path("a"), "notes", "add", "-m", "note", "main");
});

/** The server takes this many pushes, and refuses all after them. */
const cutAfter = (box, pushes) => setHook(box, "pre-receive", `echo >> count; [ "$(wc -l < count)" -le ${pushes} ]`);

test("without atomic pushes, the default branch goes before the other refs, and the state last", async () => {
  const box = start.copy();
  setHook(box, "post-receive", "grep -v '^[0-9a-f]* 0\\{40\\}' | cut -d' ' -f3 | head -n 1 >> log");
  await box.sync(serverOf(box));
  const log = readFileSync(box.path("server.git/log"), "utf8").replace(/[0-9a-f]{40}/, "ID");
  expect(log).toBe("refs/merge-repos/pending/ID\nrefs/heads/main\nrefs/heads/a/topic\nrefs/merge-repos/state\n");
});

test("a server without atomic pushes is asked for one only once", async () => {
  const box = start.copy();
  setHook(box, "pre-receive", "echo >> count");
  const commands = [];
  await box.sync(serverOf(box), { onCommand: (command) => commands.push(command) });
  const received = readFileSync(box.path("server.git/count"), "utf8").length;
  expect(commands.filter((command) => command === "git push")).toHaveLength(received + 1);
});

describe.each([1, 2, 3, 7])("a push that is cut after %i refs", (pushes) => {
  test("is finished by a sync from nothing, after everyone has moved on", async () => {
    const box = start.copy();
    cutAfter(box, pushes);
    await failure(box.sync(serverOf(box), { maxRefs: 1 }));
    removeHook(box, "pre-receive");
    expect(JSON.parse(show(serverOf(box), "refs/merge-repos/state:state.json")).runs).toHaveLength(1);

    pushCommit(box, "P", { p: "1" });
    box.repos.a.graph("T@7:B topic=T main=B");
    box.repos.b.graph("y@4");
    expect((await box.sync(serverOf(box))).warnings).toEqual([]);
    expect(imported(serverOf(box))).toBe("A B P x y");
    expect(refNames(serverOf(box))).toEqual(["refs/heads/a/topic", "refs/heads/main", "refs/tags/a/v1"]);
    expect(subjects(serverOf(box), "-1", "a/topic")).toBe("T");
    expect(git(serverOf(box), "notes", "show", "a/v1^{}")).toBe("note");
    expect(lines(serverOf(box), "replace")).toContain(box.repos.a.ids.B);
    expect(ownRefs(serverOf(box))).toEqual(["refs/merge-repos/state"]);
    await verifyServer(box);
  });
});

test("verify fails on what a cut push left out, and an update and a push in a fresh clone bring it", async () => {
  const box = start.copy();
  cutAfter(box, 2);
  await failure(box.sync(serverOf(box)));
  removeHook(box, "pre-receive");
  expect((await failure(verifyServer(box))).message).toMatch(
    /"topic" is not in the output.*"v1" is not in the output/s,
  );
  await box.update({ output: cloneServer(box) });
  await box.push("origin", { output: box.path("people") });
  await verifyServer(box);
});

test("a first push that is cut after the default branch is finished by a sync", async () => {
  const box = start.copy();
  for (const ref of lines(serverOf(box), "for-each-ref", "--format=%(refname)"))
    git(serverOf(box), "update-ref", "-d", ref);
  await box.merge();
  cutAfter(box, 2);
  await failure(box.push(serverOf(box)));
  removeHook(box, "pre-receive");
  await box.sync(serverOf(box));
  expect(imported(serverOf(box))).toBe("A B x");
  await verifyServer(box);
});

test("the parts of a large push are deleted by the next one, even if that has nothing to send", async () => {
  const box = start.copy();
  setHook(box, "pre-receive", "! grep -q '^[0-9a-f]* 0\\{40\\}'");
  await box.sync(serverOf(box), { maxSize: 500 });
  expect(ownRefs(serverOf(box))).toContainEqual(expect.stringContaining("/upload/"));
  removeHook(box, "pre-receive");
  await box.sync(serverOf(box));
  expect(ownRefs(serverOf(box))).toEqual(["refs/merge-repos/state"]);
});

test("a push whose answer is lost has still succeeded", async () => {
  const box = start.copy();
  git(serverOf(box), "config", "receive.advertiseAtomic", "true");
  const { url } = await box.serve((request, response) => {
    if (request.method === "POST" && request.url.endsWith("receive-pack")) response.end = () => response.destroy();
    return false;
  });
  await box.sync(`${url}/server.git`);
  await verifyServer(box);
});
