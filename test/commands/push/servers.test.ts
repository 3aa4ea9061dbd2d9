import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { allRefs, git, paths, refNames, timeline } from "../../helpers/git.js";
import { failure, Sandbox, warnings } from "../../helpers/sandbox.js";
import { cloneServer, ownRefs, serverOf, setHook, verifyServer } from "../sync/served.js";
import { runQuoted } from "../update/first-run.js";

const noise = (seed) => createHash("shake256", { outputLength: 40_000 }).update(seed).digest();

const start = Sandbox.shared(async (box) => {
  const a = box.repo("a");
  for (const name of "ABCD") a.commit(name, { [name]: noise(name) }).ref(`tags/${name}`, name);
  await box.merge(["a"]);
  box.server();
});

const logPushes = (box) => setHook(box, "pre-receive", "wc -l >> log");
const logged = (box) => readFileSync(box.path("server.git/log"), "utf8").trim().split("\n").map(Number);

test.each([
  ["says how many", "Pushes can not update more than 2 branches or tags."],
  ["does not say why", "No."],
])("a server that limits the refs in a push, and %s, gets them all", async (_, words) => {
  const box = start.copy();
  setHook(box, "pre-receive", `[ $(wc -l) -le 2 ] || { echo "${words}"; exit 1; }`);
  await box.push(serverOf(box));
  expect(allRefs(serverOf(box))).toBe(allRefs(box.out));
});

test("--max-refs and --max-size bound each push", async () => {
  const box = start.copy();
  git(serverOf(box), "config", "receive.maxInputSize", "100000");
  logPushes(box);
  const { stderr } = await box.cli(["push", "config.json", "server.git", "--max-refs", "2", "--max-size", "90K", "-v"]);
  expect(Math.max(...logged(box))).toBe(2);
  expect(stderr.match(/git push/g)).toHaveLength(logged(box).length);
  expect(allRefs(serverOf(box))).toBe(allRefs(box.out));
});

test.each([
  ["HTTP 500", (response) => response.writeHead(500).end()],
  ["a dropped connection", (response) => response.destroy()],
])("a server that answers a large pack with %s gets smaller ones", async (_, fail) => {
  const box = start.copy();
  const { url } = await box.serve(
    (request, response) =>
      request.headers["content-length"] > 100_000 && request.resume().on("end", () => fail(response)),
  );
  await box.push(`${url}/server.git`);
  expect(allRefs(serverOf(box))).toBe(allRefs(box.out));
});

test("a rate limit is waited out, and does not make the push smaller", async () => {
  const box = start.copy();
  logPushes(box);
  let refusals = 1;
  const { url } = await box.serve(
    (request, response) =>
      request.method === "POST" &&
      request.url.includes("receive-pack") &&
      refusals-- > 0 &&
      response.writeHead(429).end(),
  );
  await box.push(`${url}/server.git`);
  expect(logged(box)).toEqual([6]);
});

test("a rate limit that lasts is named", async () => {
  const box = start.copy();
  const { url } = await box.serve((_, response) => response.writeHead(429).end());
  expect((await failure(box.push(`${url}/server.git`, { timeout: 2 }))).message).toMatch(/HTTP 429.*rate limit/);
});

test("a server whose checks time out gets less at a time", async () => {
  const box = start.copy();
  const count = "$(git rev-list $(cut -d' ' -f2 | grep -v ^0000000000) --not --all | wc -l)";
  setHook(box, "pre-receive", `[ ${count} -le 2 ] || { echo "GitLab: Push operation timed out"; exit 1; }`);
  await box.push(serverOf(box));
  expect(allRefs(serverOf(box))).toBe(allRefs(box.out));
});

test("a passing refusal does not move the state to a branch", async () => {
  const box = start.copy();
  setHook(box, "pre-receive", '[ -e seen ] || { touch seen; echo "Down for maintenance"; exit 1; }');
  await box.push(serverOf(box), { maxRefs: 2 });
  expect(allRefs(serverOf(box))).toBe(allRefs(box.out));
});

describe("a server that takes only branches and tags", () => {
  let result;
  const box = Sandbox.shared(async () => {
    box.repo("a", "A tags/v1=A");
    await box.merge(["a"]);
    box.server();
    setHook(box, "update", 'case $1 in refs/heads/*|refs/tags/*) ;; *) echo "not allowed"; exit 1;; esac');
    result = await box.push(serverOf(box));
  });

  test("gets the state on a branch", () => {
    expect(result.refs).toEqual(["refs/heads/main", "refs/tags/a/v1", "refs/heads/merge-repos-state"]);
    expect(refNames(serverOf(box))).toEqual(result.refs.toSorted());
  });

  test("lets a clone update, push and verify", async () => {
    const copy = box.copy();
    copy.repos.a.graph("B");
    await copy.update({ output: cloneServer(copy) });
    await copy.push("origin", { output: copy.path("people") });
    expect((await verifyServer(copy)).commits).toBe(2);
  });

  test("takes a pull request", async () => {
    const copy = box.copy();
    copy.repos.a.graph("B");
    await copy.sync(serverOf(copy), { branch: "sync" });
    git(serverOf(copy), "branch", "--force", "main", "sync");
    await copy.sync(serverOf(copy), { branch: "sync" });
    expect(refNames(serverOf(copy))).toEqual([...result.refs, "refs/heads/sync"].sort());
    await verifyServer(copy);
  });

  test("does not hand that branch on to a server that has room for the state", async () => {
    const copy = box.copy();
    const other = copy.server("other.git");
    await copy.push(other, { output: cloneServer(copy) });
    expect(allRefs(other)).toBe(allRefs(copy.out));
  });

  test("refuses notes, and the error says how to do without", async () => {
    const copy = box.copy();
    git(copy.path("a"), "notes", "add", "-m", "note", "main");
    expect((await failure(copy.sync(serverOf(copy)))).message).toMatch(/refs\/notes\/commits.*"notes": false/s);
    copy.config([{ url: "a", notes: false }]);
    await copy.sync(serverOf(copy));
    await verifyServer(copy);
  });
});

test("a server that lets nothing be deleted gets a warning about what stays", async () => {
  const box = start.copy();
  setHook(box, "update", '[ "$3" != 0000000000000000000000000000000000000000 ]');
  expect(warnings(await box.push(serverOf(box), { maxRefs: 2 }), "leftover-refs")).toHaveLength(1);
  await verifyServer(box);
});

describe("a refusal", () => {
  test("shows the ref, the reason and every line that the server said, as plain text", async () => {
    const box = start.copy();
    setHook(box, "update", `[ $1 != refs/tags/a/C ] || { printf '\\033[31mrule\\t1\\033[0m\\n'; seq 30; exit 1; }`);
    const { stderr } = await box.cli(["push", "config.json", "server.git"]);
    expect(stderr).toMatch(
      /^error: The server refused refs\/tags\/a\/C: hook declined\.\n {2}remote: rule 1\n {2}remote: 1\n/,
    );
    expect(stderr).toContain("remote: 30\n");
    expect(allRefs(serverOf(box))).toBe("");
  });

  test("for want of the workflow permission names that, and no pull request", async () => {
    const box = start.copy();
    const words = "refusing to allow a GitHub App to create or update workflow `x.yml` without `workflows` permission";
    setHook(box, "update", `[ $1 != refs/heads/main ] || { echo '${words}'; exit 1; }`);
    const { message } = await failure(box.push(serverOf(box)));
    expect(message).toContain('"workflow" scope');
    expect(message).not.toContain("--branch");
  });

  test.each(["pull", "sync"])("by a remote that was made with a README names a %s that works", async (step) => {
    const box = start.copy();
    box.repo("server.git", "README");
    const { message } = await failure(box.push(serverOf(box)));
    expect(message).toContain('"merge-repos sync"');
    if (step === "pull") runQuoted(box.out, message.replace("<the remote's URL>", serverOf(box)));
    await (step === "pull" ? box.push(serverOf(box)) : box.sync(serverOf(box)));
    expect(paths(serverOf(box))).toEqual(["README", "a/A", "a/B", "a/C", "a/D"]);
    await verifyServer(box);
  });

  test("of the default branch points to pull requests, and leaves the server as it was", async () => {
    const box = start.copy();
    setHook(box, "pre-receive", "! grep -q refs/heads/main");
    expect((await failure(box.push(serverOf(box)))).message).toMatch(/refused refs\/heads\/main.*sync --branch/s);
    expect(ownRefs(serverOf(box))).toEqual([]);
  });
});

describe("a remote by name", () => {
  const pushed = async () => {
    const box = start.copy();
    await box.push(serverOf(box));
    return box;
  };

  test("is planned against each of its push URLs", async () => {
    const box = await pushed();
    git(box.out, "remote", "add", "forge", serverOf(box));
    for (const name of ["one.git", "two.git"]) {
      git(box.out, "remote", "set-url", "--add", "--push", "forge", box.server(name));
      await box.push("forge");
      expect(refNames(box.path(name))).toEqual(refNames(serverOf(box)));
    }
  });

  test("and a URL, go where pushInsteadOf says", async () => {
    const box = await pushed();
    git(box.out, "config", `url.${box.server("new.git")}.pushInsteadOf`, serverOf(box));
    await box.push(serverOf(box));
    expect(allRefs(box.path("new.git"))).toBe(allRefs(serverOf(box)));
  });

  test("works from a mirror clone", async () => {
    const box = await pushed();
    git(box.dir, "clone", "--mirror", "server.git", "mirror.git");
    box.repos.a.graph("E");
    await box.update({ output: box.path("mirror.git") });
    await box.push("origin", { output: box.path("mirror.git") });
    expect(timeline(serverOf(box))).toBe("A B C D E");
  });
});
