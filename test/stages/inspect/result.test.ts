import { describe, expect, test } from "vitest";
import { commitFiles, git, paths, show } from "../../helpers/git.js";
import { Sandbox, shapes, warnings } from "../../helpers/sandbox.js";

const found = (report, code) =>
  report.warnings.filter((warning) => warning.code === code).map(({ repo, paths }) => [repo, ...paths]);

describe("attributes above a source's folder", () => {
  let report;
  const box = Sandbox.shared(async () => {
    box.repo("top").commit("T", { ".gitattributes": "*.png binary\n*.cmd text\n/own.txt text\n", "own.png": "1" });
    box.repo("web").commit("W", {
      ".gitattributes": "same.cmd text\n",
      "same.cmd": "1",
      "run.cmd": "1",
      "img/a.png": "1",
      "own.txt": "1",
    });
    report = await box.merge([{ url: "top", dir: "." }, "web"]);
  });

  test("the files that they change are named", () => {
    expect(found(report, "outer-attributes")).toEqual([["web", "web/img/a.png", "web/run.cmd"]]);
  });

  test("an update names only its own", async () => {
    const copy = box.copy();
    copy.repos.web.commit("X", { "new.cmd": "1" });
    expect(found(await copy.update(), "outer-attributes")).toEqual([["web", "web/new.cmd"]]);
  });

  test("the line that the warning gives undoes them", async () => {
    const copy = box.copy();
    const [, line] = /make "(.*)" the first line of web\/.gitattributes/.exec(warnings(report, "outer-attributes")[0]);
    copy.repos.web.commit("X", { ".gitattributes": `${line}\nsame.cmd text\n` });
    expect(found(await copy.merge(undefined, { force: true }), "outer-attributes")).toEqual([]);
  });
});

test.each(shapes("interleave"))(
  "in %s, an absorbed submodule is named where its files are not the pinned ones",
  async (history) => {
    const box = new Sandbox();
    const lib = box.repo("lib", "L1@1 L2@3");
    const pin = (commit) => ({ lib: ["160000", lib.ids[commit]] });
    const app = box.repo("app").commit("A", pin("L1"), { hour: 2 }).ref("tags/then", "A");
    app.commit("B", { b: "1" }, { hour: 4 }).tag("late", "B");
    const report = await box.merge({ history, repos: [{ url: "app", dir: "." }, "lib"] });
    const tags = { interleave: ["app/late"], linear: ["app/late"], merge: ["app/late", "app/then"], subtree: [] }[
      history
    ];
    expect(found(report, "submodule-pin")).toEqual([
      ["app", ...["main", ...tags].map((name) => `${name} (pins ${lib.ids.L1.slice(0, 12)})`)],
    ]);
    app.commit("C", pin("L2"));
    expect(found(await box.update(), "submodule-pin")).toEqual([]);
  },
);

describe("a folder that git subtree added", () => {
  const box = Sandbox.shared(() => {
    for (const name of ["lib", "api"]) {
      git(box.dir, "init", "-b", "main", name);
      commitFiles(box.path(name), name, { [name]: "1" });
    }
    for (const prefix of ["vendor/lib", "vendor/gone"])
      git(box.path("api"), "subtree", "add", `--prefix=${prefix}`, box.path("lib"), "main", "--squash");
    git(box.path("api"), "rm", "-r", "vendor/gone");
    git(box.path("api"), "commit", "-m", "Remove");
  });
  const pull = (copy, prefix) => {
    commitFiles(copy.path("lib"), "next", { lib: "2" });
    git(copy.out, "subtree", "pull", `--prefix=${prefix}`, copy.path("lib"), "main", "--squash", "-m", "Pull");
    return show(copy.out, `main:${prefix}/lib`);
  };

  test("is named, and can be pulled after the steps that the warning gives", async () => {
    const copy = box.copy();
    expect(found(await copy.merge(["api"]), "vendored-subtree")).toEqual([["api", "api/vendor/lib"]]);
    git(copy.out, "rm", "-r", "api/vendor/lib");
    git(copy.out, "commit", "-m", "Remove");
    git(copy.out, "subtree", "add", "--squash", "--prefix=api/vendor/lib", copy.path("lib"), "main");
    expect(pull(copy, "api/vendor/lib")).toBe("2");
  });

  test.each([
    ["a rename moves it", { repos: [{ url: "api", dir: ".", rename: { vendor: "third" } }] }, "third/lib"],
    ["linear history folds its squash", { history: "linear", repos: [{ url: "api", dir: "." }] }, "vendor/lib"],
  ])("is named at the root too, if %s", async (_, config, path) => {
    expect(found(await box.copy().merge(config), "vendored-subtree")).toEqual([["api", path]]);
  });

  test("is not named if its source is at the root, where it can still be pulled", async () => {
    const copy = box.copy();
    expect(found(await copy.merge([{ url: "api", dir: "." }]), "vendored-subtree")).toEqual([]);
    expect(pull(copy, "vendor/lib")).toBe("2");
  });
});

test("names that Windows or a disk that ignores case cannot check out are named", async () => {
  const box = new Sandbox();
  const names = [
    "aux.c",
    "lib/NUL/x",
    "what?",
    "dot.",
    "auxiliary.c",
    "com10",
    "File",
    "file",
    "Docs/a",
    "docs/b",
    "e\u0301",
    "\u00e9",
  ];
  const a = box.repo("a").commit("A", Object.fromEntries(names.map((name) => [name, "1"])));
  expect(found(await box.merge({ bare: true, repos: ["a"] }), "unportable-name")).toEqual([
    ["a", "a/aux.c", "a/dot.", "a/lib/NUL/x", "a/what?"],
    ["a", "a/Docs", "a/docs", "a/File", "a/file", "a/e\u0301", "a/\u00e9"],
  ]);
  a.commit("B", { COM10: "1" });
  expect(found(await box.update(), "unportable-name")).toEqual([["a", "a/COM10", "a/com10"]]);
});

test("in subtree, an open branch is named with the option that merges it into its folder", async () => {
  const box = new Sandbox();
  box.repo("a", "A fix B:A topic=fix tags/v1=A");
  const report = await box.merge({ history: "subtree", repos: [{ url: "a", dir: "libs/a" }] });
  expect(found(report, "subtree-branches")).toEqual([["a", "a/topic"]]);
  git(box.out, "merge", /git merge (\S+)/.exec(warnings(report, "subtree-branches")[0])[1], "-m", "Merge", "a/topic");
  expect(paths(box.out)).toEqual(["libs/a/A", "libs/a/B", "libs/a/fix"]);
});
