import { expect, test } from "vitest";
import { loadConfig } from "../../../src/core/config/load-config.js";
import { readLocation } from "../../../src/core/config/location.js";
import { comparable, qualifierFor, reverseMessage } from "../../../src/features/export/messages.js";

test.each([
  ["https://token@github.com/acme/mono.git", "git@github.com:acme/api.git", "acme/mono#12"],
  ["git@gitlab.com:acme/group/mono", "https://gitlab.com/acme/api", "acme/group/mono#12"],
  [
    "ssh://git@git.example.com:2222/acme/mono.git",
    "git@github.com:acme/api.git",
    "https://git.example.com/acme/mono/issues/12",
  ],
  [
    "http://git.example.com:3000/acme/mono/",
    "git@github.com:acme/api.git",
    "http://git.example.com:3000/acme/mono/issues/12",
  ],
  ["https://github.com/acme/mono", "../api", "acme/mono#12"],
  ["https://git.example.com/mono.git", "../api", undefined],
  ["file:///srv/acme/mono.git", "../api", undefined],
  ["/srv/acme/mono.git", "../api", undefined],
  ["C:/acme/mono.git", "../api", undefined],
])("from %s to %s, #12 becomes %s", (monorepo, target, expected) => {
  const reference = qualifierFor(monorepo, readLocation(target, "."))?.("12");
  expect(reference).toBe(expected);
  expect(comparable(`Fixes ${reference ?? "#12"}.`)).toBe("Fixes #12.");
});

const [repo] = loadConfig({
  repos: [{ url: "api", exportTo: "api", messagePrefix: "{dir}: ", originTrailer: true, issueReferences: "acme/api" }],
}).exports;
const trailer = (name) => `Source-Commit: ${name}@${"a".repeat(40)}\n`;

test.each([
  ["api: Fix\n", "Fix\n"],
  ["Fix api: x\n", "Fix api: x\n"],
  [`Fix\n\n${trailer("api")}`, "Fix\n"],
  [`Fix\n\nSigned-off-by: A\n${trailer("api")}${trailer("web")}`, `Fix\n\nSigned-off-by: A\n${trailer("web")}`],
  [
    "Fixes #1, GH-2, acme/api#3, acme/web#4, other/acme/api#5\n",
    "Fixes m/m#1, m/m#2, #3, acme/web#4, other/acme/api#5\n",
  ],
  ["See https://example.com/a#1 and &#38;", "See https://example.com/a#1 and &#38;"],
])("%j is exported as %j", (message, expected) => {
  expect(reverseMessage(message, repo, "api", (number) => `m/m#${number}`)).toBe(expected);
});

test.each([
  [
    [{ name: "n", exportTo: "x" }],
    'repos[0].url: a URL or path is required; a folder that was born in the monorepo needs "name" and "dir"',
  ],
  [[{ name: "n", dir: "n" }], "repos[0].url: a URL or path is required"],
  [[{ name: "n", dir: "n", exportTo: "x", exclude: ["y"] }], 'repos[0].exclude: does nothing without a "url"'],
  [["a", { name: "n", dir: "a", exportTo: "x" }], 'repos[1].dir: "a" is also the dir of repos[0]'],
  [
    [
      { url: "a", exportTo: "a" },
      { name: "n", dir: "a/n", exportTo: "x" },
    ],
    "repos[1].dir: lies in the folder of a",
  ],
])("the config %j is refused", (repos, problem) => {
  expect(() => loadConfig({ repos })).toThrow(problem);
});
