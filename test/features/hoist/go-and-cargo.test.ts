import { describe, expect, test } from "vitest";
import { gitStatus, installed, show } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";
import { crate, mergeTagged } from "./manifests.js";
import { mergeProjects, placesOf, runTool } from "./projects.js";

describe("go.work", () => {
  let report;
  const box = Sandbox.shared(async () => {
    const sources = {
      app: {
        "go.mod": "module example.com/app // the program\n\ngo 1.19\n\nrequire (\n\texample.com/lib v1.0.0\n)\n",
        "main.go": 'package main\n\nimport "example.com/lib"\n\nfunc main() { println(lib.Name) }\n',
        "tools/go.mod": "module example.com/app/tools\n\ngo 1.9\n",
      },
      lib: { "go.mod": 'module "example.com/lib"\n', "lib.go": 'package lib\n\nconst Name = "lib"\n' },
      kit: {
        "go.work": "go 1.18\nuse ./one\n",
        "one/go.mod": "module example.com/one\n",
        "two/go.mod": "module example.com/two\n",
      },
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

  test("a go.work in a folder is listed", () => {
    expect(placesOf(report, "workspace")).toEqual(["kit/go.work"]);
  });
});

describe.skipIf(!installed("cargo", "--version"))("the Cargo workspace", () => {
  const box = Sandbox.shared(() =>
    mergeTagged(box, {
      app: {
        "Cargo.toml": crate("app", '[dependencies]\nengine = "1.1"\nhelper = { path = "helper" }\n'),
        "src/main.rs": 'fn main() { println!("{}", engine::NAME); }\n',
        "helper/Cargo.toml": crate("helper"),
        "helper/src/lib.rs": "",
        "tests/fixture/Cargo.toml": crate("app"),
        "tests/fixture/src/lib.rs": "",
      },
      kit: {
        tags: ["engine-v1.1.0"],
        "Cargo.toml":
          '[workspace]\nmembers = ["crates/*"]\n[workspace.package]\nversion = "1.3.0"\n[workspace.dependencies]\nbase = ">=1, <2"\n',
        "crates/engine/Cargo.toml": crate(
          "engine",
          "[dependencies]\nbase = { workspace = true }\n",
          "{ workspace = true }",
        ),
        "crates/engine/src/lib.rs": "pub use base::NAME;\n",
      },
      base: { tags: ["v1.2.0"], "Cargo.toml": crate("base"), "src/lib.rs": 'pub const NAME: &str = "base";\n' },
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
