import { expect, test } from "vitest";
import { problems } from "./problems.js";

test("all problems come at once, each with its key's path", () => {
  const repos = ["a", { url: "x/a.git", dri: "y" }, { url: "c", dir: "../x", tags: ["v*", 3] }, { name: "n" }, 7];
  expect(problems({ repos, ouput: "o", bare: "yes", exclude: [], defaults: { tagName: "{tga}" } })).toEqual([
    'ouput: unknown key; did you mean "output"?',
    "bare: must be true or false",
    'exclude: unknown key; it belongs in a repo, or in "defaults"',
    "defaults.tagName: can use only {name}, {dir}, {tag}, {version}",
    'repos[1].dri: unknown key; did you mean "dir"?',
    'repos[1].name: "a" is also the name of repos[0]; give one of them another "name"',
    'repos[1].dir: "a" is also the dir of repos[0]; give one of them another "dir"',
    "repos[2].tags[1]: must be a string",
    'repos[2].dir: "../x" leaves the repository; give a folder without ..',
    "repos[3].url: a URL or path is required",
    "repos[4]: a URL or path is required",
  ]);
});

test.each([
  [{ dir: "/abs" }, /dir: .*absolute/],
  [{ dir: "C:\\abs" }, /dir: .*absolute/],
  [{ dir: "x/.GIT" }, /dir: .*git reserves/],
  [{ name: "a/b" }, /name: .*cannot name a repo/],
  [{ url: "https://${NOT_SET_ANYWHERE}@host/a" }, /url: .*NOT_SET_ANYWHERE is not set/],
  [{ tagName: "{tag}", tagRename: ":x" }, /tagRename: .*keep one/],
  [{ stripBlobsBiggerThan: "big" }, /must be a size/],
  [{ stripBlobIds: ["abc"] }, /stripBlobIds\[0\]: is not a full blob id/],
  [{ replaceText: ["ok", "regex:(?>a)"] }, /replaceText\[1\]: atomic groups/],
  [{ replaceText: ["regex:(a)==>\\2"] }, /names group 2/],
  [{ include: ["regex:("] }, /include\[0\]: not a valid regular expression/],
  [{ mailmap: "missing" }, /mailmap: .*does not exist/],
  [{ constructor: 1 }, /unknown key/],
])("the repo %j is refused", (keys, message) => {
  expect(problems({ repos: [{ url: "a", ...keys }] })).toEqual([expect.stringMatching(message)]);
});

test("subtree refuses what rewrites commits, and only that", () => {
  const repos = [{ url: "a", tagName: "{tag}", rewriteHashes: false, originTrailer: false, exclude: ["x"] }];
  expect(
    problems({ history: "subtree", repos, defaults: { messagePrefix: "p" } }).map((line) => line.split(":")[0]),
  ).toEqual(["repos[0].exclude", "defaults.messagePrefix"]);
});
