import fc from "fast-check";
import { expect, test } from "vitest";
import { isRefusedUrl } from "../../../src/lib/gitmodules/refused-urls.js";
import { fsck, gitIsAtLeast } from "../../helpers/git.js";
import { seeded } from "../../helpers/random-graphs.js";
import { Sandbox, warnings } from "../../helpers/sandbox.js";

const listing = (...urls) =>
  `[submodule "s"]\n\tpath = s\n${urls.map((url) => `\turl = ${JSON.stringify(url)}\n`).join("")}`;

test.each([
  ["https://example.com:acme/lib.git", true],
  ["https://example.com:0/lib", true],
  ["https://exa mple.com/lib", true],
  ["https://example.com/100%", true],
  ["https://example.com/../lib", true],
  ["https::example.com/lib", true],
  ["../:x", true],
  ["https://user:pass@[::1]:8443/a/../lib?x#y", false],
  ["git@example.com:acme/lib.git", false],
  ["ssh://example.com:acme/lib.git", false],
  ["../../lib", false],
])("%s is refused: %s", (url, isRefused) => {
  expect(isRefusedUrl(url)).toBe(isRefused);
});

test.runIf(gitIsAtLeast("2.44"))("random URLs are judged as git fsck judges them", () => {
  const starts = fc.constantFrom(
    "https://",
    "https://host",
    "ftp://u@host",
    "http::",
    "https::file://",
    "git://",
    "ssh://",
    "../",
    "./",
    "..\\",
    "",
  );
  const pieces = fc.constantFrom(
    "/",
    "/",
    "a",
    ":",
    "80",
    "0",
    "99999",
    "@",
    "..",
    ".",
    "%2e",
    "%0A",
    "%",
    "\n",
    "?",
    "#",
    "[",
    "]",
    "-",
    "_",
    " ",
  );
  const arbitrary = fc.tuple(starts, fc.array(pieces, { maxLength: 5 })).map(([start, rest]) => start + rest.join(""));
  const urls = [...new Set(fc.sample(arbitrary, seeded(1, 2000)))];
  const repo = new Sandbox().repo("a");
  for (const url of urls) repo.tree({ ".gitmodules": listing(url) });
  const complaints = fsck(repo.path);
  expect(
    urls.filter((url) => isRefusedUrl(url) !== complaints.includes(`${repo.blob(listing(url))}: gitmodulesUrl`)),
  ).toEqual([]);
});

test("such a URL gets a warning with any git, even if a later line overrides it, and verify passes", async () => {
  const box = new Sandbox();
  box
    .repo("a")
    .commit("A", { ".gitmodules": listing("https://example.com:acme/lib.git", "https://example.com/acme/lib.git") });
  expect(warnings(await box.merge(["a"]), "unrepairable")).toEqual([expect.stringContaining(".gitmodules")]);
  await box.verify();
});
