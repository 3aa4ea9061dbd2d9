import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { commitFiles, git, installed, paths, write } from "../../../helpers/git.js";
import { Sandbox } from "../../../helpers/sandbox.js";
import { mergeProjects, placesOf, runTool } from "../projects.js";

const HAS_GO = installed("go", "version");
const HAS_GODEBUG = HAS_GO && Number(/go1\.(\d+)/.exec(String(spawnSync("go", ["version"]).stdout))?.[1]) >= 23;
if (HAS_GO && !HAS_GODEBUG) process.stderr.write("Skipping the tests that need Go 1.23.\n");

const program = (name, lines, go = "1.18") => ({
  "go.mod": `module example.test/${name}\n\ngo ${go}\n\n${lines}\n`,
  "main.go": 'package main\n\nimport (\n"fmt"\n"example.test/dep"\n)\n\nfunc main() { fmt.Print(dep.Version) }\n',
});

describe.skipIf(!HAS_GO)("go builds each module with the version that it had", () => {
  const REQUIRE = "require example.test/dep v1.4.0";

  /** Puts two versions into a folder that serves as the proxy, and gives a function that runs go with it. */
  function publish(box) {
    const repo = box.repo("dep");
    const at = "proxy/example.test/dep/@v";
    for (const version of ["v1.0.0", "v1.4.0"]) {
      const mod = "module example.test/dep\n";
      repo.commit(version, { "go.mod": mod, "dep.go": `package dep\n\nconst Version = "${version}"\n` });
      box.write({ [`${at}/${version}.mod`]: mod, [`${at}/${version}.info`]: `{"Version":"${version}"}` });
      const zip = box.path(at, `${version}.zip`);
      git(box.path("dep"), "archive", "--format=zip", `--prefix=example.test/dep@${version}/`, "-o", zip, "main");
    }
    const env = [`GOPROXY=file://${box.path("proxy")}`, "GOSUMDB=off", "GOFLAGS=-modcacherw"];
    return (dir, ...args) => runTool(box, dir, "env", ...env, "go", ...args);
  }

  test.each([
    ["a replace", `${REQUIRE}\nreplace example.test/dep => example.test/dep v1.0.0`],
    ["a lower requirement", "require example.test/dep v1.0.0"],
  ])("beside %s", async (_, lines) => {
    const box = new Sandbox();
    const go = publish(box);
    const report = await mergeProjects(box, { a: program("a", REQUIRE), b: program("b", lines) });
    const versionIn = async (dir) => (await go(dir, "mod", "download", "example.test/dep"), go(dir, "run", "."));
    expect([await versionIn("a"), await versionIn("b")]).toEqual(["v1.4.0", "v1.0.0"]);
    expect(placesOf(report, "workspace")).toEqual([expect.stringMatching(/^b\/go\.mod:/)]);

    // The step that the checklist offers brings the workspace, and the change that it names.
    git(box.out, "clean", "-fq");
    commitFiles(box.out, "Accept", { "go.work.sum": "" });
    await box.update();
    expect(await go("a", "run", ".")).toBe(await go("b", "run", "."));
  });

  test("from its vendor folder, and in testdata", async () => {
    const box = new Sandbox();
    const vendored = (name, dir) =>
      Object.entries({
        ...program(name, REQUIRE),
        "vendor/modules.txt": "# example.test/dep v1.4.0\n## explicit\nexample.test/dep\n",
        "vendor/example.test/dep/dep.go": 'package dep\n\nconst Version = "vendored"\n',
      }).map(([path, text]) => [dir + path, text]);
    await mergeProjects(box, { a: Object.fromEntries([...vendored("a", ""), ...vendored("x", "testdata/")]) });
    for (const dir of ["a", "a/testdata"]) expect(await runTool(box, dir, "go", "run", ".")).toBe("vendored");
  });
});

describe.skipIf(!HAS_GODEBUG)("go gives each module the GODEBUG that it had", () => {
  const module = (name, lines, go = "1.23") => ({ ...program(name, lines, go), "main.go": "package main\n" });

  test.each([
    ["one has a setting", module("a", "godebug panicnil=1"), module("b", ""), false],
    ["one asks for an older Go", module("a", "", "1.20"), module("b", ""), false],
    ["all have the setting", module("a", "godebug panicnil=1"), module("b", "godebug panicnil=1"), true],
    ["all keep the same defaults", module("a", "", "1.20"), module("b", "godebug default=go1.20"), true],
  ])("if %s", async (_, a, b, hasWorkspace) => {
    const box = new Sandbox();
    await mergeProjects(box, { a, b });
    expect(paths(box.out).includes("go.work")).toBe(hasWorkspace);
    const godebugIn = (dir) => runTool(box, dir, "go", "list", "-f", "{{.DefaultGODEBUG}}", ".");
    for (const [name, files] of Object.entries({ a, b })) {
      write(box.path("before", name), files);
      expect(await godebugIn(name)).toBe(await godebugIn(`../before/${name}`));
    }
    expect(await godebugIn("a")).toContain("panicnil=1");
  });
});

test("an update keeps a go.work that code may rely on, and lists a new cause against it", async () => {
  const box = new Sandbox();
  const [a, b] = ["a", "b"].map((name) => ({ "go.mod": `module x.io/${name}\n\ngo 1.18\n` }));
  await mergeProjects(box, { a, b });
  box.repos.b.commit("Vendor", { "vendor/modules.txt": "" });
  expect(placesOf(await box.update(), "workspace")).toEqual(["b/vendor/modules.txt"]);
  expect(existsSync(box.path("monorepo/go.work"))).toBe(true);
});
