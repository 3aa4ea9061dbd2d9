import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { repoSchema } from "../../src/core/config/schema.js";
import { INLINE_HOOKS } from "../../src/core/hooks/load-hooks.js";
import { FILTER_KEYS } from "../../src/core/model/source.js";
import { ROOT, Sandbox } from "../helpers/sandbox.js";
import { read, rows } from "./pages.js";

test("refusals.md quotes only words that a message has", () => {
  const files = readdirSync(join(ROOT, "src"), { recursive: true }).filter((file) => file.endsWith(".ts"));
  const code = files.map((file) => read(`src/${file}`)).join("");
  const firstCells = read("docs/refusals.md").match(/^\| `[^|]*/gm);
  const quotes = firstCells.flatMap((cell) => cell.match(/`[^`]+`/g)).map((span) => span.slice(1, -1));
  expect(quotes.filter((words) => !code.includes(words))).toEqual([]);
});

const choices = rows("docs/guide.md", "Keys");

test("the guide says of every repo key whether it can change later", () => {
  const section = read("docs/guide.md").match(/## 3\. [^]*?\n###/)[0];
  expect(Object.keys(repoSchema.shape).filter((key) => !section.includes(`\`${key}\``))).toEqual([]);
});

test("the guide does not call a filter rule fixed", () => {
  const filters = FILTER_KEYS.filter((key) => key !== INLINE_HOOKS);
  expect(choices.flat().filter((key) => filters.includes(key))).toEqual([]);
});

test.each([
  { tagName: "{name}@{version}" },
  { issueReferences: "acme/a" },
  { messagePrefix: "a: " },
  { pruneEmpty: "never" },
  { name: "b", dir: "a" },
])("an update refuses %j, as the guide says", async (change) => {
  const box = new Sandbox();
  box.repo("a", "A");
  await box.merge(["a"]);
  expect(choices.flat()).toContain(Object.keys(change)[0]);
  await expect(box.merge([{ url: "a", ...change }], { update: true })).rejects.toMatchObject({ code: "refused" });
});
