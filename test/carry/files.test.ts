import { existsSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { combineCodeowners } from "../../src/stages/hoist/codeowners.js";
import { resolveUrl } from "../../src/submodules/root-file.js";
import { allObjects, commitFiles, fsck, git, installed, lines, paths, show, timeline, write } from "../helpers/git.js";
import { failure, Sandbox } from "../helpers/sandbox.js";

const modules = (url) => `[submodule "lib"]\n\tpath = vendor/lib\n\turl = ${url}\n`;

test("submodules of all folders work at the tip and at an old commit", async () => {
  const box = new Sandbox();
  const lib = box.repo("lib", "L1 L2");
  const link = (commit) => ({ "vendor/lib": ["160000", lib.ids[commit]] });
  const a = box.repo("a").commit("A", { ".gitmodules": modules("../lib"), ...link("L1") }, { hour: 1 });
  a.graph("S@2:A")
    .commit("B", link("L2"), { hour: 5, parents: ["A"] })
    .graph("T@6:S,B side=T main=B");
  const b = box.repo("b").commit("x", { ".gitmodules": modules(lib.path), ...link("L1") }, { hour: 3 });
  b.commit("y", { ".gitmodules": null, "vendor/lib": null, f: "1" }, { hour: 7 });
  await box.merge(["a", "b"]);

  const listed = (rev) =>
    lines(box.out, "config", "--blob", `${rev}:.gitmodules`, "--get-regexp", "path").map((row) => row.split(" ")[1]);
  expect([box.image(a, "S"), "main~1", "a/side", "main"].map(listed)).toEqual([
    ["a/vendor/lib"],
    ["a/vendor/lib", "b/vendor/lib"],
    ["a/vendor/lib", "b/vendor/lib"],
    ["a/vendor/lib"],
  ]);
  expect(show(box.out, "main:a/.gitmodules")).toBe(modules("../lib"));
  expect(fsck(box.out)).toBe("");
  const checkOut = (rev) => {
    git(box.out, "checkout", rev);
    git(box.out, "-c", "protocol.file.allow=always", "submodule", "update", "--init");
    return ["a/vendor/lib/L2", "b/vendor/lib/L1"].map((path) => existsSync(`${box.out}/${path}`));
  };
  expect([checkOut("main"), checkOut(box.image(b, "x"))]).toEqual([
    [true, false],
    [false, true],
  ]);
});

test.each([
  [{ rename: { "vendor/": "third/" } }, "interleave", ["a/third/lib"]],
  [{ subdirectory: "vendor" }, "merge", ["a/lib"]],
  [{ exclude: ["vendor"] }, "interleave", []],
])("submodules follow the rules %j", async (keys, history, expected) => {
  const box = new Sandbox();
  box.repo("a").commit("A", {
    ".gitmodules": modules("https://hunter2.example.com/lib"),
    "vendor/lib": ["160000", "1".repeat(40)],
  });
  box.repo("b", "x");
  await box.merge({ history, repos: [{ url: "a", replaceText: ["hunter2==>git"], ...keys }, "b"] });
  expect(lines(box.out, "submodule", "status").map((row) => row.split(" ")[1])).toEqual(expected);
  expect([paths(box.out).includes(".gitmodules"), allObjects(box.out).includes("hunter2")]).toEqual([
    expected.length > 0,
    false,
  ]);
});

test.each(["interleave", "subtree"])(
  "%s: a root source's .gitmodules keeps its bytes while it lists all there is",
  async (history) => {
    const box = new Sandbox();
    const text = `# A comment\n${modules("https://example.com/lib")}`;
    box.repo("a").commit("A", { ".gitmodules": text });
    box.repo("b", "x@5");
    await box.merge({ history, repos: [{ url: "a", dir: "." }, "b"] });
    expect(show(box.out, "main:.gitmodules")).toBe(text);
  },
);

test.each(["interleave", "merge"])(
  "%s: the root .gitmodules goes when a branch drops the submodule that it added",
  async (history) => {
    const box = new Sandbox();
    const a = box.repo("a", "A");
    a.commit("S", { ".gitmodules": modules("https://example.com/lib") }, { ref: "side" });
    a.commit("T", { ".gitmodules": null }, { ref: "side" });
    await box.merge({ history, repos: ["a"] });
    expect([paths(box.out, "a/side~1"), paths(box.out, "a/side")]).toEqual([
      [".gitmodules", "a/.gitmodules", "a/A"],
      ["a/A"],
    ]);
  },
);

test("a local clone's relative submodule URLs start at its origin, without credentials", async () => {
  const box = new Sandbox();
  const a = box.repo("a").commit("A", { ".gitmodules": modules("../lib.git") });
  git(a.path, "config", "remote.origin.url", "https://me:token123@example.com/team/a.git");
  await box.merge(["a"]);
  expect(show(box.out, "main:.gitmodules")).toBe(
    '[submodule "a/lib"]\n\tpath = a/vendor/lib\n\turl = https://example.com/team/lib.git\n',
  );
});

test.each([
  ["git@host:team/a.git", "../b", "git@host:team/b"],
  ["git@host:team/a.git", "../../other/b", "git@host:other/b"],
  ["https://host/team/a/", "./b", "https://host/team/a/b"],
])("%s and %s make %s", (base, url, expected) => {
  expect(resolveUrl(base, url)).toBe(expected);
});

test("notes are attached to the images, and follow in an update without losing people's", async () => {
  const box = new Sandbox();
  const [a, b] = [box.repo("a", "A@1 B@3"), box.repo("b", "x@2")];
  git(a.path, "notes", "add", "-m", "on A", a.ids.A);
  git(a.path, "notes", "--ref=review", "add", "-m", "fine", a.ids.B);
  git(b.path, "notes", "add", "-m", "on x", b.ids.x);
  box.repo("c", "p@9");
  git(box.path("c"), "notes", "add", "-m", "unwanted", "main");
  await box.merge(["a", `file://${b.path}`, { url: "c", notes: false }]);
  expect(lines(box.out, "log", "--reverse", "--format=%N")).toEqual(["on A", "on x"]);
  expect(git(box.out, "notes", "--ref=review", "show", box.image(a, "B"))).toBe("fine");

  git(a.path, "notes", "add", "-f", "-m", "corrected", a.ids.A);
  await box.update();
  git(box.out, "notes", "append", "-m", "ours", box.image(b, "x"));
  git(b.path, "notes", "add", "-f", "-m", "theirs", b.ids.x);
  await box.update();
  expect(lines(box.out, "log", "--reverse", "--format=%N")).toEqual(["corrected", "on x", "ours", "theirs"]);
  expect((await box.update()).status).toBe("unchanged");
});

test("hoisted CODEOWNERS patterns match the same files as before, and no others", async () => {
  const box = new Sandbox();
  const files = ["x.js", "docs/a.md", "src/docs/b.md", "src/y.js", "build/z", "src/build/z", "lib/deep/q"];
  const patterns = ["*", "*.js", "docs/", "/build/", "src/y.js", "**/deep", "docs/*"];
  box
    .repo("a")
    .commit("A", { ".github/CODEOWNERS": `# Owners\n${patterns.map((pattern) => `${pattern} @team\r\n`).join("")}` });
  await box.merge({ hoist: ["codeowners"], repos: [{ url: "a", dir: "my app" }] });
  const moved = show(box.out, "main:CODEOWNERS")
    .split("\n")
    .filter((line) => line.endsWith(" @team"))
    .map((line) => line.slice(0, -6));

  // Forges read the patterns as git reads .gitignore.
  git(box.dir, "init", "probe");
  write(
    box.path("probe"),
    Object.fromEntries(
      ["before", "after/my app", "after/other"].flatMap((dir) => files.map((file) => [`${dir}/${file}`, ""])),
    ),
  );
  const matching = (dir, pattern) => {
    write(box.path("probe"), { [`${dir}/.gitignore`]: pattern });
    return lines(box.path("probe", dir), "ls-files", "-z", "--others", "--ignored", "--exclude-standard").filter(
      (file) => file !== ".gitignore",
    );
  };
  expect(moved.map((pattern) => matching("after", pattern))).toEqual(
    patterns.map((pattern) => matching("before", pattern).map((file) => `my app/${file}`)),
  );
});

test("CODEOWNERS: an outer source does not own an inner one, and GitLab's sections stay apart", () => {
  const folder = (name, dir, text, inner = []) => ({ name, dir, text, inner, path: "CODEOWNERS" });
  expect(
    combineCodeowners([folder("x", "app/x", "[Docs] @d\nguide/a.md"), folder("app", "app", "* @app", ["app/x"])]),
  ).toBe("# app\n/app/ @app\n/app/x/\n\n# x\n\n[x Docs] @d\n/app/x/**/guide/a.md\n");
});

test("hoist makes one commit, blame takes its list, and an update keeps it current", async () => {
  const box = new Sandbox();
  const a = box.repo("a").commit("A", { f: "x=1\n" }).commit("Format", { f: "x = 1\n" });
  a.commit("List", { ".git-blame-ignore-revs": `# style\n${a.ids.Format}\n${"1".repeat(40)}\n`, CODEOWNERS: "* @a\n" });
  await box.merge({ repos: ["a"], hoist: ["codeowners", "blameIgnoreRevs"] });
  expect(timeline(box.out)).toBe("A Format List Combine .git-blame-ignore-revs and CODEOWNERS at the root");
  expect(git(box.out, "blame", "--ignore-revs-file=.git-blame-ignore-revs", "--porcelain", "a/f")).toContain(
    "summary A\n",
  );
  a.commit("Owners", { CODEOWNERS: "* @b\n" });
  await box.update();
  expect(show(box.out, "main:CODEOWNERS")).toContain("/a/ @b");

  commitFiles(box.out, "Ours", { CODEOWNERS: "* @us\n" });
  a.commit("Again", { CODEOWNERS: "* @c\n" });
  expect((await box.update()).warnings).toMatchObject([{ code: "hoist" }]);
  expect(show(box.out, "main:CODEOWNERS")).toBe("* @us\n");
  await box.verify();
});

test("what is left to do", async () => {
  const box = new Sandbox();
  const a = box.repo("a").commit("A", { huge: Buffer.alloc(101 * 1024 * 1024) });
  a.commit("B", {
    huge: null,
    ".github/workflows/ci.yml": "",
    "src/.travis.yml": "",
    CODEOWNERS: "",
    "go.mod": "",
    ".mailmap": "",
    ".gitattributes": "[attr]big -text\n",
  });
  const { todo } = await box.merge(["a"]);
  expect(Object.fromEntries(todo.map(({ code, paths: where }) => [code, where]))).toEqual({
    ci: ["a/.github/workflows/ci.yml"],
    "not-hoisted": ["a/CODEOWNERS"],
    "root-only": ["a/.mailmap"],
    "large-files": ["a/huge"],
    "attribute-macros": ["a/.gitattributes"],
    "go-modules": ["a/go.mod"],
  });
});

test("a large file that has moved is named by where it is now", async () => {
  const box = new Sandbox();
  const a = box.repo("a");
  const folder = a.tree({ huge: Buffer.alloc(101 * 1024 * 1024) });
  a.commit("A", {}, { tree: a.rawTree([["40000", "old", folder]]) });
  a.commit("B", {}, { tree: a.rawTree([["40000", "new", a.rawTree([["40000", "place", folder]])]]) });
  expect((await box.merge({ repos: ["a"], bare: true })).todo).toMatchObject([{ paths: ["a/new/place/huge"] }]);
});

describe.skipIf(!installed("git-lfs", "version"))("Git LFS", () => {
  function lfsSource(box) {
    const dir = box.path("a");
    git(box.dir, "init", "-b", "main", dir);
    git(dir, "lfs", "install", "--local");
    git(dir, "lfs", "track", "*.bin");
    commitFiles(dir, "A", { "data.bin": "first", "secret.bin": "hidden" });
    commitFiles(dir, "B", { "data.bin": "second" });
    return dir;
  }
  const read = (dir) => readFileSync(`${dir}/a/data.bin`, "utf8");

  test.each(["local", "remote"])(
    "the objects of all kept history come from a %s source, and go on with push",
    async (kind) => {
      const box = new Sandbox();
      const dir = lfsSource(box);
      const report = await box.merge([{ url: kind === "local" ? "a" : `file://${dir}`, exclude: ["secret.bin"] }]);
      expect([report.repos[0].lfsObjects, read(box.out), git(box.out, "status", "--porcelain")]).toEqual([
        2,
        "second",
        "",
      ]);
      commitFiles(dir, "C", { "data.bin": "third" });
      await box.update();
      expect([read(box.out), git(box.out, "status", "--porcelain")]).toEqual(["third", ""]);

      const server = box.server();
      expect(await box.push(server)).toMatchObject({ lfsObjects: 3 });
      const clone = box.clone(`file://${server}`, "clone");
      git(clone, "lfs", "install", "--local");
      git(clone, "checkout", "main~2");
      expect(read(clone)).toBe("first");
    },
  );

  test("a file that a rule moves away from its attribute stays a pointer, and is left to do", async () => {
    const box = new Sandbox();
    lfsSource(box);
    const { todo } = await box.merge([{ url: "a", rename: { "data.bin": "data.raw" } }]);
    expect([todo, git(box.out, "status", "--porcelain")]).toMatchObject([
      [{ code: "lfs-attributes", paths: ["a/data.raw"] }],
      "",
    ]);
  });

  test("missing objects and a missing git-lfs are named, with the fix", async () => {
    const box = new Sandbox();
    const dir = lfsSource(box);
    box.config(["a"]);
    box.write({ "bin/.keep": "" });
    symlinkSync(`${git(".", "--exec-path")}/git`, box.path("bin/git"));
    expect((await box.cli(undefined, { env: { PATH: box.path("bin") } })).stderr).toMatch(
      /git-lfs is not installed.*"lfs": false/,
    );

    rmSync(`${dir}/.git/lfs/objects`, { recursive: true });
    expect((await failure(box.merge())).message).toMatch(
      /^a: 3 LFS objects are missing.*data\.bin.*git lfs fetch --all/s,
    );
    await box.merge([{ url: "a", lfs: false }]);
    expect([paths(box.out).length, read(box.out)]).toEqual([3, expect.stringContaining("oid sha256:")]);
  });
});
