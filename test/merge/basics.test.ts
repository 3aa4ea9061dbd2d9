import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { commitFiles, fsck, git, gitBytes, lines, paths, refNames, show, subjects, timeline } from "../helpers/git.js";
import { person } from "../helpers/repo.js";
import { expectRules } from "../helpers/rules.js";
import { failure, Sandbox, warnings } from "../helpers/sandbox.js";

test.each([
  ["by date", "A@1 B@3 C@5", "x@2 y@4", "A x B y C"],
  ["ties by the order of repos", "A@1 B@2", "x@1 y@2", "A x B y"],
  ["a clock in 2099", "A@1 B@690000 C@5 D@7", "x@2 y@6", "A B x C y D"],
  ["a clock in 1970", "A@3 B@-444000 C@7", "x@1 y@5", "x A B y C"],
  ["merges", "A@1 S@2 B@4:A M@6:B,S", "x@3 y@5", "A x B y M"],
])("the timeline: %s", async (_, a, b, expected) => {
  const box = new Sandbox();
  box.repo("a", a);
  box.repo("b", b);
  await box.merge(["a", "b"]);
  expect(timeline(box.out)).toBe(expected);
  expectRules(box, ["a", "b"]);
});

test("orderBy, defaultBranch and bare", async () => {
  const box = new Sandbox();
  box.repo("a").commit("A", { a: "1" }, { hour: 1, author: person(9) });
  box.repo("b", "x@5");
  await box.merge({ repos: ["a", "b"], orderBy: "author", defaultBranch: "trunk", bare: true });
  expect(timeline(box.out, "HEAD")).toBe("x A");
  expect(git(box.out, "symbolic-ref", "HEAD")).toBe("refs/heads/trunk");
  expect(git(box.out, "rev-parse", "--is-bare-repository")).toBe("true");
});

test("log and blame agree with the source, and a branch that merged its mainline back undoes nothing", async () => {
  const box = new Sandbox();
  const a = box.repo("a").commit("A", { f: "1\n" }, { hour: 1 }).commit("B", { f: "1\n2\n" }, { hour: 5 });
  a.graph("S@2:A T@6:S,B open=T main=B").commit("U", { f: "1\n2\n3\n" }, { ref: "open", parents: ["T"] });
  box.repo("b").commit("x", { g: "old" }, { hour: 0 }).commit("y", { g: "new" }, { hour: 3 });
  await box.merge(["a", "b"]);
  expect(subjects(box.out, "a/open", "--", "a")).toBe(subjects(a.path, "open", "--", "."));
  const blame = (dir, ...args) =>
    lines(dir, "blame", "--line-porcelain", ...args).filter((line) => line.startsWith("summary"));
  expect(blame(box.out, "a/open", "--", "a/f")).toEqual(blame(a.path, "open", "--", "f"));
  git(box.out, "merge", "--no-ff", "a/open");
  expect([show(box.out, "main:b/g"), show(box.out, "main:a/f")]).toEqual(["new", "1\n2\n3\n"]);
});

test("a folder's name is just a name", async () => {
  const box = new Sandbox();
  box.repo("-a $(b)", "A");
  const dir = 'a&b $x/ü 1/"q"';
  await box.merge({ repos: [{ url: "-a $(b)", name: "-n", dir }], output: "out: 'x\"" });
  expect(paths(box.path("out: 'x\""))).toEqual([`${dir}/A`]);
  expect(git(box.path("out: 'x\""), "status", "--porcelain")).toBe("");
});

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

test("the maps and the report", async () => {
  const box = new Sandbox();
  const a = box.repo("a", "A B").tag("v1", "A");
  const report = await box.merge(["a"]);
  const read = (file) => readFileSync(`${box.out}/.git/merge-repos/${file}`, "utf8");
  const [first, tip, tag] = lines(box.out, "rev-parse", "main~", "main", "a/v1");
  expect(read("commit-map/a")).toBe(`old new\n${a.ids.A} ${first}\n${a.ids.B} ${tip}\n`);
  expect(read("ref-map/a")).toBe(`old new ref\n${a.ids.B} ${tip} refs/heads/main\n${a.ids.v1} ${tag} refs/tags/a/v1\n`);
  expect(JSON.parse(read("report.json"))).toEqual(report);
  expect(report).toMatchObject({
    ok: true,
    status: "merged",
    head: tip,
    commits: 2,
    branches: 1,
    tags: 1,
    warnings: [],
  });
  expect(git(box.out, "remote")).toBe("");
  expect(existsSync(`${box.out}/.git/objects/info/alternates`)).toBe(false);
  expect(box.list()).toEqual(["a", "config.json", "monorepo"]);
});

test("a local clone gives its own branches, and origin's where it has none of that name", async () => {
  const box = new Sandbox();
  const origin = box.repo("origin", "A T:A B:A topic=T");
  const clone = box.clone(origin.path, "a");
  commitFiles(clone, "L", { local: "1" });
  origin.graph("C:B");
  git(clone, "fetch");
  const report = await box.merge(["a"]);
  expect([timeline(box.out), timeline(box.out, "a/topic")]).toEqual(["A B L", "A T"]);
  expect(warnings(report, "left-behind")).toEqual([expect.stringMatching(/1 commit .*refs\/remotes\/origin\/main/)]);
});

test("a bundle, a stream and a file URL give what the repository gives", async () => {
  const box = new Sandbox();
  const { path } = box.repo("a", "A T:A B:A topic=T").tag("v1", "B");
  git(path, "bundle", "create", box.path("a.bundle"), "--all");
  box.write({ "a.fi": gitBytes(path, ["fast-export", "--all"]) });
  const results = [];
  for (const url of ["a", "a.bundle", "a.fi", `file://${path}`]) {
    await box.merge([url], { force: true });
    results.push(git(box.out, "for-each-ref"));
  }
  expect(new Set(results).size).toBe(1);
  expect(results[0]).toContain("refs/heads/a/topic");
});

test("an output that is not empty is refused, and an empty one is used", async () => {
  const box = new Sandbox();
  box.repo("a", "A");
  box.write({ "taken/file": "mine" });
  expect(await failure(box.merge({ repos: ["a"], output: "taken" }))).toMatchObject({
    code: "output",
    message: expect.stringContaining("not empty"),
  });
  mkdirSync(box.out);
  await box.merge(["a"]);
  expect(readFileSync(`${box.out}/a/A`, "utf8")).toBe("A");
});

test("more sources than git should have packs", async () => {
  const box = new Sandbox();
  const names = Array.from({ length: 14 }, (_, index) => `r${index}`);
  for (const [index, name] of names.entries()) box.repo(name, `A${index}@${index} B${index}@${30 - index}`);
  await box.merge(names);
  expectRules(box, names);
});
