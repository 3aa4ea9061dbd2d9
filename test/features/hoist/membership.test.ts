import { describe, expect, test } from "vitest";
import { parse, stringify } from "yaml";
import { commitFiles, show } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";
import { itemsOf, mergeProjects, npmPackage, placesOf } from "./projects.js";
import { CHECKOUT, withSteps, workflows } from "./workflows/tip.js";

const hoist = ["workflows", "workspaces", "dependabot"];
const ci = (...steps) => workflows({ "ci.yml": withSteps([CHECKOUT, ...steps], "on: pull_request") });
const dependabot = (ecosystem, ...entries) => ({
  ".github/dependabot.yml": stringify({
    version: 2,
    updates: entries.map((entry) => ({ "package-ecosystem": ecosystem, directory: "/", ...entry })),
  }),
});
const workflowOf = (box, name) => parse(show(box.out, `main:.github/workflows/${name}-ci.yml`));
const stepsOf = (box, name) => workflowOf(box, name).jobs.test.steps.slice(1);
const directoriesOf = (box) =>
  parse(show(box.out, "main:.github/dependabot.yml")).updates.map((each) => each.directory);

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
  const box = Sandbox.shared(async () => {
    report = await mergeProjects(box, { member: crate("member"), apart: crate("apart", "[workspace]\n") }, { hoist });
  });

  test("the member has its lock file and build folder at the root", () => {
    const [cache, script, rustCache] = stepsOf(box, "member");
    expect(cache.with).toEqual({
      path: "target",
      key: "member/${{ hashFiles('Cargo.lock', 'member/**/Cargo.lock') }}",
    });
    expect(script["working-directory"]).toBe("target/doc");
    expect(rustCache.with).toBeUndefined();
  });

  test("the other has them in its folder", () => {
    const [cache, script, rustCache] = stepsOf(box, "apart");
    expect(cache.with).toEqual({ path: "apart/target", key: "apart/${{ hashFiles('apart/**/Cargo.lock') }}" });
    expect(script["working-directory"]).toBe("apart/target/doc");
    expect(rustCache.with).toEqual({ workspaces: "apart" });
  });

  test("the root manifest does not start the other's workflow", () => {
    expect(workflowOf(box, "apart").on.pull_request.paths).toEqual([
      "apart/**",
      ".cargo/config.toml",
      ".github/workflows/apart-ci.yml",
    ]);
  });

  test("Dependabot updates each where it is", () => {
    expect(directoriesOf(box)).toEqual(["/", "/apart"]);
  });

  test("only the member's --workspace is listed", () => {
    expect(placesOf(report, "workflow-step")).toEqual(["member/.github/workflows/ci.yml:10"]);
  });
});

test("a package joins the workspace of a source at the root only once that lists it", async () => {
  const box = new Sandbox();
  const lib = { "package.json": npmPackage("lib"), ...dependabot("npm", {}), ...ci("run: npm config set a b") };
  const report = await mergeProjects(
    box,
    { top: { "package.json": npmPackage("top") }, lib },
    { hoist, dirs: { top: "." } },
  );
  expect(directoriesOf(box)).toEqual(["/lib"]);
  expect(itemsOf(report, "workflow-step")).toEqual([]);

  commitFiles(box.out, "Join", { "package.json": npmPackage("top", { workspaces: ["lib"] }) });
  expect(itemsOf(await box.update(), "workflow-step")).toHaveLength(1);
  expect(directoriesOf(box)).toEqual(["/"]);
});

test("workflows go over to the root lock file once it is committed, and stop asking for it", async () => {
  const box = new Sandbox();
  const steps = ci(
    "{uses: actions/setup-node@v3, with: {cache: npm, cache-dependency-path: package-lock.json}}",
    `{uses: actions/cache@v3, with: {path: ~/.npm, key: "\${{ hashFiles('package-lock.json') }}"}}`,
    "run: npm ci",
  );
  const lib = { "package.json": npmPackage("lib"), "package-lock.json": "{}", ...steps };
  expect(itemsOf(await mergeProjects(box, { lib }, { hoist }), "workflow-step")).toHaveLength(1);
  expect(stepsOf(box, "lib")[0].with["cache-dependency-path"]).toBe("lib/package-lock.json");

  commitFiles(box.out, "Lock", { "package-lock.json": "{}" });
  expect(itemsOf(await box.update(), "workflow-step")).toEqual([]);
  const [setup, cache] = stepsOf(box, "lib");
  expect(setup.with["cache-dependency-path"]).toBe("package-lock.json");
  expect(cache.with.key).toBe("lib/${{ hashFiles('package-lock.json') }}");
});

test("Dependabot finds a member in its folder on a branch that has no root workspace", async () => {
  const box = new Sandbox();
  const lib = { "package.json": npmPackage("lib"), ...dependabot("npm", {}, { "target-branch": "1.x" }) };
  await mergeProjects(box, { lib }, { hoist });
  expect(directoriesOf(box)).toEqual(["/", "/lib"]);
});

test("pnpm's action compares its version with the folder's manifest, not with another project's pin", async () => {
  const box = new Sandbox();
  const lib = { "package.json": npmPackage("lib"), ...ci("{uses: pnpm/action-setup@v4, with: {version: 9}}") };
  const app = { "package.json": npmPackage("app", { packageManager: "pnpm@10.1.0" }) };
  await mergeProjects(box, { lib, app }, { hoist });
  expect(stepsOf(box, "lib")[0].with).toEqual({ version: 9, package_json_file: "lib/package.json" });
});
