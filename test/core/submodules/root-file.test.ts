import { existsSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { allObjects, fsck, git, lines, paths, show } from "../../helpers/git.js";
import { Sandbox, warnings } from "../../helpers/sandbox.js";

const modules = (url) => `[submodule "lib"]\n\tpath = vendor/lib\n\turl = ${url}\n`;

describe("two sources whose submodules come, change and go", () => {
  const box = Sandbox.shared(async () => {
    const lib = box.repo("lib", "L1 L2");
    const link = (commit) => ({ "vendor/lib": ["160000", lib.ids[commit]] });
    const a = box.repo("a").commit("A", { ".gitmodules": modules("../lib"), ...link("L1") }, { hour: 1 });
    a.graph("S@2:A")
      .commit("B", link("L2"), { hour: 5, parents: ["A"] })
      .graph("T@6:S,B side=T main=B");
    const b = box.repo("b").commit("x", { ".gitmodules": modules(lib.path), ...link("L1") }, { hour: 3 });
    b.commit("y", { ".gitmodules": null, "vendor/lib": null, f: "1" }, { hour: 7 });
    await box.merge(["a", "b"]);
  });
  const listed = (rev) =>
    lines(box.out, "config", "--blob", `${rev}:.gitmodules`, "--get-regexp", "path").map((row) => row.split(" ")[1]);

  /** Which of a file in each submodule a checkout has. */
  function checkOut(rev) {
    const { out } = box.copy();
    git(out, "checkout", rev);
    git(out, "-c", "protocol.file.allow=always", "submodule", "update", "--init");
    return ["a/vendor/lib/L2", "b/vendor/lib/L1"].filter((path) => existsSync(`${out}/${path}`));
  }

  test("a side commit lists no submodule of a folder that it lacks", () => {
    expect(listed(box.image(box.repos.a, "S"))).toEqual(["a/vendor/lib"]);
  });

  test("a timeline commit lists the submodules of all folders", () => {
    expect(listed("main~1")).toEqual(["a/vendor/lib", "b/vendor/lib"]);
  });

  test("a branch that merged its mainline back lists the other folders' submodules", () => {
    expect(listed("a/side")).toEqual(["a/vendor/lib", "b/vendor/lib"]);
  });

  test("a removed submodule is no longer listed", () => {
    expect(listed("main")).toEqual(["a/vendor/lib"]);
  });

  test("a source's own .gitmodules keeps its bytes", () => {
    expect(show(box.out, "main:a/.gitmodules")).toBe(modules("../lib"));
  });

  test("git finds no fault", () => {
    expect(fsck(box.out)).toBe("");
  });

  test("the submodules check out at the tip", () => {
    expect(checkOut("main")).toEqual(["a/vendor/lib/L2"]);
  });

  test("the submodules check out at an old commit", () => {
    expect(checkOut(box.image(box.repos.b, "x"))).toEqual(["b/vendor/lib/L1"]);
  });
});

describe.each([
  [{ rename: { "vendor/": "third/" } }, "interleave", ["a/third/lib"]],
  [{ subdirectory: "vendor" }, "merge", ["a/lib"]],
  [{ exclude: ["vendor"] }, "interleave", []],
])("with the rules %j", (keys, history, expected) => {
  const box = Sandbox.shared(async () => {
    box.repo("a").commit("A", {
      ".gitmodules": modules("https://hunter2.example.com/lib"),
      "vendor/lib": ["160000", "1".repeat(40)],
    });
    box.repo("b", "x");
    await box.merge({ history, repos: [{ url: "a", replaceText: ["hunter2==>git"], ...keys }, "b"] });
  });

  test("submodules are where the rules put them", () => {
    expect(lines(box.out, "submodule", "status").map((row) => row.split(" ")[1])).toEqual(expected);
  });

  test("there is a root .gitmodules only if a submodule is left", () => {
    expect(paths(box.out).includes(".gitmodules")).toBe(expected.length > 0);
  });

  test("replaced text is gone from the URLs", () => {
    expect(allObjects(box.out)).not.toContain("hunter2");
  });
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
    expect(paths(box.out, "a/side~1")).toEqual([".gitmodules", "a/.gitmodules", "a/A"]);
    expect(paths(box.out, "a/side")).toEqual(["a/A"]);
  },
);

test.each([
  [
    "a rule that spans a key and its value",
    { replaceText: ["regex:url = .*secret-host==>url = ssh://public", "vendor==>other"] },
    {},
  ],
  [
    "the same with the file itself dropped",
    { replaceText: ["regex:url = .*secret-host==>url = ssh://public"], include: ["vendor"] },
    {},
  ],
  [
    "a blob hook",
    {},
    { blob: ({ id, data }) => ({ id, data: Buffer.from(`${data}`.replace("secret-host", "public")) }) },
  ],
])("the root file is made from the text that %s leaves, with the submodule's real path", async (_, rules, hooks) => {
  const box = new Sandbox();
  const text = '[submodule "s"]\n\tpath = vendor\n\turl = ssh://secret-host/s.git\n';
  box.repo("a").commit("A", { ".gitmodules": text, vendor: ["160000", "1".repeat(40)] });
  await box.merge([{ url: "a", ...rules }], { hooks });
  expect(show(box.out, "main:.gitmodules")).toBe('[submodule "a/s"]\n\tpath = a/vendor\n\turl = ssh://public/s.git\n');
  await box.verify();
});

test("a new URL in a commit that is pruned is named, and follows with the next commit that is kept", async () => {
  const box = new Sandbox();
  const listing = (name) => ({ ".gitmodules": modules(`https://example.com/${name}`) });
  const a = box.repo("a").commit("A", { ...listing("old"), "vendor/lib": ["160000", "1".repeat(40)] });
  const stale = async (run) => warnings(await run, "stale-submodule");
  expect(await stale(box.merge([{ url: "a", subdirectory: "vendor" }]))).toEqual([]);
  a.commit("B", { README: "1" });
  expect(await stale(box.update())).toEqual([]);
  a.commit("C", listing("new")).commit("D", { README: "2" });
  expect(await stale(box.update())).toEqual([expect.stringContaining("the earlier ones: a/lib.")]);
  expect(await stale(box.merge(undefined, { output: box.path("fresh") }))).toHaveLength(1);
  a.commit("E", { "vendor/f": "1" });
  expect(await stale(box.update())).toEqual([]);
  expect(show(box.out, "main:.gitmodules")).toContain("example.com/new");
});

test.each(["interleave", "subtree"])("with %s, a .gitmodules in an unsorted tree verifies", async (history) => {
  const box = new Sandbox();
  const a = box.repo("a");
  const tree = a.rawTree([
    ["40000", "vendor", a.tree({ lib: ["160000", "1".repeat(40)] })],
    ["100644", ".gitmodules", a.blob(modules("https://example.com/lib"))],
  ]);
  a.commit("A", {}, { tree });
  await box.merge({ repos: ["a"], history });
  expect(show(box.out, "main:.gitmodules")).toContain("path = a/vendor/lib");
  await box.verify();
});
