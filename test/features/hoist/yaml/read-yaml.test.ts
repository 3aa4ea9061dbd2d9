import { expect, test } from "vitest";
import { MAX_YAML_BYTES, readYaml } from "../../../../src/features/hoist/yaml/read-yaml.js";
import { lineAt } from "../../../../src/features/hoist/yaml/yaml-file.js";

const bomb = (levels, first) =>
  [
    `a0: &a0 ${first}`,
    ...Array.from({ length: levels }, (_, i) => `a${i + 1}: &a${i + 1} [${Array(9).fill(`*a${i}`)}]`),
  ].join("\n");
const aliasChain = Array.from({ length: 100 }, (_, i) => `a${i + 1}: &a${i + 1} [*a${i}]`).join("\n");

test.each([
  ["bad syntax", "a: 1\nb: [\n", /not valid YAML/, 3],
  ["two documents", "a: 1\n---\nb: 2\n", /more than one/, 2],
  ["a repeated key", "a: 1\nb: 2\na: 3\n", /repeats a key/, 3],
  ["a list as a key", "? [a]\n: 1\n", /not text/, 1],
  ["an alias inside its own anchor", "a: &a\n  b: *a\n", /no anchor/, 2],
  ["an alias bomb", bomb(40, "x"), /aliases that stand for/, 7],
  ["few aliases of a long text", bomb(2, "x".repeat(100_000)), /aliases that stand for/, 3],
  ["deep nesting", "[".repeat(100) + "]".repeat(100), /too deeply/, 1],
  ["nesting that is deep only through aliases", `a0: &a0 x\n${aliasChain}`, /too deeply/, 65],
  ["nesting that overflows the stack", "[".repeat(5000) + "]".repeat(5000), /too deeply|not valid/, 1],
  ["a file over the limit", `a: ${"x".repeat(MAX_YAML_BYTES)}`, /larger than 512/, 1],
  ["bytes that are not UTF-8", "a: \udcff\n", /not UTF-8/, 1],
])("refuses %s", async (_, text, problem, line) => {
  expect(await readYaml(text)).toEqual({ problem: expect.stringMatching(problem), line });
});

test("reads `on` as text, follows aliases, and gives `__proto__` no meaning", async () => {
  const file = await readYaml("\ufeffon: &x\r\n  - a\r\n  - b\r\nagain: *x\r\n__proto__: {c: 1}\r\n");
  expect(JSON.stringify(file.root.value)).toBe('{"on":["a","b"],"again":["a","b"],"__proto__":{"c":1}}');
  expect(lineAt(file, ["again", 1])).toBe(3);
  expect(lineAt(file, ["again", 7])).toBe(4);
});
