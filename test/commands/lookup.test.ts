import { expect, test } from "vitest";
import { lookupHashes } from "../../src/index.js";
import { Sandbox } from "../helpers/sandbox.js";

let a, image, ambiguous, results;
const box = Sandbox.shared(async () => {
  a = box.repo("a", "A gone");
  const seen = new Set();
  for (let index = 0; !ambiguous; index++) {
    const start = a.commit(`c${index}`, { f: `${index}` }).ids[`c${index}`].slice(0, 4);
    if (seen.has(start)) ambiguous = start;
    seen.add(start);
  }
  await box.merge([{ url: "a", exclude: ["gone"] }]);
  image = box.image(a, "A");
  results = await lookupHashes(box.file, [
    a.ids.A.slice(0, 8),
    image.toUpperCase(),
    a.ids.gone,
    ambiguous,
    "0".repeat(12),
  ]);
});

test("each hash gets one result", () => {
  expect(results).toHaveLength(5);
});

test("an abbreviated old hash gives the new one", () => {
  expect(results[0]).toMatchObject({
    status: "found",
    matches: [{ repo: "a", old: a.ids.A, new: image, matched: "old" }],
  });
});

test("a new hash, in capitals too, gives the old one", () => {
  expect(results[1]).toMatchObject({
    status: "found",
    matches: [{ repo: "a", old: a.ids.A, new: image, matched: "new" }],
  });
});

test("a pruned commit has no new hash", () => {
  expect(results[2]).toMatchObject({ status: "pruned", matches: [{ new: null }] });
});

test("the start of two hashes is ambiguous", () => {
  expect(results[3]).toMatchObject({ status: "ambiguous" });
});

test("any other hash is unknown", () => {
  expect(results[4]).toMatchObject({ status: "unknown", matches: [] });
});

test("the command prints the repo and both hashes", async () => {
  expect(await box.cli(["lookup", "config.json", a.ids.A])).toMatchObject({
    exitCode: 0,
    stdout: `a ${a.ids.A} -> ${image}`,
  });
});

test("the command fails on an ambiguous hash", async () => {
  expect(await box.cli(["lookup", "config.json", ambiguous])).toMatchObject({
    exitCode: 1,
    stdout: expect.stringContaining("is ambiguous"),
  });
});
