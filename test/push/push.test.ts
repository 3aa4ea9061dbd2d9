import { createHash } from "node:crypto";
import { chmodSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { allRefs, commitFiles, git, subjects, write } from "../helpers/git.js";
import { failure, Sandbox } from "../helpers/sandbox.js";
import { requireLogin, serveHttp } from "../helpers/servers.js";

const noise = (seed, bytes) => createHash("shake256", { outputLength: bytes }).update(seed).digest();

async function largeOutput() {
  const box = new Sandbox();
  const a = box
    .repo("a")
    .commit("A", Object.fromEntries(["p", "q", "r", "s"].map((name) => [name, noise(name, 20_000)])));
  for (let index = 0; index < 8; index++) a.commit(`c${index}`, { [`f${index}`]: noise(`${index}`, 20_000) });
  a.graph("S:c2 open=S main=c7").tag("v1", "c3");
  git(a.path, "notes", "add", "-m", "note", "main");
  await box.merge(["a"]);
  const server = box.server();
  git(server, "config", "receive.maxInputSize", "50000");
  return { box, server };
}

test("it goes in batches that the server takes, and leaves the same refs there", async () => {
  const { box, server } = await largeOutput();
  const { host } = await serveHttp(box.dir, requireLogin("me:token123"));
  const result = await box.push(`http://me:token123@${host}/server.git`);
  expect(result.batches).toBeGreaterThan(5);
  expect([result.remote, allRefs(server)]).toEqual([`http://${host}/server.git`, allRefs(box.out)]);
  expect(await box.push(server)).toMatchObject({ refs: [], batches: 0 });
});

test("it resumes after a failure", async () => {
  const { box, server } = await largeOutput();

  write(server, { "hooks/pre-receive": '#!/bin/sh\necho x >> count\n[ "$(wc -l < count)" -le 5 ]\n' });
  chmodSync(`${server}/hooks/pre-receive`, 0o755);
  expect(await failure(box.push(server))).toMatchObject({
    code: "push",
    message: expect.stringContaining("Push again"),
  });
  expect(allRefs(server)).not.toContain("refs/heads/main");

  rmSync(`${server}/hooks/pre-receive`);
  const fresh = box.server("fresh.git");
  git(fresh, "config", "receive.maxInputSize", "50000");
  expect((await box.push(server)).batches).toBeLessThan((await box.push(fresh)).batches);
  expect(allRefs(server)).toBe(allRefs(box.out));
});

test("it never forces the default branch, and replaces only commits that it wrote", async () => {
  const box = new Sandbox();
  const a = box.repo("a", "A S ours=S theirs=S main=A");
  await box.merge(["a"]);
  const server = box.server();
  await box.push(server);
  const people = box.clone(server, "people");
  git(people, "checkout", "a/theirs");
  commitFiles(people, "P", { p: "1" });
  git(people, "push");

  a.graph("T:A ours=T theirs=T main=A");
  await box.update();
  expect((await failure(box.push(server))).details.blocked).toEqual(["refs/heads/a/theirs"]);
  expect([subjects(server, "a/ours"), subjects(server, "a/theirs")]).toEqual(["A T", "A S P"]);

  git(people, "checkout", "main");
  commitFiles(people, "Q", { q: "1" });
  git(people, "push");
  a.graph("B:A");
  await box.update();
  const before = allRefs(server);
  expect((await failure(box.push(server))).message).toMatch(/refs\/heads\/main has commits that the output lacks/);
  expect(allRefs(server)).toBe(before);
});

test("a branch that is ahead on the remote is not pushed back", async () => {
  const box = new Sandbox();
  const a = box.repo("a", "A B feat=A");
  await box.merge(["a"]);
  const server = box.server();
  git(box.out, "branch", "prod", "main~");
  await box.push(server);
  for (const branch of ["prod", "a/feat"]) git(server, "branch", "-f", branch, "main");
  a.graph("C");
  await box.update();
  await box.push(server);
  expect(["prod", "a/feat", "main"].map((branch) => subjects(server, branch))).toEqual(["A B", "A B", "A B C"]);
});
