import { mkdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { timeline } from "../helpers/git.js";
import { Sandbox } from "../helpers/sandbox.js";
import { twoSources } from "./two-sources.js";

const args = ["init", "a", "./b/", "--write", "configs/c.json"];
let result;
const box = Sandbox.shared(async () => {
  mkdirSync(box.path("configs"));
  result = await twoSources(box).cli(args);
});

test("init --write exits with 0", () => {
  expect(result.exitCode).toBe(0);
});

test("the config's schema is beside it", () => {
  const read = (name) => JSON.parse(readFileSync(box.path("configs", name), "utf8"));
  expect(read(read("c.json").$schema).properties).toHaveProperty("repos");
});

test("init never overwrites a file", async () => {
  expect((await box.cli(args)).exitCode).toBe(2);
});

test("the config that init wrote in another folder works", async () => {
  const copy = box.copy();
  await copy.cli(["configs/c.json"]);
  expect(timeline(copy.path("configs/monorepo"))).toBe("A Fix #1 B");
});
