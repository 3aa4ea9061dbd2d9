import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { exportRepos } from "../../../src/index.js";
import { lfsObjectPath } from "../../../src/lib/lfs/store.js";
import { allObjects, commitFiles, git, gitStatus, installed, paths, show, subjects } from "../../helpers/git.js";
import { lfsOid, lfsPointer } from "../../helpers/lfs-server.js";
import { failure, Sandbox, warnings } from "../../helpers/sandbox.js";

const big = (fill) => `${fill} `.repeat(1000);
const LIMIT = { url: "a", lfsBiggerThan: "1K" };

/** Each commit must check out with its real files, and git must see no change even when it reads them all again. */
function expectClean(dir, commits) {
  for (const commit of commits) {
    git(dir, "checkout", "-f", commit);
    git(dir, "add", "--renormalize", ".");
    expect(gitStatus(dir)).toBe("");
  }
  git(dir, "checkout", "main");
}

describe.runIf(installed("git-lfs", "version"))("moving files to LFS", () => {
  test("gives the pointers of git lfs migrate, for a path that is too large in any commit", async () => {
    const box = new Sandbox();
    const a = box.repo("a").commit("A", { text: "text" }).commit("B", { data: "small", empty: "" });
    a.commit("C", { data: big("large"), tool: ["100755", big("tool")] }).commit("D", { data: null, tool: null });
    const report = await box.merge([LIMIT]);
    box.clone(a.path, "peer");
    git(box.path("peer"), "lfs", "migrate", "import", "--everything", "--include=data,tool");
    for (const name of ["main^:data", "main^^:data", "main^:tool"])
      expect(git(box.out, "rev-parse", name.replace(":", ":a/"))).toBe(git(box.path("peer"), "rev-parse", name));
    expect([paths(box.out, "main~3"), paths(box.out)]).toEqual([["a/text"], ["a/empty", "a/text"]]);
    expect(report.repos[0].lfsObjects).toBe(3);
    expect(allObjects(box.out)).not.toContain("large large");
    expectClean(box.out, ["main^", "main^^"]);
    await box.verify();
  });

  test("takes any file name, and no neighbour's", async () => {
    const box = new Sandbox();
    const names = [
      "with space",
      "st*r",
      "[x]",
      "q?",
      "#hash",
      "!bang",
      'quo"te',
      "back\\slash",
      "new\nline",
      "tab\there",
      "ümlaut",
      "dir x/y",
    ];
    const neighbours = { star: "s", x: "x", qq: "q", "deep/with space": "d" };
    box.repo("a").commit("A", {
      ...Object.fromEntries(names.map((name) => [name, big(name)])),
      ...neighbours,
      ".gitattributes": "* text=auto",
    });
    await box.merge([LIMIT]);
    for (const name of names)
      expect([show(box.out, `main:a/${name}`), readFileSync(join(box.out, "a", name), "utf8")]).toEqual([
        lfsPointer(big(name)),
        big(name),
      ]);
    expect(show(box.out, "main:a/.gitattributes")).toMatch(/^\* text=auto\n/);
    expectClean(box.out, ["main"]);
    await box.verify();
  });

  test("leaves pointers, links and attribute files alone, and comes after the other rules", async () => {
    const box = new Sandbox();
    box.write({ [lfsObjectPath("a/lfs", lfsOid("old"))]: "old" });
    box.repo("a").commit("A", {
      "src/art/.gitattributes": "old.psd filter=lfs -text\n",
      "src/art/old.psd": lfsPointer("old"),
      "src/art/link": ["120000", "new.psd"],
      "src/art/new.psd": "has hunter2",
      "src/art/notes": "notes",
    });
    const rules = { lfsPaths: ["glob:*.psd", "src/art", "typo"], rename: { "src/": "" }, replaceText: ["hunter2"] };
    expect(warnings(await box.merge([{ url: "a", ...rules }]), "unused-rule")).toEqual([
      'repos[0].lfsPaths[2] "typo" matched nothing.',
    ]);
    expect(["old.psd", "link", "new.psd", "notes"].map((name) => show(box.out, `main:a/art/${name}`))).toEqual([
      lfsPointer("old"),
      "new.psd",
      lfsPointer("has ***REMOVED***"),
      lfsPointer("notes"),
    ]);
    expect(show(box.out, "main:a/.gitattributes").match(/^\S+(?= filter)/gm)).toEqual(["*.psd", "/art/notes"]);
    expectClean(box.out, ["main"]);
    await box.verify();
  });

  test("the line for a kind of file is there before the source's first such file, and after its last", async () => {
    const box = new Sandbox();
    box.repo("a").commit("A", { text: "" }).commit("B", { "x.psd": "x" }).commit("C", { "x.psd": null });
    await box.merge([{ url: "a", lfsPaths: ["glob:*.psd"] }]);
    for (const commit of ["main^^", "main^", "main"])
      expect(show(box.out, `${commit}:a/.gitattributes`)).toContain("*.psd filter=lfs");
    await box.verify();
  });

  test("in an update, a path goes to LFS from the commit in which it crosses the limit", async () => {
    const box = new Sandbox();
    const a = box.repo("a").commit("A", { old: big("old"), data: "1" });
    await box.merge([LIMIT]);
    a.commit("B", { data: "2", old: "small" })
      .commit("C", { data: big("data") })
      .commit("D", { data: "3" });
    await box.update();
    a.commit("E", { data: "4" }).commit("Side", { data: "5" }, { parents: ["B"], ref: "side" });
    await box.update();
    const versions = ["main~3", "main~2", "main~1", "main", "a/side"].map((rev) => show(box.out, `${rev}:a/data`));
    expect(versions).toEqual(["2", lfsPointer(big("data")), lfsPointer("3"), lfsPointer("4"), "5"]);
    expect(show(box.out, "main:a/old")).toBe(lfsPointer("small"));
    await box.verify();
  });

  test("the key may be added before the update that brings a large file, and with --accept-rules after it", async () => {
    const box = new Sandbox();
    const a = box.repo("a").commit("A", { data: big("medium") });
    await box.merge(["a"]);
    a.commit("B", { huge: big("huge").repeat(10) });
    box.config([{ url: "a", lfsBiggerThan: "20K" }]);
    await box.update();
    box.config([LIMIT]);
    expect((await failure(box.update())).message).toContain("--accept-rules a");
    await box.update({ acceptRules: ["a"] });
    expect(show(box.out, "main:a/data")).toBe(lfsPointer(big("medium")));
    expect(readFileSync(join(box.out, "a/data"), "utf8")).toBe(big("medium"));
    await box.verify();
  });

  test("verify finds a pointer to other content of the same size", async () => {
    const box = new Sandbox();
    const a = box.repo("a").commit("A", { data: big("right") });
    await box.merge([LIMIT]);
    // The source's blob now reads as other text, under the same id.
    const [right, wrong] = [a.blob(big("right")), a.blob(big("wrong"))].map((id) => a.objectPath(id));
    const other = readFileSync(wrong);
    rmSync(right);
    box.write({ [right.slice(box.dir.length)]: other });
    expect((await failure(box.verify())).message).toContain('in "a/data"');
  });

  test("a file that a deeper attribute overrules is named", async () => {
    const box = new Sandbox();
    box.repo("a").commit("A", { "deep/.gitattributes": "* -filter\n", "deep/data": big("data") });
    expect(warnings(await box.merge([LIMIT]), "lfs-overruled")[0]).toContain("a/deep/data");
  });

  test("sync sends the objects, and export gives the old repository files and not pointers", async () => {
    const box = new Sandbox();
    const a = box.repo("a").commit("A", { data: big("one"), "art/x.psd": "x", ".gitattributes": "*.sh eol=lf\n" });
    box.config([{ ...LIMIT, lfsPaths: ["glob:*.psd"], exportTo: "a" }]);
    const server = box.server();
    expect((await box.sync(server)).push.lfsObjects).toBe(2);
    git(box.dir, "clone", `file://${server}`, "people");
    const people = box.path("people");
    git(people, "lfs", "install", "--local");
    git(people, "lfs", "pull");
    commitFiles(people, "Ours", {
      "a/data": big("two"),
      "a/new.psd": "new",
      "a/.gitattributes": `${show(people, "main:a/.gitattributes")}*.md text\n`,
    });
    git(people, "push");

    expect((await exportRepos(box.file, server)).error).toBeUndefined();
    expect(["data", "new.psd", ".gitattributes"].map((name) => show(a.path, `main:${name}`))).toEqual([
      big("two"),
      "new",
      "*.sh eol=lf\n*.md text\n",
    ]);
    await box.sync(server);
    expect(subjects(server, "main")).toBe("A Ours");
    await box.verify({ output: box.clone(server, "proof") });
  });
});

test("the keys need LFS objects to be carried", async () => {
  expect((await failure(new Sandbox().merge([{ ...LIMIT, lfs: false }]))).message).toContain(
    "repos[0].lfsBiggerThan: would leave pointers without their files",
  );
});
