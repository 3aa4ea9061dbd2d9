import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { installed, write } from "../../../helpers/git.js";
import { Sandbox } from "../../../helpers/sandbox.js";
import { itemsOf, mergeProjects, npmPackage, placesOf, PNPM, runTool, YARN } from "../projects.js";

const PROGRAMS = { npm: "npm", pnpm: PNPM, yarn: YARN, bun: "bun" };
const MISSING = Object.keys(PROGRAMS).filter((name) => !installed(PROGRAMS[name], "--version"));
/** A file by which a folder shows its package manager. */
const SIGNS = {
  npm: {},
  pnpm: { "pnpm-lock.yaml": "lockfileVersion: '9.0'\n" },
  yarn: { ".yarnrc.yml": "nodeLinker: node-modules\n" },
  bun: { "bun.lock": '{"lockfileVersion":1,"workspaces":{"":{}},"packages":{}}' },
};
const member = (manager) => ({ "package.json": npmPackage("member"), ...SIGNS[manager] });

describe.each(["npm", "pnpm", "yarn"])("below a workspace of %s", (root) => {
  for (const own of Object.keys(PROGRAMS))
    test.skipIf(MISSING.includes(root) || MISSING.includes(own))(
      `the checklist's steps give a project of ${own} its own node_modules`,
      async () => {
        const box = new Sandbox();
        // Like the real patch-package, this looks only in the node_modules beside it.
        const scripts = { postinstall: "node patch-package.js" };
        const report = await mergeProjects(box, {
          member: member(root),
          apart: {
            "package.json": npmPackage("apart", { scripts, dependencies: { dep: "file:./dep" } }),
            "patch-package.js": 'fs = require("fs"); fs.copyFileSync("node_modules/dep/package.json", "patched");',
            "dep/package.json": npmPackage("dep"),
            ...SIGNS[own],
          },
        });
        await runTool(box, "", PROGRAMS[root], "install");
        const [{ next }] = itemsOf(report, "workspace").filter(({ repo }) => repo === "apart");
        if (next.includes("empty yarn.lock")) write(box.out, { "apart/yarn.lock": "" });
        const [program, ...args] = /^Run "(.+?)"/.exec(next)![1].split(" ");
        await runTool(box, "apart", PROGRAMS[program], ...args);
        expect(existsSync(join(box.out, "apart/patched"))).toBe(true);
      },
    );
});

test.skipIf(MISSING.includes("npm")).each([
  ["another system", { os: ["aix"] }],
  ["another processor", { cpu: ["mips"] }],
  ["another C library", { libc: ["none"] }],
  ["a script that needs the git root", { scripts: { prepare: "cp package.json .git/hooks/x" } }],
])("npm installs the workspace beside a package with %s", async (_, more) => {
  const box = new Sandbox();
  await mergeProjects(box, { member: member("npm"), apart: { "package.json": npmPackage("apart", more) } });
  await runTool(box, "member", "npm", "install");
  await expect(runTool(box, "apart", "npm", "install")).rejects.toThrow();
});

test.skipIf(MISSING.includes("npm"))("a member's devEngines stop no install at the root", async () => {
  const box = new Sandbox();
  const devEngines = { runtime: { name: "node", version: ">=999" } };
  await mergeProjects(box, { a: { "package.json": npmPackage("a", { devEngines }) } });
  await runTool(box, "", "npm", "install");
  expect(existsSync(join(box.out, "node_modules/a"))).toBe(true);
});

for (const manager of ["npm", "pnpm", "yarn"])
  test.skipIf(MISSING.includes(manager))(`"*" is listed exactly if ${manager} refuses a prerelease`, async () => {
    const box = new Sandbox();
    const report = await mergeProjects(box, {
      app: { "package.json": npmPackage("app", { dependencies: { lib: "*" } }), ...SIGNS[manager] },
      lib: { "package.json": npmPackage("lib", { version: "2.0.0-rc.1" }) },
    });
    // The registry is out of reach, so only the sibling can be installed.
    const isLinked = await runTool(box, "", PROGRAMS[manager], "install").then(
      () => true,
      () => false,
    );
    expect(placesOf(report, "sibling-version")).toEqual(isLinked ? [] : ["app/package.json:5"]);
  });
