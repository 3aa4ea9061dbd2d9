import { expect, test } from "vitest";
import { copyText } from "../../../src/features/cutover/copy-text.js";
import { readMark, repoKey } from "../../../src/features/cutover/marks.js";
import { defusePlain, literal } from "../../../src/features/forge/text/defuse.js";
import { makeHarmless } from "../../../src/features/forge/text/harmless.js";

const GITHUB = { sigils: "#", readsCode: false, maxBody: 300 };
const GITLAB = { sigils: "#!%$", readsCode: true };
const passage = (from, to) => ({
  from: {
    forge: { dialect: from },
    referenceUrl: (path = "old", sigil, number) =>
      ({ "#": `${path}/i/${number}`, "!": `${path}/m/${number}`, "@": `${path}/c/${number}` })[sigil],
    linkUrl: (link) => `old:${link}`,
  },
  to,
  isCommit: (hash) => hash.startsWith("abc1234"),
});
/** A dot stands for the zero-width space. */
const shown = (text) => text.replaceAll("\u200b", "·");

test.each([
  ["@bob, (@org/team) and _@eve_", "@·bob, (@·org/team) and _@·eve_"],
  ["\\@bob &#64;bob &#x40;bob &commat;bob", "\\@·bob &#64;·bob &#x40;·bob &commat;·bob"],
  ["<b>@bob</b>\n\n<p>\n@bob #1\n</p>", '<b>@·bob</b>\n\n<p>\n@·bob <a href="old/i/1">#1</a>\n</p>'],
  ["` @bob", "` @·bob"],
  ["| ` | a |\n| - | - |\n| `x` @bob `y` | `a | @eve` |", "| ` | a |\n| - | - |\n| `x` @·bob `y` | `a | @·eve` |"],
  ["x[^1]\n\n[^1]: @bob", "x[^1]\n\n[^1]: @·bob"],
  ["![@bob](https://x.example/a.png)", "![@·bob](https://x.example/a.png)"],
  [
    "#1, (#2) #3/#4 a/b#5 GH-6 \\#7",
    "[#1](old/i/1), ([#2](old/i/2)) [#3](old/i/3)/[#4](old/i/4) [a/b#5](a/b/i/5) [GH-6](old/i/6) [\\#7](old/i/7)",
  ],
  ["Done!#1", "Done!·[#1](old/i/1)"],
  ["Fixes #1, closes: a/b#2", "F·ixes [#1](old/i/1), c·loses: [a/b#2](a/b/i/2)"],
  ["Resolves https://x.example/a/b/issues/1", "R·esolves https://x.example/a/b/issues/1"],
  ["**fix** [it](https://x.example/1)", "**f·ix** [it](https://x.example/1)"],
  ["/close\r\n/assign @bob\n/usr/bin", "·/close\n·/assign @·bob\n/usr/bin"],
  [
    '![a](/uploads/a.png) <img src="b.png">\n\n[c]: c.md',
    '![a](old:/uploads/a.png) <img src="old:b.png">\n\n[c]: old:c.md',
  ],
  [
    "In abc1234, (abc12345) and a/b@0123456.",
    "In [abc1234](old/c/abc1234), ([abc12345](old/c/abc12345)) and [a/b@0123456](a/b/c/0123456).",
  ],
  ["@abc1234 a/b_@abc1234", "@·abc1234 a/b_@·abc1234"],
  [
    '<li><a href="https://x.example/1">#1</a> #2</li>',
    '<li><a href="https://x.example/1">#·1</a> <a href="old/i/2">#2</a></li>',
  ],
  ['See <a href="https://x.example/1">#1</a> #2', 'See <a href="https://x.example/1">#·1</a> [#2](old/i/2)'],
  ["\ufeff😀\t@bob", "😀\t@·bob"],
])("%j becomes %j", (text, expected) => {
  expect(shown(makeHarmless(text, passage(GITHUB, GITHUB)))).toBe(expected);
});

test.each([
  "`@bob #1` and ``a ` @bob``",
  "```\n@bob fixes #1\n/close\n```",
  "    @bob #1",
  "bob@example.com https://x.example/@bob#1 <https://x.example/#1> www.x.example/@bob",
  "[see #1](https://x.example/#1)",
  "deadbeef abc1234.js x-abc1234 abc1234@example.com `abc1234`",
  "&#35;1 #1a # 1, $5 and 10%20, a fix for it",
])("%j stays as it is", (text) => {
  expect(makeHarmless(text, passage(GITHUB, GITHUB))).toBe(text);
});

test.each([
  [GITLAB, GITHUB, "!1 g/s/p!2 %3", "[!1](old/m/1) [g/s/p!2](g/s/p/m/2) %3"],
  [GITHUB, GITLAB, "`a\n/close\nb`", "`a\n·/close\nb`"],
  [GITHUB, GITLAB, "!1 %3 $4", "!·1 %·3 $·4"],
  [GITHUB, GITLAB, "~~~\nFixes #1\n/close\n~~~", "~~~\nF·ixes #1\n·/close\n~~~"],
])("between forges, case %#", (from, to, text, expected) => {
  expect(shown(makeHarmless(text, passage(from, to)))).toBe(expected);
});

test("a title neither notifies, nor closes, nor points at the monorepo's issue of that number", () => {
  expect(shown(defusePlain("Fix #1 for `@bob`", passage(GITHUB, GITHUB)))).toBe("F·ix #·1 for `@·bob`");
});

test("a link to a place on the same page leads to the original's page", () => {
  const post = { url: "https://x.example/1#c2", author: "bob", date: "2024-01-02", body: "[above](#c1)" };
  expect(copyText(post, { key: "k" }, "this", passage(GITHUB, GITHUB)).body).toContain(
    "[above](https://x.example/1#c1)",
  );
});

test("a name is shown as it is", () => {
  expect(shown(literal("[a](b) <i> @bob #1\n/close"))).toBe("\\[a\\](b) \\<i\\> @·bob #·1\\\\x0a/close");
});

test.each(["a", "#1 ", "😀", "```\n@a "])("a text of many %j is cut to fit, and keeps its mark", (word) => {
  const post = { url: "https://x.example/1", author: "bob", date: "2024-01-02T03:04:05Z", body: word.repeat(500) };
  const { body, isCut } = copyText(post, { key: "k" }, "this", passage(GITHUB, GITHUB));
  expect([isCut, body.length <= 300, body.length > 250, body.isWellFormed(), readMark(body).key]).toEqual([
    true,
    true,
    true,
    true,
    "k",
  ]);
});

test("marks of this release stay readable", () => {
  expect(readMark("<!-- merge-repos 0123456789abcdef/issue/12 unclosed -->\r\n")).toEqual({
    key: "0123456789abcdef/issue/12",
    pending: "unclosed",
  });
  expect(readMark("> <!-- merge-repos 0123456789abcdef/issue/12 -->")).toBeUndefined();
});

test("two forges below one host do not take each other's copies for their own", () => {
  const [a, b] = ["a", "b"].map((path) => repoKey({ forge: { url: `https://x.example/${path}` }, id: 1 }));
  expect(a).not.toBe(b);
});
