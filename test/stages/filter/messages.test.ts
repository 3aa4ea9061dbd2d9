import { describe, expect, test } from "vitest";
import { replaceIssueReferences } from "../../../src/stages/filter/issue-references.js";
import { addTrailer } from "../../../src/stages/filter/trailer.js";
import { git, messageOf } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";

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

describe("issueReferences, messagePrefix and originTrailer", () => {
  let a, report;
  const box = Sandbox.shared(async () => {
    a = box.repo("a").commit("A", { f: "1" }, { message: "Fixes #12\n\nSigned-off-by: Ada\n" });
    box.repo("b").commit("x", { f: "1" }, { message: "See #1 and #2\n", hour: 0 });
    report = await box.merge({
      replaceRefs: true,
      repos: [{ url: "a", issueReferences: "o/a", messagePrefix: "[{name}] ", originTrailer: true }, "b"],
    });
  });

  test("all three apply to one message", () => {
    expect(messageOf(box.out, "main")).toBe(`[a] Fixes o/a#12\n\nSigned-off-by: Ada\nSource-Commit: a@${a.ids.A}\n`);
  });

  test("git reads the trailer", () => {
    expect(git(box.out, "log", "-1", "--format=%(trailers:key=Source-Commit,valueonly)")).toBe(`a@${a.ids.A}\n`);
  });

  test("with replaceRefs, git shows the new message for the old hash", () => {
    expect(git(box.out, "show", "-s", "--format=%s", a.ids.A)).toBe("[a] Fixes o/a#12");
  });

  test("a source without issueReferences gets a warning that counts its references", () => {
    expect(report.warnings).toMatchObject([{ repo: "b", message: expect.stringContaining("(2 references)") }]);
  });

  test("the output verifies", () => box.verify());
});

test("a filtered update counts the issue references of its new commits only", async () => {
  const box = new Sandbox();
  const a = box.repo("a").commit("A", { f: "1", log: "1" }, { message: "Fixes #1 and #2\n" });
  await box.merge([{ url: "a", exclude: ["log"] }]);
  a.commit("B", { f: "2" }, { message: "Fixes #3\n" });
  const { warnings } = await box.update();
  expect(warnings).toMatchObject([{ code: "issue-references", message: expect.stringContaining("(1 reference)") }]);
});

test.each(["\0", "\x1b", "\r", "\n", "\t", "\x85"])("a messagePrefix with %j is a config error", async (character) => {
  const box = new Sandbox();
  box.repo("a", "A");
  await expect(box.merge([{ url: "a", messagePrefix: `[a]${character}` }])).rejects.toMatchObject({
    code: "config",
    message: expect.stringMatching(/messagePrefix.*control character/),
  });
});
