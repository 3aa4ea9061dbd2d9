import { once } from "node:events";
import { readdirSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { git, timeline } from "../../helpers/git.js";
import { failure, Sandbox, warnings } from "../../helpers/sandbox.js";
import { requireLogin } from "../../helpers/servers.js";

describe("a clone over HTTP", () => {
  const box = Sandbox.shared(async () => {
    box.repo("a", "A");
    const { url } = await box.serve((_, response, number) => number === 1 && response.writeHead(503).end());
    await box.merge([`${url}/a`]);
  });

  test("is retried after a temporary network error", () => {
    expect(timeline(box.out)).toBe("A");
  });

  test.each([
    ["a refused login", "a", requireLogin("me:right"), /^a: cannot clone.*terminal prompts disabled/s],
    ["a missing repository", "none", undefined, /^none: cannot clone.*not found/s],
  ])("is not retried after %s", async (_, name, intercept, message) => {
    const copy = box.copy();
    const { url, requests } = await copy.serve(intercept);
    expect((await failure(copy.merge([`${url}/${name}`], { force: true }))).message).toMatch(message);
    expect(requests).toHaveLength(1);
    expect(timeline(copy.out)).toBe("A");
  });
});

test.each(["certificate", "rejected/a"])("a clone is retried although its URL says %j", async (name) => {
  const box = new Sandbox();
  box.repo("a", "A");
  const { url } = await box.serve((request, response, number) => {
    request.url = request.url.replace(name, "a");
    return number === 1 && response.writeHead(503).end();
  });
  await box.merge([{ url: `${url}/${name}`, name: "a" }]);
  expect(timeline(box.out)).toBe("A");
});

describe("a source that stays silent", () => {
  let result, server;
  Sandbox.shared(async (box) => {
    server = await box.serve(() => true);
    result = await box.cli([box.config([`http://me:token123@${server.host}/api`]), "--quiet", "--timeout", "1"]);
  });

  test("is named while the run waits, without its credentials", () => {
    expect(result.stderr).toContain(`warning: api: ${server.url}/api has been silent`);
  });

  test("is given up on, with the flag that sets when", () => {
    expect(result.exitCode).toBe(1);
    expect(result.stderr).toMatch(/error: api: cannot clone.*was silent for 1 s.*--timeout/);
  });

  test("is not asked again", () => {
    expect(server.requests).toHaveLength(1);
  });
});

test("a slow source that keeps talking is not given up on", async () => {
  const box = new Sandbox();
  box.repo("a", "A");
  const talk = "for i in 1 2 3 4 5 6 7 8 9 10 11 12; do echo working >&2; sleep 0.25; done";
  const env = {
    GIT_SSH_COMMAND: box.script("ssh", `${talk}\nexec git upload-pack "${box.path("a")}"`),
    GIT_SSH_VARIANT: "simple",
  };
  expect((await box.cli([box.config(["ssh://127.0.0.1/a"]), "--timeout", "2"], { env })).exitCode).toBe(0);
});

test("the clone of a killed run, which fails later, does not spoil the next run's", async () => {
  const box = new Sandbox();
  box.repo("a", "A");
  let orphan;
  const { url, requests } = await box.serve((_, response, number) => {
    if (number === 1) orphan = response;
    // The next run has begun its clone: now the first one's fails, and removes its folder.
    if (number === 2) orphan.writeHead(404).end();
    return number === 1;
  });
  const killed = box.cli([box.config({ repos: [`${url}/a`], cacheDir: "cache" })]);
  await expect.poll(() => requests.length, { timeout: 30_000 }).toBe(1);
  killed.kill("SIGKILL");
  await once(killed, "exit");
  expect((await box.cli()).exitCode).toBe(0);
  expect([timeline(box.out), readdirSync(box.path("cache"))]).toEqual(["A", [expect.stringMatching(/\.git$/)]]);
});

describe("cacheDir", () => {
  const box = Sandbox.shared(async () => {
    box.repo("a", "A B T:A gone=T main=B");
    const { url } = await box.serve();
    box.config({ repos: [`${url}/a`], cacheDir: "cache" });
    await box.update();
  });

  function cachedObjects() {
    const [clone] = readdirSync(box.path("cache"));
    return Number(/^in-pack: (\d+)/m.exec(git(box.path("cache", clone), "count-objects", "-v"))[1]);
  }

  test("keeps the clone", () => {
    expect(cachedObjects()).toBe(9);
  });

  describe("after the source moved on", () => {
    let report;
    beforeAll(async () => {
      box.repos.a.graph("C:B").ref("gone", null);
      report = await box.update();
    });

    test("only what is new was fetched", () => {
      expect(cachedObjects()).toBe(12);
    });

    test("the new commit arrives", () => {
      expect(timeline(box.out)).toBe("A B C");
    });

    test("a deleted branch is noticed", () => {
      expect(warnings(report, "ref-gone")).toHaveLength(1);
    });
  });
});
