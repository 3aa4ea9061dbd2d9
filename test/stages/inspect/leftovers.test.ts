import { describe, expect, test } from "vitest";
import { commitFiles, git, installed, show } from "../../helpers/git.js";
import { lfsOid, lfsPointer } from "../../helpers/lfs-server.js";
import { failure, Sandbox, warnings } from "../../helpers/sandbox.js";

const SECRET = "hunter2";
const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");
const remaining = (report) => report.warnings.filter(({ code }) => code === "secret-remains");

describe("a secret that replaceText cannot reach", () => {
  let a, report;
  const box = Sandbox.shared(async () => {
    const straddling = `\0${"x".repeat(6 * 1024 * 1024 - 4)}${SECRET}`;
    a = box.repo("a").commit(
      "A",
      {
        text: SECRET,
        "db.bin": `\0${SECRET}`,
        "copy.bin": `\0${SECRET}`,
        "clean.bin": "\0",
        large: straddling,
        "le.ps1": utf16(SECRET),
        "be.ps1": utf16(SECRET).swap16(),
        "umlaut.ps1": utf16("Käse€"),
        [`keys/${SECRET}/one`]: "1",
        [`keys/${SECRET}/two`]: "2",
        "a-twin": "same",
        [`z-${SECRET}`]: "same",
      },
      { message: `Set ${SECRET}\n`, author: `${SECRET} <a@x> 1 +0000` },
    );
    a.commit("B", { "db.bin": null })
      .tag("v1", "B", { message: `${SECRET}\n` })
      .ref(`try-${SECRET}`, "A");
    git(box.repo("b").commit("X", { conf: SECRET }).path, "notes", "add", "-m", SECRET, "main");
    report = await box.merge([{ url: "a", replaceText: [SECRET, "regex:Käse.+"] }, "b"]);
  });

  test.each([
    [
      "a",
      "binary or UTF-16 files",
      '"stripBlobIds"',
      () => ["a/be.ps1", "a/copy.bin", "a/db.bin", "a/large", "a/le.ps1", "a/umlaut.ps1"],
    ],
    ["a", "paths", '"rename"', () => ["a/keys/***", "a/z-***"]],
    ["a", "messages", '"replaceMessage"', () => [`commit ${a.ids.A.slice(0, 12)}`, "tag a/v1"]],
    ["a", "names or e-mail addresses", '"mailmap"', () => ["*** <a@x>"]],
    ["a", "ref names", '"branches"', () => ["a/try-***", "try-***"]],
    ["b", "text files", '"replaceText"', () => ["b/conf"]],
    ["b", "notes", '"replaceMessage"', () => [`the note on ${box.repos.b.ids.X.slice(0, 12)}`]],
  ])("is named in %s's %s, with the key that removes it", (repo, kind, key, places) => {
    const warning = remaining(report).find((each) => each.repo === repo && each.message.includes(`these ${kind}:`));
    expect(warning.paths.toSorted()).toEqual(places());
    expect(warning.message).toContain(key);
    expect(warning.message).toContain("repos[0].replaceText[0]");
  });

  test("comes with the ids that stripBlobIds needs", () => {
    expect(remaining(report)[0].blobIds).toContain(a.blob(`\0${SECRET}`));
  });

  test("is in no warning", () => {
    expect(JSON.stringify(report.warnings)).not.toContain(SECRET);
  });
});

test.runIf(installed("git-lfs", "version"))("a secret in an LFS object is named", async () => {
  const box = new Sandbox();
  const files = { ".gitattributes": "*.dat filter=lfs -text\n" };
  for (const [path, content] of Object.entries({ "dump.dat": `key=${SECRET}`, "clean.dat": "clean" })) {
    const oid = lfsOid(content);
    box.write({ [`a/lfs/objects/${oid.slice(0, 2)}/${oid.slice(2, 4)}/${oid}`]: content });
    files[path] = lfsPointer(content);
  }
  box.repo("a").commit("A", files);
  expect(remaining(await box.merge([{ url: "a", replaceText: [SECRET] }]))).toMatchObject([{ paths: ["a/dump.dat"] }]);
});

test("a rule that matches its own replacement gets no warning", async () => {
  const box = new Sandbox();
  box.repo("a").commit("A", { conf: "key=1 old", "conf.bin": "\0key=none" }, { message: "old\n" });
  const rules = ["regex:key=\\w+==>key=none", "old==>older"];
  expect((await box.merge([{ url: "a", replaceText: rules, replaceMessage: ["old==>older"] }])).warnings).toEqual([]);
});

test("a rule that an update adds is held against all that is imported", async () => {
  const box = new Sandbox();
  box.repo("a").commit("A", { "db.bin": `\0${SECRET}` });
  box.repo("b").commit("X", { conf: SECRET });
  await box.merge(["a", "b"]);
  box.config([{ url: "a", replaceText: [SECRET] }, "b"]);
  expect(remaining(await box.update()).map(({ paths }) => paths)).toEqual([["a/db.bin"], ["b/conf"]]);
  expect(warnings(await box.update(), "secret-remains")).toEqual([]);
});

test("a new rule is held against what only the output has", async () => {
  const box = new Sandbox();
  const a = box.repo("a", "A").commit("S", { draft: `a ${SECRET}` }, { ref: "topic", message: `${SECRET}\n` });
  git(a.path, "notes", "add", "-m", SECRET, "main");
  await box.merge(["a"]);
  git(a.path, "notes", "add", "-f", "-m", "harmless", "main");
  await box.update();
  commitFiles(box.out, "Mine", { mine: `my ${SECRET}` });
  a.ref("topic", null);
  git(a.path, "prune");
  box.config([{ url: "a", replaceText: [SECRET] }]);
  expect(remaining(await box.update()).map(({ paths }) => paths.toSorted())).toEqual([
    ["a/draft", `commit ${box.image(a, "S").slice(0, 12)}`, "mine", `the note on ${box.image(a, "A").slice(0, 12)}`],
  ]);
});

test.each([
  ["after a byte order mark", "regex:^key=\\w+", utf16("key=abc")],
  ["in a table of UTF-16 strings", "regex:\\bhunter2\\b", utf16("one\0hunter2\0two")],
  ["that starts with #", "#Pa55", "\0#Pa55"],
  ["in Latin-1", "Käse", Buffer.from("Käse", "latin1")],
])("a secret %s is named", async (_, rule, content) => {
  const box = new Sandbox();
  box.repo("a").commit("A", { file: content });
  expect(remaining(await box.merge([{ url: "a", replaceText: [rule] }]))).toMatchObject([{ paths: ["a/file"] }]);
});

test("a secret that the source's URL brings into the root .gitmodules is named", async () => {
  const box = new Sandbox();
  const files = { ".gitmodules": '[submodule "s"]\npath = s\nurl = ../s\n', s: ["160000", "1".repeat(40)] };
  git(box.repo("a").commit("A", files).path, "config", "remote.origin.url", `https://${SECRET}.example/a`);
  expect(remaining(await box.merge([{ url: "a", replaceText: [SECRET] }]))).toMatchObject([{ paths: ["a/s"] }]);
});

test("replaceText leaves an LFS pointer whole, but not a file that only starts like one", async () => {
  const box = new Sandbox();
  const pointer = lfsPointer("content");
  box.repo("a").commit("A", { pointer, other: `${pointer}more` });
  const report = await box.merge([{ url: "a", lfs: false, replaceText: ["regex:[0-9a-f]{64}"] }]);
  expect(show(box.out, "main:a/pointer")).toBe(pointer);
  expect(show(box.out, "main:a/other")).toContain("***REMOVED***");
  expect(remaining(report)).toEqual([]);
  await box.verify();
});

describe("a secret in a name", () => {
  const rules = { replaceText: ["regex:hunter\\d.*", "old==>new"] };

  test("is in no other warning, nor in the checklist, and their words stay whole", async () => {
    const box = new Sandbox();
    const a = box.repo("a").commit("A", { gone: "1" });
    a.ref(`try-${SECRET}`, "A").commit("B", {
      [`${SECRET}/.gitlab-ci.yml`]: "x",
      [`${SECRET}/F`]: "1",
      [`${SECRET}/f`]: "2",
    });
    const report = await box.merge([{ url: "a", ...rules, exclude: ["gone", `x/${SECRET}`] }]);
    expect(JSON.stringify([report.warnings, report.todo])).not.toContain(SECRET);
    expect(warnings(report, "ref-dropped")).toEqual([
      "These refs were dropped, because the filters removed what they pointed at: try-***.",
    ]);
    expect(warnings(report, "unused-rule")).toContain('repos[0].exclude[1] "x/***" matched nothing.');
  });

  test("a rule that matches part of a word leaves the advice whole", async () => {
    const box = new Sandbox();
    box.repo("a").commit("A", { file: "\0ers" });
    const [message] = warnings(await box.merge([{ url: "a", replaceText: ["ers"] }]), "secret-remains");
    expect(message).not.toContain("***");
    expect(message).toContain("versions");
  });

  test("is not in the error about two files that clash", async () => {
    const box = new Sandbox();
    box.repo("a").commit("A", { [`x/${SECRET}`]: "1", [`y/${SECRET}`]: "2" });
    const { message } = await failure(box.merge([{ url: "a", ...rules, rename: { x: "y" } }]));
    expect(message).toMatch(/"y\/\*\*\*" .* Exclude or rename one of them\.$/);
    expect(message).not.toContain(SECRET);
  });
});
