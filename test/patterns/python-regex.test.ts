import { expect, test } from "vitest";
import { applyReplacement, regexReplacement } from "../../src/config/replacements.js";
import { fromByteString, toByteString } from "../../src/text/bytes.js";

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
