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

describe("cacheDir", () => {
  const box = Sandbox.shared(async () => {
    box.repo("a", "A B gone=A");
    const { url } = await box.serve();
    box.config({ repos: [`${url}/a`], cacheDir: "cache" });
    await box.update();
  });

  function cachedObjects() {
    const [clone] = readdirSync(box.path("cache"));
    const [loose, packed] = git(box.path("cache", clone), "count-objects", "-v")
      .match(/(?<=^(count|in-pack): )\d+/gm)
      .map(Number);
    return { loose, packed };
  }

  test("keeps the clone", () => {
    expect(cachedObjects()).toEqual({ loose: 0, packed: 6 });
  });

  describe("after the source moved on", () => {
    let report;
    beforeAll(async () => {
      box.repos.a.graph("C").ref("gone", null);
      report = await box.update();
    });

    test("only what is new was fetched", () => {
      expect(cachedObjects()).toEqual({ loose: 3, packed: 6 });
    });

    test("the new commit arrives", () => {
      expect(timeline(box.out)).toBe("A B C");
    });

    test("a deleted branch is noticed", () => {
      expect(warnings(report, "ref-gone")).toHaveLength(1);
    });
  });
});
