import fc from "fast-check";
import { expect, test } from "vitest";
import { findMatches } from "../../../src/lib/patterns/find-matches.js";
import { searchForGlob, searchForPathGlob } from "../../../src/lib/patterns/globs.js";
import { mapInterruptibly, matchesOf } from "../../../src/lib/patterns/interruptible.js";
import { translatePython } from "../../../src/lib/patterns/python-regex.js";
import { searchFor } from "../../../src/lib/patterns/skip-runs.js";
import { seeded } from "../../helpers/random-graphs.js";
import { Sandbox } from "../../helpers/sandbox.js";

const joined = (parts, maxLength) =>
  fc.array(fc.constantFrom(...parts), { minLength: 1, maxLength }).map((all) => all.join(""));
const texts = joined(["a", "b", "c", " ", "\n", "ab", "a".repeat(17), "ab".repeat(9), "/"], 10);
const spans = (matches) => matches.map((match) => [match.index, (match.texts ?? match)[0]]);
const plainly = (source, text) => spans([...text.matchAll(new RegExp(source, "gu"))]);
const regex = (pattern) => searchFor(translatePython(pattern));

test("skipping runs finds what a plain search finds", () => {
  const parts = [
    "a",
    "b",
    "c",
    ".",
    ".*",
    ".*?",
    "a+",
    "[ab]{3,}",
    "[ab]{2,}?",
    "(?<=a+)",
    "\\w+",
    "\\b",
    "(a.*)",
    "(.*)",
    "(?:a|b+)",
    "(ab)*",
    "|",
    "b?",
    "$",
    "(?=c)",
    "(\\w+)c\\1",
    "(a.+)?",
  ];
  const property = fc.property(joined(parts, 4), texts, (pattern, text) => {
    expect(spans(findMatches(regex(pattern), text))).toEqual(plainly(translatePython(pattern), text));
  });
  fc.assert(property, seeded(1, 3000));
});

test("a glob finds what its plain translation finds", () => {
  const property = fc.property(joined(["a", "b", "c", "ab", "*", "*", "?", "[bc]", "/"], 6), texts, (glob, text) => {
    const source = glob
      .replace(/\*+/g, "*")
      .replaceAll("?", ".")
      .replace(/\*(?=.*\*)/g, ".@")
      .replace("*", ".*")
      .replaceAll("@", "*?");
    expect(spans(findMatches(searchForGlob(glob), text))).toEqual(plainly(source, text));
    const asPath = new RegExp(`^${source}${glob.endsWith("/") ? ".*" : "(/.*)?"}$`, "s");
    expect(findMatches(searchForPathGlob(glob), text).length > 0).toBe(asPath.test(text));
  });
  fc.assert(property, seeded(1, 3000));
});

// In quadratic time, each of these would take days. With a record of each byte, V8's stack would overflow.
const LONG_LINE = "x".repeat(20_000_000);
test.each([
  ...["*password*", "x*y", "*x*x*y", "x?*[!x]y"].map((glob) => [`glob:${glob}`, searchForGlob(glob)]),
  ...[".*password.*", "(?i)(.*)secret", "xx.*;", "\\w+@corp", "[a-z]{40,}=", "(?s)xx.*?END", "x{9,}?y", "\\S+\\s$"].map(
    (pattern) => [`regex:${pattern}`, regex(pattern)],
  ),
])("%s gets through a line of twenty million bytes", (_, search) => {
  expect(findMatches(search, LONG_LINE)).toEqual([]);
});

test("a pattern that V8 has no room for stops the run, and is named", async () => {
  const box = new Sandbox();
  box.repo("a").commit("A", { "long.txt": LONG_LINE });
  await expect(box.merge([{ url: "a", replaceText: ["regex:(x|y)*z"] }])).rejects.toMatchObject({
    code: "filter",
    message: expect.stringMatching(/replaceText\[0\]: the pattern repeats a group/),
  });
  expect(box.list()).toEqual(["a", "config.json"]);
});

test("slow work is finished in a thread, with the same result", async () => {
  let isFirst = true;
  const work = () => {
    const first = matchesOf(regex("(?P<n>b+)"), "abba");
    if (isFirst) {
      isFirst = false;
      matchesOf(regex("(x+x+)+y"), "x".repeat(100));
    }
    return [first, matchesOf(regex("a"), first[0].groups.n + "a")].map(spans);
  };
  const expected = [[[1, "bb"]], [[2, "a"]]];
  expect(await mapInterruptibly([1, 2], new AbortController().signal, work)).toEqual([expected, expected]);
});

test.each([
  ["replaceText", ["regex:(x+x+)+y"]],
  ["replaceMessage", ["regex:(x+x+)+y"]],
  ["exclude", ["regex:(x+x+)+y"]],
  ["rename", { "regex:(x+x+)+y": "z" }],
])("a signal stops a run inside an endless pattern of %s", async (key, rules) => {
  const box = new Sandbox();
  const text = "x".repeat(100);
  box.repo("a").commit("A", { [text]: text }, { message: text });
  const controller = new AbortController();
  const onProgress = ({ stage }) => stage === "read" && setTimeout(() => controller.abort(), 700);
  const merging = box.merge([{ url: "a", [key]: rules }], { signal: controller.signal, onProgress });
  await expect(merging).rejects.toMatchObject({ code: "interrupted" });
  expect(box.list()).toEqual(["a", "config.json"]);
});
