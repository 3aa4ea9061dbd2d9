import { mkdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { commitFiles, fsck, git, gitStatus, installed, paths, REAL_GIT } from "../../helpers/git.js";
import { failure, Sandbox, warnings } from "../../helpers/sandbox.js";

const hasLfs = installed("git-lfs", "version");

function lfsSource(box) {
  const dir = box.path("a");
  git(box.dir, "init", "-b", "main", dir);
  git(dir, "lfs", "install", "--local");
  git(dir, "lfs", "track", "*.bin");
  commitFiles(dir, "A", { "data.bin": "first", "secret.bin": "hidden" });
  commitFiles(dir, "B", { "data.bin": "second" });
  return dir;
}

const readData = (dir) => readFileSync(`${dir}/a/data.bin`, "utf8");

describe.runIf(hasLfs).each(["local", "remote"])("a %s source with LFS objects", (kind) => {
  let report;
  const box = Sandbox.shared(async () => {
    const dir = lfsSource(box);
    report = await box.merge([{ url: kind === "local" ? "a" : `file://${dir}`, exclude: ["secret.bin"] }]);
  });

  test("the objects of all kept history come along, and no others", () => {
    expect(report.repos[0].lfsObjects).toBe(2);
  });

  test("the work tree has the contents", () => {
    expect(readData(box.out)).toBe("second");
    expect(gitStatus(box.out)).toBe("");
  });

  describe("after an update", () => {
    beforeAll(async () => {
      commitFiles(box.path("a"), "C", { "data.bin": "third" });
      await box.update();
    });

    test("the work tree has the new contents", () => {
      expect(readData(box.out)).toBe("third");
      expect(gitStatus(box.out)).toBe("");
    });

    test("a push sends every version", async () => {
      const server = box.server();
      expect(await box.push(server)).toMatchObject({ lfsObjects: 3 });
      const clone = box.clone(`file://${server}`, "clone");
      git(clone, "lfs", "install", "--local");
      git(clone, "checkout", "main~2");
      expect(readData(clone)).toBe("first");
    });
  });
});

describe.runIf(hasLfs)("LFS objects that cannot come along", () => {
  const prepared = Sandbox.shared(lfsSource);

  function withoutObjects() {
    const box = prepared.copy();
    rmSync(box.path("a/.git/lfs/objects"), { recursive: true });
    return box;
  }

  test("a file that a rule moves away from its attribute is left to do", async () => {
    const box = prepared.copy();
    const { todo } = await box.merge([{ url: "a", rename: { "data.bin": "data.raw" } }]);
    expect(todo).toMatchObject([{ code: "lfs-attributes", paths: ["a/data.raw"] }]);
    expect(gitStatus(box.out)).toBe("");
    expect((await box.update()).todo).toEqual(todo);
  });

  test("a missing git-lfs is named, with the fix", async () => {
    const box = prepared.copy();
    box.config(["a"]);
    mkdirSync(box.path("bin"));
    symlinkSync(REAL_GIT, box.path("bin/git"));
    const { stderr } = await box.cli(undefined, { env: { PATH: box.path("bin") } });
    expect(stderr).toMatch(/git-lfs is not installed.*"lfs": false/);
  });

  test("missing objects are named, with the fix", async () => {
    const { message } = await failure(withoutObjects().merge(["a"]));
    expect(message).toMatch(/^a: 3 LFS objects are missing.*data\.bin.*git lfs fetch --all/s);
  });

  test('"lfs": false merges the pointers alone', async () => {
    const box = withoutObjects();
    await box.merge([{ url: "a", lfs: false }]);
    expect(paths(box.out)).toHaveLength(3);
    expect(readData(box.out)).toContain("oid sha256:");
  });
});

test.runIf(hasLfs).each([{}, { exclude: ["secret.bin"] }])(
  "with %j, an update brings the object of a new pointer although the attributes that named LFS are gone",
  async (rules) => {
    const box = new Sandbox();
    const dir = lfsSource(box);
    git(dir, "rm", "--cached", "data.bin", "secret.bin", ".gitattributes");
    git(dir, "commit", "-m", "C");
    await box.merge([{ url: "a", ...rules }]);
    // Git still reads the attributes in the work tree, and so stores a pointer.
    box.write({ "a/late.bin": "third" });
    git(dir, "add", "late.bin");
    git(dir, "commit", "-m", "D");
    expect((await box.update()).repos[0].lfsObjects).toBe(1);
  },
);

test.runIf(hasLfs)("a pull request that lacks an LFS object is left out until the object is there", async () => {
  const box = new Sandbox();
  const dir = lfsSource(box);
  git(dir, "checkout", "--detach");
  git(dir, "update-ref", "refs/pull/7/head", commitFiles(dir, "Fork", { "fork.bin": "fork" }));
  const [, oid] = /sha256:(\w+)/.exec(git(dir, "cat-file", "-p", "HEAD:fork.bin"));
  git(dir, "checkout", "main");
  const object = `.git/lfs/objects/${oid.slice(0, 2)}/${oid.slice(2, 4)}/${oid}`;
  rmSync(`${dir}/${object}`);

  const report = await box.merge([{ url: "a", pullRequests: [7] }]);
  expect(warnings(report, "pull-request-lfs")).toEqual([expect.stringMatching(/^Pull request 7 /)]);
  expect([readData(box.out), fsck(box.out)]).toEqual(["second", ""]);
  expect((await box.verify()).notCompared).toContainEqual(expect.stringMatching(/7.*left out/));
  expect((await box.update()).status).toBe("unchanged");

  box.write({ [`a/${object}`]: "fork" });
  await box.update();
  expect(paths(box.out, "a/pr/7")).toContain("a/fork.bin");
  expect((await box.verify()).notCompared).not.toContainEqual(expect.stringMatching(/left out/));
});
