import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { allObjects, fsck, git, lines, paths, refNames, show, subjects, timeline } from "../helpers/git.js";
import { failure, Sandbox, warnings } from "../helpers/sandbox.js";

test("what was filtered out is in no object, note, state or report", async () => {
  const box = new Sandbox();
  const secret = "s3cr3t";
  const a = box
    .repo("a")
    .commit(
      "A",
      { conf: `key=${secret}`, [`${secret}.pem`]: "pem", big: `\0${secret}`.repeat(500) },
      { message: `Set ${secret}\n`, author: `${secret}<x@x> 1 +0000` },
    );
  a.commit("B", { conf: "none" }).tag("v1", "A", { message: `${secret}\n` });
  a.tag("blob", a.blob(`only ${secret}`), { type: "blob" }).tag("tree", a.tree({ [`${secret}.pem`]: "x", t: secret }), {
    type: "tree",
  });
  a.ref("tags/pem", a.blob("pem"));
  git(a.path, "notes", "add", "-m", secret, "main");
  box.write({ mailmap: "X <x@x>\n" });
  const rules = {
    exclude: [`${secret}.pem`],
    replaceText: [secret],
    replaceMessage: [secret],
    stripBlobsBiggerThan: "1K",
    mailmap: "mailmap",
  };
  const { stdout, stderr } = await box.cli([
    box.config([{ url: "a", ...rules }]),
    "--verbose",
    "--report",
    "report.html",
  ]);
  a.commit("C", { conf: `again ${secret}` });
  await box.update();

  const files = readdirSync(box.dir, { recursive: true, withFileTypes: true }).filter(
    (entry) => entry.isFile() && (entry.parentPath.includes("monorepo") || entry.name === "report.html"),
  );
  const everything = [
    allObjects(box.out),
    stdout,
    stderr,
    ...files.map((entry) => readFileSync(`${entry.parentPath}/${entry.name}`, "latin1")),
  ];
  expect(everything.filter((text) => text.includes(secret))).toEqual([]);
  expect([show(box.out, "main:a/conf"), paths(box.out, "a/tree"), fsck(box.out)]).toEqual([
    "again ***REMOVED***",
    ["t"],
    "",
  ]);
  expect(refNames(box.out)).not.toContain("refs/tags/a/pem");
  expect((await box.verify()).notCompared.join("\n")).toMatch(/messages.*\n.*names.*\n(.*\n)*.*contents of files/);
});

test.each([
  ["different files", { "y/f": "2" }, /"x\/f" and "y\/f" would both land on "f"/],
  ["a file and a folder", { "y/f/g": "2" }, /"y\/f\/g" and "x\/f" would both land on "f"/],
])("%s on one path are an error that names both and the commit", async (_, files, message) => {
  const box = new Sandbox();
  const a = box.repo("a").commit("A", { "x/f": "1" }).commit("B", files);
  const error = await failure(box.merge([{ url: "a", rename: { "x/": "", "y/": "" } }]));
  expect(error.message).toMatch(message);
  expect(error.message).toContain(a.ids.B);
});

test("equal files may share a path, which lasts until both are gone", async () => {
  const box = new Sandbox();
  box
    .repo("a")
    .commit("A", { "x/f": "1", k: "1" })
    .commit("B", { "y/f": "1", k: "2" })
    .commit("C", { "x/f": null, k: "3" })
    .commit("D", { "y/f": null });
  await box.merge([{ url: "a", rename: { "x/": "", "y/": "" } }]);
  expect([paths(box.out, "main~"), paths(box.out)]).toEqual([["a/f", "a/k"], ["a/k"]]);
});

test("a rule that matched nothing gets a warning, which does not repeat a secret", async () => {
  const box = new Sandbox();
  box.repo("a").commit("A", { "lib/f": "1", "lib/g": "1", "lib/h": "1" });
  const report = await box.merge([
    {
      url: "a",
      subdirectory: "lib",
      exclude: ["lib/g", "h", "typo"],
      rename: { old: "new" },
      replaceText: ["hunter2"],
    },
  ]);
  expect(paths(box.out)).toEqual(["a/f"]);
  expect(warnings(report, "unused-rule")).toEqual([
    'repos[0].exclude[2] "typo" matched nothing.',
    'repos[0].rename["old"] matched nothing.',
    "repos[0].replaceText[0] matched nothing.",
  ]);
});

test("a line of spaces is no rule, and a file with no rule gets a warning", async () => {
  const box = new Sandbox();
  box.repo("a").commit("A", { f: "a  b" });
  box.write({ expressions: "  \n" });
  const report = await box.merge([{ url: "a", replaceText: "expressions" }]);
  expect(show(box.out, "main:a/f")).toBe("a  b");
  expect(warnings(report, "unused-rule")).toEqual([expect.stringContaining("repos[0].replaceText is an empty file")]);
});

test("a ref with no kept ancestor is dropped with a warning, and filters that leave nothing are an error", async () => {
  const box = new Sandbox();
  box.repo("a", "A B tags/early=A");
  expect(warnings(await box.merge([{ url: "a", include: ["B"] }]), "ref-dropped")).toEqual([
    expect.stringContaining("early"),
  ]);
  expect((await failure(box.merge([{ url: "a", include: ["none"] }], { force: true }))).message).toMatch(
    /leave no commit/,
  );
});

test("followRenames gives a file its final path, through branches, and leaves it where that was taken", async () => {
  const box = new Sandbox();
  const body = (word) => `${word}\n`.repeat(30);
  const a = box.repo("a").commit("A", { old: body("one"), first: body("two"), taken: body("three") });
  a.commit("Edit", { old: `${body("one")}x` })
    .commit("Move", { old: null, middle: `${body("one")}x` })
    .commit("Free", { taken: null }, { parents: ["A"] });
  a.commit("M", { old: null, taken: null }, { parents: ["Free", "Move"] }).commit("Again", {
    middle: null,
    "src/new": `${body("one")}xy`,
  });
  a.commit("Take", { first: null, taken: body("two") }).commit("Reuse", { old: "another file" });
  const report = await box.merge([{ url: "a", followRenames: true }]);
  expect(subjects(box.out, "main", "--", "a/src/new")).toBe("A Edit Again");
  expect([paths(box.out, box.image(a, "A")), paths(box.out)]).toEqual([
    ["a/first", "a/src/new", "a/taken"],
    ["a/old", "a/src/new", "a/taken"],
  ]);
  expect(warnings(report, "rename-not-followed")).toEqual([expect.stringMatching(/^"first" stays.*"taken" is taken/)]);

  a.commit("Later", { "src/new": null, last: `${body("one")}xy` });
  await box.update();
  expect(paths(box.out)).toEqual(["a/last", "a/old", "a/taken"]);
  await box.verify();
});

test("followRenames gives the past of a file that was split to the path that it had first", async () => {
  const box = new Sandbox();
  const body = "line\n".repeat(30);
  const a = box.repo("a").commit("A", { old: body }).commit("Move", { old: null, app: body });
  a.commit("Split", { app: null, core: body }).commit("M", { app: `${body}x` }, { parents: ["Move", "Split"] });
  await box.merge([{ url: "a", followRenames: true }]);
  expect(paths(box.out, box.image(a, "A"))).toEqual(["a/app"]);
});

test("a tag that a hook drops takes along the commits that only it reached", async () => {
  const box = new Sandbox();
  box.repo("a", "A S main=A").tag("v1", "S");
  await box.merge(["a"], { hooks: { tag: () => null } });
  expect([subjects(box.out, "--branches", "--tags"), fsck(box.out), (await box.verify()).commits]).toEqual([
    "A",
    "",
    1,
  ]);
});

test("the source's own mailmap is matched as git matches it, in all its forms", async () => {
  const box = new Sandbox();
  const a = box.repo("a");
  const mailmap = "One <1@x>\n<new2@x> <2@x>\nThree <new3@x> <3@X>\nFour <new4@x> old <4@x> # comment\n";
  for (const who of ["a <1@x>", "b <2@x>", "c <3@x>", "OLD <4@x>", "other <4@x>"])
    a.commit(who, { ".mailmap": mailmap, f: who }, { author: `${who} 1 +0000` });
  await box.merge([{ url: "a", mailmap: true }]);
  expect(lines(box.out, "log", "--format=%an <%ae>")).toEqual(lines(a.path, "log", "--format=%aN <%aE>"));
});

test("a large binary file is left alone, and a large text file is not", async () => {
  const box = new Sandbox();
  const filler = "x".repeat(9 * 1024 * 1024);
  const a = box.repo("a").commit("A", { binary: `\0${filler}old`, text: `${filler}old` });
  await box.merge([{ url: "a", replaceText: ["old==>new"] }]);
  expect(lines(box.out, "rev-parse", "main:a/binary", "main:a/text")).toEqual([
    a.blob(`\0${filler}old`),
    a.blob(`${filler}new`),
  ]);
});

test("hooks change and drop what they get, and each blob is seen once", async () => {
  const box = new Sandbox();
  box
    .repo("a")
    .commit("A", { f: "x", twin: "x", "drop.me": "1", key: "private" })
    .commit("wip", { g: "y" })
    .commit("B", { f: "z" })
    .ref("gone", "A")
    .tag("v1", "A")
    .tag("v2", "B");
  box.write({
    "hooks.mjs": `
      export const filename = (path) => (path.endsWith(".me") ? null : path + ".txt");
      export const message = async (text, { repo }) => repo + ": " + text;
      export const name = (text) => text.toUpperCase();
      export const email = (text) => text.replace("example.com", "example.org");
      export const refname = (ref) => (ref.endsWith("gone") ? null : ref + "-x");
      export const commit = ({ message }) => (message.includes("wip") ? null : undefined);
      export function tag(value) { if (value.name.includes("v2")) return null; value.message = "Tagged\\n"; }`,
  });
  const seen = [];
  const blob = ({ id, data }) => (
    seen.push(`${data}`),
    `${data}` === "private" ? null : { id, data: Buffer.from(`${data}!`) }
  );
  await box.merge([{ url: "a", hooks: "hooks.mjs" }], { hooks: { blob } });
  expect(lines(box.out, "log", "--format=%s|%an <%ce>")).toEqual([
    "a: B|ADA <ada@example.org>",
    "a: A|ADA <ada@example.org>",
  ]);
  expect([paths(box.out), show(box.out, "main:a/g.txt"), seen.sort()]).toEqual([
    ["a/f.txt", "a/g.txt", "a/twin.txt"],
    "y!",
    ["private", "x", "y", "z"],
  ]);
  expect([refNames(box.out), fsck(box.out)]).toEqual([["refs/heads/main", "refs/tags/a/v1-x"], ""]);
  expect(show(box.out, "a/v1-x")).toMatch(/tagger ADA.*\n\nTagged\n$/);
  expect((await box.verify()).notCompared.length).toBeGreaterThan(3);
});

test.each([
  ["message", () => Promise.reject(new Error("boom")), /the message hook failed at commit ID: boom/],
  ["filename", () => 5, /the filename hook failed at "A" in commit ID/],
  ["filename", () => "../x", /in commit ID would become "..\/x"/],
  ["name", () => "a\nb", /a hook gave .* at commit ID/],
])("a bad %s hook fails the run", async (name, hook, message) => {
  const box = new Sandbox();
  const a = box.repo("a", "A");
  expect((await failure(box.merge(["a"], { hooks: { [name]: hook } }))).message.replace(a.ids.A, "ID")).toMatch(
    message,
  );
  expect(box.list()).toEqual(["a", "config.json"]);
});

test("a hook that never answers fails the run", async () => {
  const box = new Sandbox();
  box.repo("a", "A");
  box.write({ "hooks.mjs": "export const message = () => new Promise(() => {});" });
  const { exitCode, stderr } = await box.cli([box.config([{ url: "a", hooks: "hooks.mjs" }])]);
  expect([exitCode, stderr, box.list()]).toEqual([
    1,
    expect.stringMatching(/message hook failed.*never settled/),
    ["a", "config.json", "hooks.mjs"],
  ]);
});

test("a misspelt hook is refused", async () => {
  const box = new Sandbox();
  box.write({ "hooks.cjs": "module.exports = { fileName() {} };" });
  expect((await failure(box.merge([{ url: "a", hooks: "hooks.cjs" }]))).message).toMatch(/did you mean "filename"/);
});

test("the timeline interleaves what remains", async () => {
  const box = new Sandbox();
  box.repo("a", "A@1 gone@3 S@4:A M@6:gone,S");
  box.repo("b", "x@2 y@5");
  await box.merge([{ url: "a", exclude: ["gone", "M"] }, "b"]);
  expect(timeline(box.out)).toBe("A x S y");
});
