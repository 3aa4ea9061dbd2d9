import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { commitFiles, git, gitBytes, show } from "../../helpers/git.js";
import { ROOT, Sandbox } from "../../helpers/sandbox.js";

const SOURCES = [
  { url: "api", issueReferences: "example/api" },
  { url: "web", exclude: ["search.html"] },
];

describe("the sample of format 1", () => {
  const prepared = Sandbox.shared((box) => {
    for (const [name, stream] of Object.entries({ api: "api", web: "web", monorepo: "state-v1" }))
      gitBytes(box.repo(name).path, ["fast-import", "--quiet"], readFileSync(join(ROOT, `fixtures/${stream}.fi`)));
    box.config(SOURCES);
  });

  test("verifies", async () => {
    expect(await prepared.verify()).toMatchObject({ commits: 10, refs: 4 });
  });

  test("has nothing to update", async () => {
    expect((await prepared.copy().update()).status).toBe("unchanged");
  });

  test("becomes format 2 with the next run, and keeps all that it had", async () => {
    const box = prepared.copy();
    const stateOf = () => JSON.parse(show(box.out, "refs/merge-repos/state:state.json"));
    const runFiles = () => git(box.out, "ls-tree", "refs/merge-repos/state:runs/0");
    const [{ format, runs, ...rest }, files] = [stateOf(), runFiles()];
    box.repo("new", "N");
    box.config([...SOURCES, "new"]);
    await box.update();
    const { sources, ...after } = stateOf();
    expect([format, after.format]).toEqual([1, 2]);
    expect({ ...after, sources: sources.slice(0, -1) }).toMatchObject(rest);
    expect([after.runs.slice(0, -1), runFiles()]).toEqual([runs, files]);
    await box.verify();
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
