import { expect, test } from "vitest";
import { splitTagMessage } from "../../../src/lib/git/format/tag-signature.js";
import { messageOf } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";

const block = (kind, body = "c2ln") => `-----BEGIN ${kind}-----\n\n${body}\n-----END ${kind}-----\n`;
const SIGNED = block("PGP SIGNATURE");
const ENCRYPTED = block("PGP MESSAGE", "hQEMA");
const CLEAR_SIGNED = `-----BEGIN PGP SIGNED MESSAGE-----\n\nSums\n${SIGNED}`;

test.each([
  ["a PGP signature", "v1\n", SIGNED],
  ["an SSH signature", "v1\n", block("SSH SIGNATURE")],
  ["an X.509 signature", "v1\n", block("SIGNED MESSAGE")],
  ["a signature in the armour of RFC 1991", "v1\n", block("PGP MESSAGE", "iD8DBQ")],
  ["CRLF", "v1\r\n", SIGNED.replaceAll("\n", "\r\n")],
  ["no message", "", SIGNED],
  ["encrypted text and a signature", ENCRYPTED, SIGNED],
  ["a quoted signature and its own", `Was:\n${SIGNED}`, SIGNED],
  ["a signed text and a signature", CLEAR_SIGNED, SIGNED],
  ["only encrypted text", ENCRYPTED, ""],
  ["only a signed text", CLEAR_SIGNED, ""],
  ["text after the last block", `${SIGNED}Thanks\n`, ""],
])("a tag with %s", (_, message, signature) => {
  expect(splitTagMessage(message + signature)).toEqual({ message, signature });
});

test("a merge removes only the tag's own signature", async () => {
  const box = new Sandbox();
  box.repo("a", "A").tag("v1", "A", { message: `v1\n${ENCRYPTED}${SIGNED}${SIGNED}` });
  const report = await box.merge(["a"]);
  expect(messageOf(box.out, "a/v1")).toBe(`v1\n${ENCRYPTED}${SIGNED}`);
  expect(report.repos[0].signaturesRemoved).toBe(1);
});
