import { existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { createProgram } from "../../src/cli/program.js";
import { configSchema, jsonSchema, repoSchema } from "../../src/core/config/schema.js";
import { ROOT } from "../helpers/sandbox.js";
import { read } from "./pages.js";

const keys = [...Object.keys(configSchema.shape), ...Object.keys(repoSchema.shape)];
const pages = readdirSync(join(ROOT, "docs")).map((page) => `docs/${page}`);

test("config.md has every config key", () => {
  expect(keys.filter((key) => !read("docs/config.md").includes(`| \`${key}\` `))).toEqual([]);
});

test("commands.md has every command and flag", () => {
  const program = createProgram(new AbortController().signal);
  const words = [program, ...program.commands].flatMap((command) => command.options.map(({ long }) => `\`${long}`));
  words.push(...program.commands.map((command) => `\`merge-repos ${command.name()} `));
  expect(words.filter((word) => !read("docs/commands.md").includes(word))).toEqual([]);
});

test("the schema describes every key", () => {
  const { properties } = jsonSchema();
  const described = Object.entries({ ...properties, ...properties.repos.items.anyOf[1].properties }).filter(
    ([, { description }]) => description,
  );
  expect(described.map(([key]) => key).sort()).toEqual([...new Set(keys)].sort());
});

test("the README lists every page", () => {
  expect(pages.filter((page) => !read("README.md").includes(`(${page})`))).toEqual([]);
});

test.each(["README.md", ...pages])("the links in %s lead somewhere", (page) => {
  for (const [link, file, anchor] of read(page).matchAll(/\]\(([\w/.]*)(?:#([\w-]+))?\)/g)) {
    const target = file ? join(dirname(page), file) : page;
    const headings =
      existsSync(join(ROOT, target)) &&
      read(target)
        .match(/(?<=^#+ ).*/gm)
        .map((text) => text.toLowerCase().replaceAll(".", "").replaceAll(" ", "-"));
    expect(headings && (!anchor || headings.includes(anchor)), link).toBe(true);
  }
});
