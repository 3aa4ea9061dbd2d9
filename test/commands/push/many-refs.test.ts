import { expect, test } from "vitest";
import { allRefs, git, lines } from "../../helpers/git.js";
import { failure, Sandbox } from "../../helpers/sandbox.js";

const merged = Sandbox.shared(async (box) => {
  const a = box.repo("a", "A B C");
  for (let index = 0; index < 30; index++) a.ref(`b${index}`, "B").ref(`tags/v${index}`, "B");
  a.ref("tags/caf\udce9", "A");
  await box.merge(["a"]);
});

test("pushes grow while the server takes them, unless maxRefs is given", async () => {
  const box = new Sandbox();
  const a = box.repo("a", "A");
  box.write({
    "a/packed-refs": Array.from({ length: 3100 }, (_, index) => `${a.ids.A} refs/tags/v${index}\n`).join(""),
  });
  await box.merge({ repos: ["a"], bare: true });
  const [one, other] = [box.server("one.git"), box.server("other.git")];
  // The pending state, the default branch and the state have a push each.
  expect((await box.push(one)).batches).toBe(3 + 2);
  expect((await box.push(other, { maxRefs: 1000 })).batches).toBe(3 + 4);
  expect([allRefs(one), allRefs(other)]).toEqual([allRefs(box.out), allRefs(box.out)]);
});

test("many new refs arrive whole, and a remote's name gets its remote-tracking refs", async () => {
  const box = merged.copy();
  const [server, refs] = [box.server(), allRefs(box.out)];
  git(box.out, "remote", "add", "origin", server);
  await box.push("origin", { maxRefs: 61 });
  expect(allRefs(server)).toBe(refs);
  expect(lines(box.out, "for-each-ref", "refs/remotes/origin")).toHaveLength(31);
});

test("a push URL that only the work tree's config has is used", async () => {
  const box = merged.copy();
  const [fetched, pushed, refs] = [box.server("fetched.git"), box.server("pushed.git"), allRefs(box.out)];
  git(box.out, "remote", "add", "origin", fetched);
  git(box.out, "config", "extensions.worktreeConfig", "true");
  git(box.out, "config", "--worktree", "remote.origin.pushurl", pushed);
  await box.push("origin", { maxRefs: 61 });
  expect([allRefs(fetched), allRefs(pushed)]).toEqual(["", refs]);
});

test("the output's own settings apply to such a push", async () => {
  const box = merged.copy();
  const { url } = await box.serve((request, response) => !request.headers["x-key"] && response.writeHead(403).end());
  const server = box.server();
  git(box.out, "config", "http.extraHeader", "X-Key: 1");
  await box.push(`${url}/server.git`);
  expect(allRefs(server)).toBe(allRefs(box.out));
});

test.each(["refs/heads/a/b7", "refs/tags/a/v7"])(
  "%s stays if someone creates it meanwhile, even at an ancestor",
  async (ref) => {
    const box = merged.copy();
    const [server, theirs] = [box.server(), box.image(box.repos.a, "A")];
    const { url } = await box.serve((request) => {
      if (request.url.endsWith("=git-receive-pack")) git(box.out, "push", server, `${theirs}:${ref}`);
    });
    expect((await failure(box.push(`${url}/server.git`))).details.moved).toEqual([ref]);
    expect(git(server, "rev-parse", ref)).toBe(theirs);
  },
);
