import { expect, test } from "vitest";
import { fsck, git, lines, paths, refNames, show, subjects, timeline } from "../helpers/git.js";
import { failure, Sandbox, warnings } from "../helpers/sandbox.js";

test("linear: a folded commit maps to the merge that absorbed it, and a ref keeps its commit as side history", async () => {
  const box = new Sandbox();
  const a = box.repo("a", "A S:A T B:A M:B,T F G N:M,G tags/side=S");
  const report = await box.merge({ repos: ["a"], history: "linear" });
  expect(subjects(box.out, "main")).toBe("A B M F G N");
  expect(box.image(a, "T")).toBe(box.image(a, "M"));
  expect(subjects(box.out, "a/side")).toBe("A S");
  expect([report.repos[0].folded, fsck(box.out)]).toEqual([1, ""]);
  await box.verify();
});

test("merge: one commit by the configured committer, dated as its newest parent", async () => {
  const box = new Sandbox();
  box.repo("a", "A@1 B@9");
  box.repo("b", "x@4");
  await box.merge({ repos: ["a", "b"], history: "merge", committer: "Bot <bot@example.com>" });
  expect(git(box.out, "log", "-1", "--format=%s|%cn <%ce>|%ct")).toBe(
    `Merge a, b|Bot <bot@example.com>|${git(box.out, "log", "-1", "--format=%ct", "main^1")}`,
  );
  expect([paths(box.out, "main^1"), paths(box.out, "main^2")]).toEqual([["a/A", "a/B"], ["b/x"]]);
});

test("subtree: hashes and signatures hold, and tags get their new names", async () => {
  const box = new Sandbox();
  const a = box
    .repo("a")
    .commit("A", { f: "1" }, { headers: "gpgsig -----BEGIN PGP SIGNATURE-----\n x\n -----END PGP SIGNATURE-----\n" })
    .tag("v1", "A");
  box.repo("b", "x");
  await box.merge({ repos: ["a", "b"], history: "subtree" });
  expect(git(box.out, "rev-parse", "a/v1^{}")).toBe(a.ids.A);
  expect(show(box.out, "main^1")).toContain("gpgsig");
  expect(show(box.out, "a/v1")).toContain("tag a/v1\n");
  expect(paths(box.out)).toEqual(["a/f", "b/x"]);
  await box.verify();
});

test.each(["interleave", "linear", "merge", "subtree"])(
  "%s: shared branches, also through an update",
  async (history) => {
    const box = new Sandbox();
    const a = box.repo("a", "A@1 D@5:A develop=D main=A");
    box.repo("b", "x@2 d@6:x r@7:x develop=d release/1=r main=x");
    box.repo("c", "p@0");
    const report = await box.merge({ repos: ["a", "b", "c"], history, sharedBranches: ["develop", "release/*"] });
    const others = history === "interleave" || history === "linear" ? ["c/p"] : [];
    expect(refNames(box.out)).toEqual(["refs/heads/develop", "refs/heads/main", "refs/heads/release/1"]);
    expect(paths(box.out, "develop")).toEqual(["a/A", "a/D", "b/d", "b/x", ...others]);
    expect(paths(box.out, "release/1")).toContain("b/r");
    expect(report.warnings).toEqual([]);

    const before = git(box.out, "rev-parse", "develop");
    a.graph("E:D develop=E main=A");
    await box.update();
    expect(paths(box.out, "develop")).toEqual(["a/A", "a/D", "a/E", "b/d", "b/x", ...others]);
    expect(git(box.out, "rev-parse", "develop^1")).toBe(before);
    await box.verify();
  },
);

test("a shared branch that would undo mainline commits gets a warning", async () => {
  const box = new Sandbox();
  box.repo("a", "A@1 D@2:A B@3:A C@4 develop=D");
  box.repo("b", "x@5 d@6 develop=d main=x");
  const report = await box.merge({ repos: ["a", "b"], sharedBranches: ["develop"] });
  expect(warnings(report, "shared-branch-behind")).toEqual([
    expect.stringMatching(/"develop" has 2 newer mainline commits of a /),
  ]);
});

test.each(["interleave", "linear", "merge", "subtree"])(
  "%s: a source at the root, and folders inside folders",
  async (history) => {
    const box = new Sandbox();
    const root = box.repo("root", "R@1 S@4 T@3:R M@8:S,T");
    const app = box.repo("app").commit("A", { "plugins/y": "y" }, { hour: 2 }).commit("B", { main: "1" }, { hour: 6 });
    box.repo("x", "p@0 q@5");
    await box.merge({ history, repos: [{ url: "x", dir: "app/plugins/x" }, "app", { url: "root", dir: "." }] });
    const expected = ["M", "R", "S", "T", "app/main", "app/plugins/x/p", "app/plugins/x/q", "app/plugins/y"];
    expect([paths(box.out), fsck(box.out)]).toEqual([expected, ""]);
    if (history === "interleave")
      expect(paths(box.out, box.image(app, "A"))).toEqual(["R", "app/plugins/x/p", "app/plugins/y"]);

    root.graph("z@9");
    app.commit("C", { main: null });
    await box.update();
    expect(paths(box.out)).toEqual([...expected.filter((path) => path !== "app/main"), "z"]);
    await box.verify();
  },
);

test.each([
  [{ "lib/x/file": "1" }, "lib/x"],
  [{ lib: "a file" }, "lib"],
])("the outer source may never have had files where the inner one goes: %j", async (files, path) => {
  const box = new Sandbox();
  const app = box
    .repo("app", "A")
    .commit("B", files)
    .commit("C", { [Object.keys(files)[0]]: null });
  box.repo("x", "p");
  const { message } = await failure(box.merge(["app", { url: "x", dir: "app/lib/x" }]));
  expect(message).toMatch(new RegExp(`^app: commit ${app.ids.B} has "${path}".*\n.*"exclude"`));
});

test.each([".", "app"])("an inner source absorbs the submodule of one at %s", async (dir) => {
  const box = new Sandbox();
  const x = box.repo("x", "p@2");
  const modules = ["x", "keep"]
    .map((name) => `[submodule "${name}"]\n\tpath = ${name}\n\turl = https://example.com/${name}\n`)
    .join("");
  box
    .repo("app")
    .commit("A", { ".gitmodules": modules, x: ["160000", x.ids.p], keep: ["160000", x.ids.p] }, { hour: 1 })
    .graph("B@3");
  await box.merge([
    { url: "app", dir },
    { url: "x", dir: `${dir}/x` },
  ]);
  const at = (path) => (dir === "." ? path : `${dir}/${path}`);
  expect(paths(box.out)).toContain(at("x/p"));
  for (const rev of ["main", "main~2"]) {
    expect(lines(box.out, "config", "--blob", `${rev}:.gitmodules`, "--get-regexp", "path")).toEqual([
      `submodule.${at("keep")}.path ${at("keep")}`,
    ]);
  }
  await box.verify();
});

test("sources that share history each get their own images", async () => {
  const box = new Sandbox();
  const both = box.repo("both").commit("A", { "x/f": "1", "y/g": "1" }).commit("B", { "y/g": "2" });
  const part = (name) => ({ url: "both", name, subdirectory: name });
  await box.merge([part("x"), part("y"), "both"]);
  expect(timeline(box.out)).toBe("A A A B B");
  expect(new Set(["x", "y", "both"].map((name) => box.commitMap(name)[both.ids.A])).size).toBe(3);
  expect(box.commitMap("x")[both.ids.B]).toBe("0".repeat(40));
  await box.verify();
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

test("names that differ only by case work, with a warning", async () => {
  const box = new Sandbox();
  box.repo("a", "A tags/v1=A");
  box.repo("b", "x tags/V1=x");
  const report = await box.merge({ repos: ["a", { url: "b", dir: "A" }], defaults: { tagName: "{tag}" }, bare: true });
  expect(refNames(box.out)).toEqual(["refs/heads/main", "refs/tags/V1", "refs/tags/v1"]);
  expect(warnings(report, "case")).toEqual([
    expect.stringMatching(/refs.*macOS and Windows/),
    expect.stringMatching(/folders a, A/),
  ]);
});
