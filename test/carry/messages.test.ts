import { expect, test } from "vitest";
import { Abbreviator, packPrefixes } from "../../src/stages/write/abbreviator.js";
import { replaceIssueReferences } from "../../src/stages/filter/issue-references.js";
import { addTrailer } from "../../src/stages/filter/trailer.js";
import { lookupHashes } from "../../src/index.js";
import { git, show } from "../helpers/git.js";
import { Sandbox, warnings } from "../helpers/sandbox.js";

const messageOf = (box, rev) => show(box.out, rev).split("\n\n").slice(1).join("\n\n");

test("cited hashes become their images', on other branches and in other sources too", async () => {
  const box = new Sandbox();
  const b = box.repo("b", "x@1");
  const a = box.repo("a", "A@2 P@9:A pick=P").commit("B", { b: "1" }, { parents: ["A"], hour: 3 });
  const text = (A, P, x) =>
    `Revert ${A}\n\n(cherry picked from commit ${P.slice(0, 10)})\nSee commit ${x.slice(0, 7)}, not deadbeef, 1234567 or abc1234.\n`;
  a.commit("C", { c: "1" }, { message: text(a.ids.A, a.ids.P, b.ids.x) }).tag("v1", "C", {
    message: `Has ${a.ids.B.slice(0, 12)}\n`,
  });
  const { citations } = await box.merge(["a", "b"]);
  expect(messageOf(box, "main")).toBe(text(box.image(a, "A"), box.image(a, "P"), box.image(b, "x")));
  expect(messageOf(box, "a/v1")).toBe(`Has ${box.image(a, "B").slice(0, 12)}\n`);
  expect(citations).toEqual({
    rewritten: 4,
    left: [{ repo: "a", object: a.ids.C, word: "abc1234", reason: "unknown" }],
  });

  await box.merge({ repos: ["a", "b"], defaults: { rewriteHashes: false } }, { force: true });
  expect(messageOf(box, "main")).toBe(text(a.ids.A, a.ids.P, b.ids.x));
});

test("citations that cannot be rewritten stay, and are listed", async () => {
  const box = new Sandbox();
  const b = box.repo("b", "x@1 later@9");
  const a = box.repo("a", "A@2 gone@3");
  const message = `${a.ids.gone} ${b.ids.x} ${b.ids.later}\n`;
  a.commit("C", { c: "1" }, { message });
  const report = await box.merge([{ url: "a", exclude: ["gone"] }, "b", { url: "b", name: "fork" }]);
  expect(messageOf(box, box.image(a, "C"))).toBe(message);
  expect(report.citations.left.map(({ reason }) => reason)).toEqual(["pruned", "ambiguous", "ambiguous"]);
  expect((await box.merge(["a", "b"], { force: true })).citations.left).toMatchObject([
    { word: b.ids.later, reason: "circular" },
  ]);
  expect(warnings(report, "citations")).toHaveLength(1);
});

test("a commit that is pruned in one part of a repository is cited in the other", async () => {
  const box = new Sandbox();
  const both = box.repo("both").commit("Q", { "q/f": "1" });
  both.commit("P", { "p/f": "1" }, { message: `Needs ${both.ids.Q}\n` });
  await box.merge(["p", "q"].map((name) => ({ url: "both", name, subdirectory: name })));
  expect(messageOf(box, "main")).toBe(`Needs ${box.commitMap("q")[both.ids.Q]}\n`);
});

test("an abbreviation grows only while it is ambiguous", () => {
  const id = (start) => start.padEnd(40, "0");
  const abbreviator = new Abbreviator([packPrefixes([id("bbbbbbbb1")])]);
  for (const commit of ["aaaaaaa1", "aaaaaaa2", "bbbbbbbb2", "c"]) abbreviator.commits.add(id(commit));
  expect(["aaaaaaa1", "bbbbbbbb2", "c"].map((commit) => abbreviator.abbreviate(id(commit), 7))).toEqual([
    "aaaaaaa1",
    "bbbbbbbb2",
    "c000000",
  ]);
});

test.each([
  ["Fixes #12, (#3) and #4/#5.", "Fixes o/r#12, (o/r#3) and o/r#4/o/r#5."],
  ["x/y#12 &#12; https://e.com/a?b=#12 www.e.com/#1 a/#5 [x](#6) #fff #12ab #007", undefined],
])("issue references in %s", (message, expected = message) => {
  expect(replaceIssueReferences(message, (reference) => `o/r${reference}`)).toBe(expected);
});

test.each([
  ["Subject", "Subject\n\nT: 1\n"],
  ["fix: looks like a trailer\n", "fix: looks like a trailer\n\nT: 1\n"],
  ["S\n\nBody.\n", "S\n\nBody.\n\nT: 1\n"],
  ["S\n\nAcked-by: A\n  continued\n\n", "S\n\nAcked-by: A\n  continued\nT: 1\n"],
  ["S\n\n[a note]\nSigned-off-by: A\n", "S\n\n[a note]\nSigned-off-by: A\nT: 1\n"],
])("a trailer after %j", (message, expected) => {
  expect(addTrailer(message, "T: 1")).toBe(expected);
});

test("issueReferences, messagePrefix, originTrailer and replaceRefs", async () => {
  const box = new Sandbox();
  const a = box.repo("a").commit("A", { f: "1" }, { message: "Fixes #12\n\nSigned-off-by: Ada\n" });
  box.repo("b").commit("x", { f: "1" }, { message: "See #1 and #2\n", hour: 0 });
  const report = await box.merge({
    replaceRefs: true,
    repos: [{ url: "a", issueReferences: "o/a", messagePrefix: "[{name}] ", originTrailer: true }, "b"],
  });
  expect(messageOf(box, "main")).toBe(`[a] Fixes o/a#12\n\nSigned-off-by: Ada\nSource-Commit: a@${a.ids.A}\n`);
  expect(git(box.out, "log", "-1", "--format=%(trailers:key=Source-Commit,valueonly)")).toBe(`a@${a.ids.A}\n`);
  expect(git(box.out, "show", "-s", "--format=%s", a.ids.A)).toBe("[a] Fixes o/a#12");
  expect(report.warnings).toMatchObject([{ repo: "b", message: expect.stringContaining("2 issue references") }]);
  await box.verify();
});

test("lookup answers both ways, and says what is ambiguous, pruned or unknown", async () => {
  const box = new Sandbox();
  const a = box.repo("a", "A gone");
  const seen = new Map();
  let twins;
  for (let index = 0; !twins; index++) {
    const id = a.commit(`c${index}`, { f: `${index}` }).ids[`c${index}`];
    if (seen.has(id.slice(0, 4))) twins = id.slice(0, 4);
    seen.set(id.slice(0, 4), id);
  }
  await box.merge([{ url: "a", exclude: ["gone"] }]);
  const image = box.image(a, "A");
  const match = { repo: "a", old: a.ids.A, new: image };
  expect(
    await lookupHashes(box.file, [a.ids.A.slice(0, 8), image.toUpperCase(), a.ids.gone, twins, "0".repeat(12)]),
  ).toMatchObject([
    { status: "found", matches: [{ ...match, matched: "old" }] },
    { status: "found", matches: [{ ...match, matched: "new" }] },
    { status: "pruned", matches: [{ new: null }] },
    { status: "ambiguous" },
    { status: "unknown", matches: [] },
  ]);
  expect(await box.cli(["lookup", "config.json", a.ids.A])).toMatchObject({
    exitCode: 0,
    stdout: `a ${a.ids.A} -> ${image}`,
  });
  expect(await box.cli(["lookup", "config.json", twins])).toMatchObject({
    exitCode: 1,
    stdout: expect.stringContaining("is ambiguous"),
  });
});
