import fc from "fast-check";
import { expect, test } from "vitest";
import { parse, stringify } from "yaml";
import { editYaml } from "../../../../src/features/hoist/yaml/edit-yaml.js";
import { readYaml } from "../../../../src/features/hoist/yaml/read-yaml.js";

const edit = async (text, wanted, comments?) => editYaml(await readYaml(text), wanted, comments);

const CASES = [
  ["a scalar keeps its quotes and comment", `a:  "x" # c\nb: 'y'\n`, `a:  "p/x" # c\nb: 'p/y'\n`],
  ["a scalar gets quotes that it needs", "a: x\nb: y\n", "a: '!x'\nb: '1.10'\n"],
  [
    "keys are added first, between and last",
    "m:\n  b: 1 # c\n  d: 2",
    "m:\n  a: 0\n  b: 1 # c\n  c: 0\n  d: 2\n  e: 0",
  ],
  ["a key is added to a list's item", "- b: 1\n", "- a: 0\n  b: 1\n"],
  ["a key is added after a block scalar", "- run: |\n    x\n\n- b\n", "- run: |\n    x\n  in: .\n\n- b\n"],
  ["a key is removed", "a: 1\nb:\n  - x\nc: 2\n", "a: 1\nc: 2\n"],
  ["a renamed key keeps its comments", "old: # c\n- x # d\n", "new: # c\n- first\n- p/x # d\n- last\n"],
  ["a flow list stays one", "a: [ 'x', 'y' ] # c\n", "a: [ 'w', 'x', 'y', 'z' ] # c\n"],
  ["a flow map stays one", "a: {b: 1, c}\n", "a: {b: 1, c: [x], d: 'y,z'}\n"],
  ["a flow map loses a key, and gains one further on", "- {a: 1, b: 2, c: 3}\n", "- {a: 1, c: 3, d: 4}\n"],
  ["an empty value becomes a map", "on:\n    push: # c\n    x:\n", "on:\n    push: # c\n        a: 1\n    x:\n"],
  ["a scalar becomes a map", "on: push # c\nb: 1\n", "on: # c\n  push:\n    a: 1\nb: 1\n"],
  ["a flow list becomes a map", "on: [a, b]\n", "on:\n  a:\n  b:\n    c: 1\n"],
  ["a block list becomes a map", "on:\n- a # c\n# d\n- b\n", "on:\n  a: # c\n    x: 1\n# d\n  b:\n"],
  ["a literal block keeps its style", "a: | # c\n   x\n\n   y\nb: 1\n", "a: | # c\n   p/x\n\n   p/y\nb: 1\n"],
  ["a folded block keeps its comment", "a: >- # c\n  x\n  y\n", "a: x z # c\n"],
  ["an alias that changes with its anchor stays", "a: &l [x]\nb: *l\n", "a: &l [z]\nb: *l\n"],
  ["an alias that does not is spelled out", "a: &l\n  k: x\nb: *l\n", "a: &l\n  k: z\nb:\n  k: x\n"],
];

test.each(CASES)("%s", async (_, before, after) => {
  const wanted = JSON.parse(JSON.stringify(parse(after)));
  expect(await edit(before, wanted)).toBe(after);
  expect(await edit(before.replaceAll("\n", "\r\n"), wanted)).toBe(after.replaceAll("\n", "\r\n"));
});

test("an edit that would mean something else gives nothing", async () => {
  expect(await edit("a: !!str 1\n", { a: 2 })).toBeUndefined();
});

test("no character ends a comment", async () => {
  expect(await edit("a: 1\n", { a: 1 }, ["x\nb: 2\u2028c"])).toBe("# x\\x0ab: 2\\u2028c\na: 1\n");
});

test("any text can be put in any style of file", async () => {
  const text = fc.string({ unit: fc.constantFrom(..."ab1. \n\t:#'\"-[]{},*&!|>%@`\\?~é\u2028") });
  await fc.assert(
    fc.asyncProperty(text, fc.constantFrom("block", "flow"), async (word, collectionStyle) => {
      const wanted = { a: word, list: [word, "x", word], map: { k: "x", added: { deep: [word] } } };
      const before = stringify({ a: "x", list: ["x"], map: { k: "x" } }, { collectionStyle });
      expect(parse(await edit(before, wanted))).toEqual(wanted);
    }),
    { seed: 1, numRuns: 200 },
  );
});
