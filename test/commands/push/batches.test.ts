import { createHash } from "node:crypto";
import { rmSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { allRefs, git } from "../../helpers/git.js";
import { failure, Sandbox } from "../../helpers/sandbox.js";
import { requireLogin } from "../../helpers/servers.js";

const noise = (seed, bytes) => createHash("shake256", { outputLength: bytes }).update(seed).digest();

const large = Sandbox.shared(async (box) => {
  const a = box
    .repo("a")
    .commit("A", Object.fromEntries(["p", "q", "r", "s"].map((name) => [name, noise(name, 20_000)])));
  for (let index = 0; index < 8; index++) a.commit(`c${index}`, { [`f${index}`]: noise(`${index}`, 20_000) });
  a.graph("S:c2 open=S main=c7").tag("v1", "c3");
  git(a.path, "notes", "add", "-m", "note", "main");
  await box.merge(["a"]);
});

/** A server that takes far less in one push than the output holds. */
function limitedServer(name) {
  const server = large.server(name);
  git(server, "config", "receive.maxInputSize", "50000");
  return server;
}

describe("a push over HTTP that is too large for the server", () => {
  let server, host, result;
  beforeAll(async () => {
    server = limitedServer("http.git");
    ({ host } = await large.serve(requireLogin("me:token123")));
    result = await large.push(`http://me:token123@${host}/http.git`);
  });

  test("goes in batches", () => {
    expect(result.batches).toBeGreaterThan(5);
  });

  test("leaves the output's refs there", () => {
    expect(allRefs(server)).toBe(allRefs(large.out));
  });

  test("names the remote without its credentials", () => {
    expect(result.remote).toBe(`http://${host}/http.git`);
  });

  test("leaves nothing for the next push", async () => {
    expect(await large.push(server)).toMatchObject({ refs: [], batches: 0 });
  });
});

describe("a push that fails part of the way", () => {
  let server, error;
  beforeAll(async () => {
    server = limitedServer("failing.git");
    const hook = large.script("failing.git/hooks/pre-receive", 'echo x >> count\n[ "$(wc -l < count)" -le 5 ]');
    error = await failure(large.push(server));
    rmSync(hook);
  });

  test("says to push again", () => {
    expect(error).toMatchObject({ code: "push", message: expect.stringContaining("Push again") });
  });

  test("has not made the default branch", () => {
    expect(allRefs(server)).not.toContain("refs/heads/main");
  });

  test("is finished by the next one, in fewer batches than from the start", async () => {
    expect((await large.push(server)).batches).toBeLessThan((await large.push(limitedServer("fresh.git"))).batches);
    expect(allRefs(server)).toBe(allRefs(large.out));
  });
});
