import { expect, test } from "vitest";
import { parse, stringify } from "yaml";
import { hoistDependabot } from "../../../../src/features/hoist/dependabot/dependabot.js";
import { Random } from "../../../properties/random.js";
import { tipOf } from "../in-memory.js";
import { hoist } from "./generate.js";

const SEED = Number(process.env.SEED ?? 1);
const RUNS = Number(process.env.RUNS ?? 150);

const FILES = {
  ".github/workflows/ci.yml": `
name: CI
on: {push: {branches: [a], tags-ignore: [b], paths-ignore: [c]}, release: , workflow_run: {workflows: [CI]}}
concurrency: {group: g}
defaults: {run: {working-directory: d}}
jobs:
  a:
    if: github.ref == 'refs/heads/a'
    strategy: {matrix: {dir: [x], include: [{dir: y}]}}
    environment: {name: e}
    steps:
      - {uses: actions/checkout@v4, with: {ref: a, sparse-checkout: s}}
      - {uses: actions/cache@v4, with: {path: "\${{ matrix.dir }}", key: "\${{ hashFiles('a') }}"}}
      - {uses: ./ci}
      - {run: make, working-directory: w}`,
  ".github/workflows/scan.yml": `
on: {push: {branches: [a], paths: [b]}}
jobs: {a: {steps: [{uses: github/codeql-action/init@v3, with: {languages: go, config-file: ci/action.yml}}]}}`,
  "ci/action.yml": "runs: {using: composite, steps: [{run: make}, {uses: ./ci}]}",
  ".github/dependabot.yml": `
version: 2
registries: {r: {url: u}}
updates: [{package-ecosystem: npm, directories: [/], registries: [r], target-branch: b}]`,
};
const ODD_VALUES = [
  null,
  "",
  0,
  true,
  [],
  {},
  [[null]],
  { a: { b: 1 } },
  "${{",
  "'",
  "!",
  "../..",
  "a\nb",
  "__proto__",
];

function placesIn(value) {
  if (typeof value !== "object" || value === null) return [];
  return Object.keys(value).flatMap((key) => [[value, key], ...placesIn(value[key])]);
}

const VALUES = Object.entries(FILES).map(([path, text]) => [path, parse(text)]);

test("no value in any place makes it fail, and each workflow is generated or listed", async () => {
  for (let seed = SEED; seed < SEED + RUNS; seed++) {
    const random = new Random(seed);
    const spoil = (sound) => {
      const value = structuredClone(sound);
      const [parent, key] = random.pick(placesIn(value));
      parent[key] = random.pick(ODD_VALUES);
      return stringify(value, { collectionStyle: random.pick(["block", "flow"]), nullStr: random.pick(["", "~"]) });
    };
    const files = Object.fromEntries(VALUES.map(([path, value]) => [path, spoil(value)]));
    const repos = { a: { files }, b: { files, dir: random.pick(["b", "."]) } };
    const { texts, items } = await hoist(repos);
    const isListed = items.some(({ code, file }) => /^(ci|unreadable)$/.test(code) && file.endsWith("ci.yml"));
    expect("a-ci.yml" in texts || isListed, `seed ${seed}`).toBe(true);
    expect(JSON.stringify(items), `seed ${seed}`).not.toContain("edited safely");
    for (const { text } of (await hoistDependabot(tipOf(repos))).files) expect(parse(text).version).toBe(2);
  }
});
