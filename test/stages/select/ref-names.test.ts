import { describe, expect, test } from "vitest";
import { fsck, refNames } from "../../helpers/git.js";
import { failure, Sandbox, warnings } from "../../helpers/sandbox.js";

test.each([
  [{}, ["heads/a/fix/x", "heads/a/wip", "tags/a/old", "tags/a/v1.0"]],
  [{ branches: ["*", "!wip"], tags: [] }, ["heads/a/fix/x"]],
  [{ branches: ["!fix/*"], tags: ["v*"] }, ["heads/a/wip", "tags/a/v1.0"]],
  [
    { branches: ["wip"], branchName: "{branch}-{name}", dir: "p/q", tagName: "{dir}@{version}" },
    ["heads/wip-a", "tags/p/q@1.0", "tags/p/q@old"],
  ],
  [{ branches: [], tagRename: "v:a-" }, ["tags/a-1.0", "tags/old"]],
  [{ branch: "wip", tags: [] }, ["heads/a/fix/x", "heads/a/main"]],
])("refs with %j", async (keys, expected) => {
  const box = new Sandbox();
  box.repo("a", "A W:A F:A B:A wip=W fix/x=F tags/old=A").tag("v1.0", "B");
  await box.merge([{ url: "a", ...keys }]);
  expect(refNames(box.out)).toEqual([...expected, "heads/main"].sort().map((ref) => `refs/${ref}`));
  expect(fsck(box.out)).toBe("");
});

test.each([
  [{ tagName: "{tag}" }, "A tags/v1=A", /tag "v1" of a and tag "v1" of b would both be.*\{name\}\/\{tag\}/s],
  [{ tagName: "{tag}" }, "A tags/v1/x=A", /cannot also be a folder/],
  [{ branchName: "{branch}" }, "A B:A other=B main=A", /branch "other" of a and branch "other" of b/],
  [{ tagName: "a b/{tag}" }, "A", /not a valid ref name/],
  [{ branchName: "main/{name}/{branch}" }, "A", /the default branch/],
])("ref names that cannot be: %j with %s", async (defaults, graph, message) => {
  const box = new Sandbox();
  box.repo("a", graph);
  box.repo("b", "x tags/v1=x other=x");
  expect(await failure(box.merge({ repos: ["a", "b"], defaults }))).toMatchObject({
    code: "refs",
    message: expect.stringMatching(message),
  });
  expect(box.list()).toEqual(["a", "b", "config.json"]);
});

describe("names that differ only by case", () => {
  let report;
  const box = Sandbox.shared(async () => {
    box.repo("a", "A tags/v1=A");
    box.repo("b", "x tags/V1=x");
    report = await box.merge({ repos: ["a", { url: "b", dir: "A" }], defaults: { tagName: "{tag}" }, bare: true });
  });

  test("both refs are made", () => {
    expect(refNames(box.out)).toEqual(["refs/heads/main", "refs/tags/V1", "refs/tags/v1"]);
  });

  test("the refs and the folders each get a warning", () => {
    expect(warnings(report, "case")).toEqual([
      expect.stringMatching(/refs.*macOS and Windows/),
      expect.stringMatching(/folders a, A/),
    ]);
  });
});
