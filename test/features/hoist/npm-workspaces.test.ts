import { readFileSync, rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { gitStatus, installed, paths, show, write } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";
import { planProjects } from "./in-memory.js";
import { itemsOf, json, mergeProjects, npmPackage, placesOf, PNPM, runTool, YARN } from "./projects.js";

const rootManifest = ({ files }) => JSON.parse(files["package.json"]);
const MISSING = ["npm", PNPM, YARN].filter((program) => !installed(program, "--version"));

/** `app` uses `lib`, which uses a package of the workspace `kit`. */
const sources = (kitFiles, kitManifest) => ({
  app: {
    "package.json": npmPackage("app", { dependencies: { lib: "^1.0.0" }, scripts: { start: "node index.js" } }),
    "index.js": 'console.log(`app ${require("lib")}`);\n',
  },
  lib: {
    "package.json": npmPackage("lib", { dependencies: { "@kit/core": "~1.2.0" } }),
    "index.js": 'module.exports = `lib ${require("@kit/core")}`;\n',
  },
  kit: {
    "package.json": json({ name: "kit", private: true, ...kitManifest }),
    "packages/core/package.json": npmPackage("@kit/core"),
    "packages/core/index.js": 'module.exports = "core";\n',
    "packages/core/test/fixture/package.json": npmPackage("app"),
    ...kitFiles,
  },
});

const WORKSPACES = { workspaces: ["packages/*"] };

describe.each([
  ["npm", "npm", sources({}, WORKSPACES), "package-lock.json"],
  ["pnpm", PNPM, sources({ "pnpm-workspace.yaml": "packages:\n  - packages/*\n" }, {}), "pnpm-lock.yaml"],
  ["Yarn", YARN, sources({ ".yarnrc.yml": "nodeLinker: node-modules\n" }, WORKSPACES), "yarn.lock"],
])("%s", (_, program, files, lockFile) => {
  test.skipIf(MISSING.includes(program))("installs the siblings, and leaves only its lock file to commit", async () => {
    const box = new Sandbox();
    await mergeProjects(box, files, { dirs: { lib: "shared libs/lib" } });
    await runTool(box, "", program, "install");
    expect(await runTool(box, "app", program, "run", "start")).toContain("app lib core");
    // Yarn rewrites the manifests in its own layout, which these already have.
    expect(gitStatus(box.out)).toBe(`?? ${lockFile}`);
  });
});

test.skipIf(MISSING.includes(PNPM))("pnpm finds a source's catalog at the root", async () => {
  const box = new Sandbox();
  const report = await mergeProjects(box, {
    a: {
      "package.json": npmPackage("a", { packageManager: "pnpm@10.6.0", dependencies: { c: "catalog:" } }),
      "pnpm-workspace.yaml": "catalog:\n  c: ^1.0.0\n",
    },
    b: { "package.json": npmPackage("b"), "pnpm-workspace.yaml": "catalog:\n  c: ^2.0.0\nsaveExact: true\n" },
    c: { "package.json": npmPackage("c"), "index.js": 'console.log("c");\n' },
  });
  await runTool(box, "", PNPM, "install");
  expect(await runTool(box, "a", process.execPath, "-e", 'require("c")')).toBe("c");
  expect(JSON.parse(show(box.out, "main:package.json")).packageManager).toBe("pnpm@10.6.0");
  expect(paths(box.out)).not.toContain(".npmrc");
  expect(placesOf(report, "workspace")).toEqual(
    expect.arrayContaining(["b/pnpm-workspace.yaml:2", "b/pnpm-workspace.yaml:3"]),
  );
});

test.skipIf(MISSING.includes(YARN))(
  "Yarn links folders that have lock files, with the release that one of them holds",
  async () => {
    const box = new Sandbox();
    const files = sources(
      { ".yarnrc.yml": "yarnPath: .yarn/yarn.cjs\n", ".yarn/yarn.cjs": readFileSync(YARN) },
      WORKSPACES,
    );
    for (const each of Object.values(files)) each["yarn.lock"] = "";
    const report = await mergeProjects(box, files);
    expect(parse(show(box.out, "main:.yarnrc.yml"))).toEqual({
      nodeLinker: "node-modules",
      yarnPath: "kit/.yarn/yarn.cjs",
    });
    await runTool(box, "", YARN, "install");
    expect(await runTool(box, "app", process.execPath, "index.js")).toBe("app lib core");
    // Its scripts need the step that the checklist gives.
    for (const { file } of itemsOf(report).filter(({ next }) => next.startsWith("Delete it now")))
      rmSync(`${box.out}/${file}`);
    expect(await runTool(box, "app", YARN, "run", "start")).toBe("app lib core");
  },
);

describe("packages that do not fit", () => {
  const misfits = {
    old: {
      "package.json": npmPackage("old", { dependencies: { lib: "^0.9.0" }, pnpm: { neverBuiltDependencies: ["x"] } }),
    },
    lib: { "package.json": npmPackage("lib"), "package-lock.json": "{}" },
    twin: { "package.json": npmPackage("lib") },
    broken: { "package.json": '{\n  "name": "broken",\n}' },
    huge: { "package.json": npmPackage("huge", { description: "x".repeat(1024 * 1024) }) },
    star: { "package.json": npmPackage("star") },
    npm2: { "package.json": npmPackage("monorepo", { packageManager: "npm@10.0.0" }) },
    yarny: { "package.json": npmPackage("yarny"), "yarn.lock": "" },
    greedy: {
      "package.json": npmPackage("greedy", { workspaces: [`${"*a".repeat(30)}b`] }),
      [`${"a".repeat(60)}/package.json`]: "{}",
    },
  };
  const dirs = { star: "{l,m}ib" };
  const after = (edits) => planProjects(misfits, { dirs, edits });
  let report;
  // A real merge, as the limit on a manifest's size is that of reading it from git.
  const box = Sandbox.shared(async () => {
    report = await mergeProjects(box, misfits, { dirs });
  });

  test("the rest make the workspace, under a name that none of them has", () => {
    expect(JSON.parse(show(box.out, "main:package.json"))).toMatchObject({
      name: "monorepo-root",
      workspaces: ["old", "lib", "npm2", "yarny", "greedy"],
    });
  });

  test("a range that the sibling does not satisfy is listed", () => {
    expect(itemsOf(report, "sibling-version")).toMatchObject([
      {
        repo: "old",
        file: "old/package.json",
        line: 5,
        message: expect.stringContaining("lib ^0.9.0, but lib has 1.2.0"),
      },
    ]);
  });

  test("manifests that cannot be used are listed", () => {
    expect(placesOf(report, "unreadable")).toEqual([
      "broken/package.json:3",
      "huge/package.json",
      "greedy/package.json",
    ]);
  });

  test.each([
    ["twin", 'lib/package.json has the name "lib" too'],
    ["star", "its folder's name"],
    ["yarny", "uses yarn, but the root workspace uses npm"],
    ["old", "only at the root of a workspace: pnpm.neverBuiltDependencies"],
  ])("%s is told why", (repo, words) => {
    expect(itemsOf(report, "workspace")).toContainEqual(
      expect.objectContaining({ repo, message: expect.stringContaining(words) }),
    );
  });

  test("the lock files are listed until the root has one and the folders have none", async () => {
    expect(placesOf(report, "lock-file")).toEqual(["", "lib/package-lock.json", "yarny/yarn.lock"]);
    const later = await after({ "package-lock.json": "{}" });
    expect(placesOf(later, "lock-file")).toEqual(["lib/package-lock.json", "yarny/yarn.lock"]);
  });

  test("a lock file that people commit at the root decides the package manager", async () => {
    const { files } = await after({ "pnpm-lock.yaml": "" });
    expect(parse(files["pnpm-workspace.yaml"]).packages).toContain("lib");
  });
});

test("a workspace: range rules npm out, although most folders use it", async () => {
  const report = await planProjects({
    a: { "package.json": npmPackage("a"), "package-lock.json": "{}" },
    b: { "package.json": npmPackage("b"), "package-lock.json": "{}" },
    c: { "package.json": npmPackage("c", { packageManager: "yarn@4.1.0", dependencies: { a: "workspace:^" } }) },
  });
  expect(rootManifest(report).packageManager).toBe("yarn@4.1.0");
  expect(parse(report.files[".yarnrc.yml"])).toEqual({ nodeLinker: "node-modules" });
});

test("a source's main package joins the workspace, and not the container that has its name", async () => {
  const report = await planProjects({
    kit: {
      "package.json": json({ name: "kit", private: true, ...WORKSPACES }),
      "packages/kit/package.json": npmPackage("kit"),
    },
    app: { "package.json": npmPackage("app", { dependencies: { kit: "^1.0.0" } }) },
  });
  expect(rootManifest(report).workspaces).toEqual(["kit/packages/kit", "app"]);
  expect(itemsOf(report, "sibling-version")).toEqual([]);
});

test("scripts that a workspace breaks are listed, and the next step works", async () => {
  const box = new Sandbox();
  const kit = (all) => npmPackage("kit", { scripts: { all, lint: "./node_modules/.bin/x" }, ...WORKSPACES });
  const files = {
    kit: {
      "package.json": kit("npm run one --workspaces --if-present"),
      "packages/a/package.json": npmPackage("a", { scripts: { one: "echo from-a" } }),
    },
  };
  const report = await mergeProjects(box, files);
  expect(placesOf(report, "workspace")).toEqual(["kit/package.json:8", "kit/package.json:5", "kit/package.json:6"]);
  expect(await runTool(box, "kit", "npm", "run", "all")).not.toContain("from-a");

  const edits = { "kit/package.json": kit("npm run one --workspace=packages") };
  write(box.out, edits);
  expect(await runTool(box, "kit", "npm", "run", "all")).toContain("from-a");
  expect(placesOf(await planProjects(files, { edits }), "workspace")).not.toContain("kit/package.json:5");
});

test("a sibling is listed if it must be built before others can use it", async () => {
  const dependencies = { built: "*", exported: "*", plain: "*", prepared: "*" };
  const report = await planProjects({
    app: { "package.json": npmPackage("app", { main: "dist/unused.js", dependencies }) },
    built: { "package.json": npmPackage("built", { main: "dist/index.js" }) },
    exported: { "package.json": npmPackage("exported", { exports: { ".": { import: "./out.js" } } }) },
    plain: { "package.json": npmPackage("plain", { main: "./lib" }), "lib/index.js": "" },
    prepared: { "package.json": npmPackage("prepared", { main: "dist/index.js", scripts: { prepare: "tsc" } }) },
  });
  expect(placesOf(report, "workspace")).toEqual(["built/package.json:4", "exported/package.json:6"]);
});
