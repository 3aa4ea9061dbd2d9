import { describe, expect, test } from "vitest";
import { gitStatus, installed, show } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";
import { planProjects } from "./in-memory.js";
import { itemsOf, mergeProjects, placesOf, runTool } from "./projects.js";

describe("go.work", () => {
  let report;
  const box = Sandbox.shared(async () => {
    const sources = {
      app: {
        "go.mod": "module example.com/app // the program\n\ngo 1.19\n\nrequire (\n\texample.com/lib v1.0.0\n)\n",
        "main.go": 'package main\n\nimport "example.com/lib"\n\nfunc main() { println(lib.Name) }\n',
        "tools/go.mod": "module example.com/app/tools\n\ngo 1.9\n",
        "testdata/go.mod": "not a module",
      },
      lib: { "go.mod": 'module "example.com/lib"\n', "lib.go": 'package lib\n\nconst Name = "lib"\n' },
      kit: {
        "go.work": "go 1.18\nuse ./one\n",
        "one/go.mod": "module example.com/one\n",
        "two/go.mod": "module example.com/two\n",
      },
      twin: { "go.mod": "module example.com/lib\n" },
    };
    report = await mergeProjects(box, sources, { dirs: { lib: "my libs/lib" } });
  });

  test.skipIf(!installed("go", "version"))("go builds a module against its sibling, and sees the others", async () => {
    await runTool(box, "app", "go", "build", "-o", box.path("program"), ".");
    expect((await runTool(box, "app", "go", "list", "-m")).split("\n").sort()).toEqual(
      ["app", "app/tools", "lib", "one"].map((name) => `example.com/${name}`),
    );
  });

  test("it asks for the newest Go that a module does", () => {
    expect(show(box.out, "main:go.work")).toContain("\ngo 1.19\n");
  });

  test("a second module with the same path, one that is left out, and a go.work in a folder are listed", () => {
    expect(placesOf(report, "workspace")).toEqual(["twin/go.mod:1", "app/testdata/go.mod", "kit/go.work"]);
  });
});

test("another major version of a Go sibling, and replacements that disagree, are listed", async () => {
  const sources = {
    a: { "go.mod": "module x.io/a\nrequire x.io/b v1.4.0\nreplace y.io/z => ./z\nreplace y.io/same => ../b\n" },
    b: { "go.mod": "module x.io/b/v2\nreplace y.io/z => ./z\nreplace y.io/same => ./\n" },
  };
  const report = await planProjects(sources);
  expect(placesOf(report, "sibling-version")).toEqual(["a/go.mod:2"]);
  expect(placesOf(report, "workspace")).toEqual(["b/go.mod:2"]);
  const edits = { "go.work": `${report.files["go.work"]}replace y.io/z => ./a/z\n` };
  expect(placesOf(await planProjects(sources, { edits }), "workspace")).toEqual([]);
});

test("a module is listed if go.work asks for a newer Go than it does", async () => {
  const module = (name, go) => ({ "go.mod": `module x.io/${name}\n\ngo ${go}\n` });
  const report = await planProjects({ a: module("a", "1.20"), b: module("b", "1.23.0") });
  expect(itemsOf(report, "workspace")).toMatchObject([
    { file: "a/go.mod", line: 3, message: expect.stringContaining("Go 1.23.0") },
  ]);
});

const crate = (name, more = "", version = '"1.2.0"') =>
  `[package]\nname = "${name}"\nversion = ${version}\nedition = "2021"\n${more}`;

describe.skipIf(!installed("cargo", "--version"))("the Cargo workspace", () => {
  const box = Sandbox.shared(() =>
    mergeProjects(box, {
      app: {
        "Cargo.toml": crate("app", '[dependencies]\nengine = "1.1"\nhelper = { path = "helper" }\n'),
        "src/main.rs": 'fn main() { println!("{}", engine::NAME); }\n',
        "helper/Cargo.toml": crate("helper"),
        "helper/src/lib.rs": "",
        "tests/fixture/Cargo.toml": crate("app"),
        "tests/fixture/src/lib.rs": "",
      },
      kit: {
        "Cargo.toml":
          '[workspace]\nmembers = ["crates/*"]\n[workspace.package]\nversion = "1.3.0"\n[workspace.dependencies]\nbase = ">=1, <2"\n',
        "crates/engine/Cargo.toml": crate(
          "engine",
          "[dependencies]\nbase = { workspace = true }\n",
          "{ workspace = true }",
        ),
        "crates/engine/src/lib.rs": "pub use base::NAME;\n",
      },
      base: { "Cargo.toml": crate("base"), "src/lib.rs": 'pub const NAME: &str = "base";\n' },
    }),
  );
  const membersIn = async (dir) => {
    const { packages, workspace_members: ids } = JSON.parse(
      await runTool(box.copy(), dir, "cargo", "metadata", "--format-version=1"),
    );
    return packages.flatMap(({ id, name }) => (ids.includes(id) ? name : [])).sort();
  };

  test("builds a crate with its siblings, and leaves only the lock file to commit", async () => {
    const copy = box.copy();
    expect(await runTool(copy, "app", "cargo", "run")).toBe("base");
    expect(gitStatus(copy.out)).toBe("?? Cargo.lock");
  });

  test.each([
    ["the root", "", ["app", "base", "helper"]],
    ["a source's own workspace, which uses a sibling", "kit", ["engine"]],
    ["a crate inside a member", "app/tests/fixture", ["app"]],
  ])("cargo reads %s", async (_, dir, members) => {
    expect(await membersIn(dir)).toEqual(members);
  });
});

test("a Cargo range that is not met, a profile and a broken manifest are listed", async () => {
  const report = await planProjects({
    a: {
      "Cargo.toml": crate(
        "a",
        '[dependencies]\nbee = { package = "b", version = "0.2" }\n[profile.release]\nlto = true\n',
      ),
    },
    b: { "Cargo.toml": crate("b", "", '"0.3.0"') },
    c: { "Cargo.toml": "[package]\nname = \n" },
  });
  expect(itemsOf(report).map(({ code, file, line }) => `${code} ${file}:${line}`)).toEqual([
    "unreadable c/Cargo.toml:2",
    "workspace a/Cargo.toml:7",
    "sibling-version a/Cargo.toml:6",
  ]);
  expect(report.files["Cargo.toml"]).toContain('exclude = [ "c" ]');
  expect(report.files["Cargo.toml"]).not.toContain("patch");
});
