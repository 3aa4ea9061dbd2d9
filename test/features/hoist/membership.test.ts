import { beforeAll, describe, expect, test } from "vitest";
import { parse, stringify } from "yaml";
import { planProjects } from "./in-memory.js";
import { itemsOf, npmPackage, placesOf } from "./projects.js";
import { CHECKOUT, withSteps, workflows } from "./workflows/generate.js";

const hoist = ["workflows", "workspaces", "dependabot"];
const ci = (...steps) => workflows({ "ci.yml": withSteps([CHECKOUT, ...steps], "on: pull_request") });
const dependabot = (ecosystem, ...entries) => ({
  ".github/dependabot.yml": stringify({
    version: 2,
    updates: entries.map((entry) => ({ "package-ecosystem": ecosystem, directory: "/", ...entry })),
  }),
});
const workflowOf = ({ files }, name) => parse(files[`.github/workflows/${name}-ci.yml`]);
const stepsOf = (report, name) => workflowOf(report, name).jobs.test.steps.slice(1);
const directoriesOf = ({ files }) => parse(files[".github/dependabot.yml"]).updates.map((each) => each.directory);

describe("a crate in the root workspace, and one with a workspace of its own", () => {
  let report;
  const crate = (name, more = "") => ({
    "Cargo.toml": `[package]\nname = "${name}"\nversion = "1.0.0"\n${more}`,
    ...dependabot("cargo", {}),
    ...ci(
      `{uses: actions/cache@v3, with: {path: target, key: "\${{ hashFiles('**/Cargo.lock') }}"}}`,
      "{run: ls, working-directory: target/doc}",
      "uses: Swatinem/rust-cache@v2",
      "run: cargo test --workspace --locked",
    ),
  });
  beforeAll(async () => {
    report = await planProjects({ member: crate("member"), apart: crate("apart", "[workspace]\n") }, { hoist });
  });

  test("the member has its lock file and build folder at the root", () => {
    const [cache, script, rustCache] = stepsOf(report, "member");
    expect(cache.with).toEqual({
      path: "target",
      key: "member/${{ hashFiles('Cargo.lock', 'member/**/Cargo.lock') }}",
    });
    expect(script["working-directory"]).toBe("target/doc");
    expect(rustCache.with).toBeUndefined();
  });

  test("the other has them in its folder", () => {
    const [cache, script, rustCache] = stepsOf(report, "apart");
    expect(cache.with).toEqual({ path: "apart/target", key: "apart/${{ hashFiles('apart/**/Cargo.lock') }}" });
    expect(script["working-directory"]).toBe("apart/target/doc");
    expect(rustCache.with).toEqual({ workspaces: "apart" });
  });

  test("the root manifest does not start the other's workflow", () => {
    expect(workflowOf(report, "apart").on.pull_request.paths).toEqual([
      "apart/**",
      ".cargo/config.toml",
      ".github/workflows/apart-ci.yml",
    ]);
  });

  test("Dependabot updates each where it is", () => {
    expect(directoriesOf(report)).toEqual(["/", "/apart"]);
  });

  test("only the member's --workspace is listed", () => {
    expect(placesOf(report, "workflow-step")).toEqual(["member/.github/workflows/ci.yml:10"]);
  });
});

test("a package joins the workspace of a source at the root only once that lists it", async () => {
  const lib = { "package.json": npmPackage("lib"), ...dependabot("npm", {}), ...ci("run: npm config set a b") };
  const sources = { top: { "package.json": npmPackage("top") }, lib };
  const report = await planProjects(sources, { hoist, dirs: { top: "." } });
  expect(directoriesOf(report)).toEqual(["/lib"]);
  expect(itemsOf(report, "workflow-step")).toEqual([]);

  const edits = { "package.json": npmPackage("top", { workspaces: ["lib"] }) };
  const later = await planProjects(sources, { hoist, dirs: { top: "." }, edits });
  expect(itemsOf(later, "workflow-step")).toHaveLength(1);
  expect(directoriesOf(later)).toEqual(["/"]);
});

test("workflows go over to the root lock file once it is committed, and stop asking for it", async () => {
  const steps = ci(
    "{uses: actions/setup-node@v3, with: {cache: npm, cache-dependency-path: package-lock.json}}",
    `{uses: actions/cache@v3, with: {path: ~/.npm, key: "\${{ hashFiles('package-lock.json') }}"}}`,
    "run: npm ci",
  );
  const lib = { "package.json": npmPackage("lib"), "package-lock.json": "{}", ...steps };
  const report = await planProjects({ lib }, { hoist });
  expect(itemsOf(report, "workflow-step")).toHaveLength(1);
  expect(stepsOf(report, "lib")[0].with["cache-dependency-path"]).toBe("lib/package-lock.json");

  const later = await planProjects({ lib }, { hoist, edits: { "package-lock.json": "{}" } });
  expect(itemsOf(later, "workflow-step")).toEqual([]);
  const [setup, cache] = stepsOf(later, "lib");
  expect(setup.with["cache-dependency-path"]).toBe("package-lock.json");
  expect(cache.with.key).toBe("lib/${{ hashFiles('package-lock.json') }}");
});

test("Dependabot finds a member in its folder on a branch that has no root workspace", async () => {
  const lib = { "package.json": npmPackage("lib"), ...dependabot("npm", {}, { "target-branch": "1.x" }) };
  const report = await planProjects({ lib }, { hoist });
  expect(directoriesOf(report)).toEqual(["/", "/lib"]);
});

test("pnpm's action compares its version with the folder's manifest, not with another project's pin", async () => {
  const lib = { "package.json": npmPackage("lib"), ...ci("{uses: pnpm/action-setup@v4, with: {version: 9}}") };
  const app = { "package.json": npmPackage("app", { packageManager: "pnpm@10.1.0" }) };
  const report = await planProjects({ lib, app }, { hoist });
  expect(stepsOf(report, "lib")[0].with).toEqual({ version: 9, package_json_file: "lib/package.json" });
});
