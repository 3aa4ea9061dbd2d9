import { expect, test } from "vitest";
import { applyReplacement, regexReplacement } from "../../../src/core/config/replacements.js";
import { fromByteString, toByteString } from "../../../src/lib/text/bytes.js";
import { Sandbox, warnings } from "../../helpers/sandbox.js";

test.each([
  ["(a)(b)?", "\\2\\g<1>\\g<0>$1$&\\\\", "a", "aa$1$&\\"],
  ["(?P<q>['\"]).*?(?P=q)", "\\g<q>\\n", `"x'" y`, '"\n y'],
  ["(?m)^a.$", "X", "a\r\nb\ra1", "X\nb\ra1"],
  ["a$", "X", "a\na\n", "a\nX\n"],
  ["(?i)ä[b-c]", "X", "äB ÄB", "X ÄB"],
  ["\\s", "_", "à b", "à_b"],
  ["(?s)\\Aa.b\\Z", "X", "a\nb", "X"],
  ["(?x) a{,2} [] ] # comment", "X", "aa]", "X"],
  ["{a}\\-", "X", "{a}-", "X"],
])("Python's %s with %s", (pattern, template, input, expected) => {
  const rule = regexReplacement(pattern, template, "");
  expect(fromByteString(applyReplacement(rule, toByteString(input)))).toBe(expected);
});

test.each([
  ['(")?key\\1', "X", /refers back/],
  ["(?:(?P<q>a)|b)(?P=q)", "X", /refers back/],
  ["(?:(\\w+)=|key)+", "\\1", /only some rounds/],
  ["key=(?:\\d*|[a-z]+)+", "X", /repeats a group that can match the empty text/],
  ["[ \\t]*|key", "X", /it can match the empty text/],
  ["(?<=key=).*?", "X", /it can match the empty text/],
])("%s with %s differs from Python, and says why", (pattern, template, reason) => {
  expect(regexReplacement(pattern, template, "").unlikePython).toMatch(reason);
});

test.each(['("?)key\\1', "(?P<q>['\"]).*?(?P=q)", "(?:(\\w+)=|key)+", "\\s*$", "(?s)BEGIN.*?END", "(\\w+\\.)+corp|x"])(
  "%s is as in Python",
  (pattern) => {
    expect(regexReplacement(pattern, "X", "").unlikePython).toBeUndefined();
  },
);

test("a pattern may list tens of thousands of secrets", () => {
  const pattern = Array.from({ length: 30_000 }, (_, index) => `k${index};`).join("|");
  expect(applyReplacement(regexReplacement(pattern, "X", ""), "a k29999; b")).toBe("a X b");
});

test("a run names the rule that Python may read differently", async () => {
  const box = new Sandbox();
  box.repo("a").commit("A", { f: "key" });
  const report = await box.merge([{ url: "a", replaceText: ["regex:k.y", 'regex:(")?key\\1'] }]);
  expect(warnings(report, "unlike-python")).toEqual([expect.stringMatching(/^repos\[0\]\.replaceText\[1\] may give/)]);
});
