import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { commitFiles, git, gitBytes } from "../helpers/git.js";
import { ROOT, Sandbox } from "../helpers/sandbox.js";

describe("the sample of format 1", () => {
  const prepared = Sandbox.shared((box) => {
    for (const [name, stream] of Object.entries({ api: "api", web: "web", monorepo: "state-v1" }))
      gitBytes(box.repo(name).path, ["fast-import", "--quiet"], readFileSync(join(ROOT, `fixtures/${stream}.fi`)));
    box.config([
      { url: "api", issueReferences: "example/api" },
      { url: "web", exclude: ["search.html"] },
    ]);
  });

  test("verifies", async () => {
    expect(await prepared.verify()).toMatchObject({ commits: 10, refs: 4 });
  });

  test("has nothing to update", async () => {
    expect((await prepared.copy().update()).status).toBe("unchanged");
  });

  test("takes a new commit", async () => {
    const box = prepared.copy();
    const work = box.clone("api", "work");
    commitFiles(work, "Later", { later: "1" });
    git(work, "push");
    expect(await box.update()).toMatchObject({ status: "updated", commits: 1 });
    expect((await box.verify()).commits).toBe(11);
  });
});
