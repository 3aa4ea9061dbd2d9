import { expect, test } from "vitest";
import { repairIdentity } from "../../../src/lib/git/format/repair-identity.js";

test.each([
  ["Bo <> 0 -0000", "Bo <> 0 -0000"],
  ["Bo<a@b> <c@d> 5 +0200", "Bo <a@b> 5 +0200"],
  ["<a@b> 5 +0200", " <a@b> 5 +0200"],
  ["Bo 5 +0200", "Bo <> 5 +0200"],
  ["B>o <a<@b>5 +0200", "Bo <a@b> 5 +0200"],
  ["Bo <a@b 5 +0200", "Bo <a@b> 5 +0200"],
  ["Bo <a@b>", "Bo <a@b> 0 +0000"],
  ["Bo <a@b> 005 +051800", "Bo <a@b> 5 +0518"],
  ["Bo <a@b> -5 --700", "Bo <a@b> 0 -0700"],
  ["Bo <a@b> 5 +02:00", "Bo <a@b> 5 +0200"],
  ["Bo <a@b> 99999999999999999999 +1", "Bo <a@b> 0 +0100"],
])("%j is repaired as %j", (line, expected) => {
  expect(repairIdentity(line)).toBe(expected);
});
