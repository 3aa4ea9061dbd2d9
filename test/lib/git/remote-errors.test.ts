import { expect, test } from "vitest";
import { isTransient, readableOutput } from "../../../src/lib/git/network/remote-errors.js";

test.each([
  ["fatal: unable to access 'https://host/certificates.git/': The requested URL returned error: 503", true],
  ["fatal: unable to access 'https://rejected.example/a/': Could not resolve host: rejected.example", true],
  ["fatal: unable to access 'https://certificate/a/': Failed to connect to certificate port 443", true],
  ["ssh: connect to host certificate.example port 22: Connection timed out", true],
  [" * [new branch] rejected -> rejected\nfatal: early EOF", true],
  ["error: RPC failed; curl 92 HTTP/2 stream 0 was not closed cleanly", true],
  ["fatal: couldn't connect to server\nfatal: the server's reply was lost", true],
  ["fatal: invalid gitfile format: /work/timed out/.git", false],
  ["fatal: '/work/connection reset' is damaged", false],
  ["fatal: unable to access 'https://host/a/': SSL certificate problem: self-signed certificate", false],
  ["fatal: repository 'https://host/a/' not found\nfatal: the remote end hung up unexpectedly", false],
  ["fatal: the receiving end does not support --atomic push\nfatal: the remote end hung up unexpectedly", false],
  [
    "fatal: the receiving end does not support this repository's hash algorithm\nfatal: the remote end hung up unexpectedly",
    false,
  ],
])("%j is temporary: %s", (output, expected) => {
  expect(isTransient(output)).toBe(expected);
});

test("a server's words are kept, and its progress and colours are not", () => {
  const output =
    "Writing objects:  50% (1/2)\rWriting objects: 100% (2/2), done.\nremote: \x1b[31mno\x1b[0m   \nremote: line: 12\n";
  expect(readableOutput(output)).toBe("remote: no\nremote: line: 12");
});
