import { describe, expect, test } from "vitest";
import { crate, planWorkspaces } from "./manifests.js";

const uses = (name, dependency, more = "") => ({ "Cargo.toml": crate(name, `${more}[dependencies]\n${dependency}\n`) });
const lock = (name, ...versions) => ({
  "Cargo.lock": versions
    .map((version) => `[[package]]\nname = "${name}"\nversion = "${version}"\nsource = "registry+x"\n`)
    .join(""),
});
const a = uses("a", 'dep = "1.4"');

test.each([
  ["source replacement", { ...uses("b", ""), ".cargo/config": "\n[source.x]\n" }, "b/.cargo/config:2"],
  ["a broken config", { ...uses("b", ""), ".cargo/config.toml": "=" }, "b/.cargo/config.toml"],
  ["its own registry", uses("b", 'x = { version = "1", registry = "ours" }'), "b/Cargo.toml:8"],
  ...["=1.5.0", "~1.5", "1.5.*", ">=1, <1.9", "<=1.9.0", "nonsense"].map((range) => [
    `the range ${range}`,
    uses("b", `x = "${range}"`),
    "b/Cargo.toml:8",
  ]),
  ["another series of a dependency", uses("b", 'dep = "2"'), "b/Cargo.toml:8"],
  ["a lock file with an older version", { ...uses("b", 'dep = "1"'), ...lock("dep", "1.1.0") }, "b/Cargo.lock:3"],
  ["a broken lock file", { ...uses("b", ""), "Cargo.lock": "=" }, "b/Cargo.lock"],
  ...['links = "z"', 'workspace = ".."', "[profile.dev]", "[patch.crates-io]", "[replace]"].map((line) => [
    line,
    uses("b", "", `${line}\n`),
    "b/Cargo.toml:7",
  ]),
  ["another resolver", uses("b", 'x = "1"', 'resolver = "1"\n'), "b/Cargo.toml:7"],
  ["a pinned toolchain", { ...uses("b", ""), "rust-toolchain": "1.56.0\n" }, "b/rust-toolchain:1"],
  ["a path that is not in git", uses("b", 'x = { path = "submodule" }'), "b/Cargo.toml:8"],
  [
    "a path dependency that must stay outside",
    { ...uses("b", 'x = { path = "x" }'), "x/Cargo.toml": crate("x", 'links = "z"') },
    "b/x/Cargo.toml:7",
  ],
  ["a name that is taken", uses("a", ""), "b/Cargo.toml:1"],
])("a crate with %s stays outside", async (_, b, place) => {
  const { members, places, files } = await planWorkspaces({ a, b });
  expect([members, places]).toEqual([["a"], [place]]);
  expect(files["Cargo.toml"]).toMatch(/exclude = \[ "b"/);
});

test.each([
  ...["1", "*", "1.*", ">=1, <3"].map((range) => [`the range ${range}`, uses("b", `dep = "${range}"`)]),
  ["a lock file with two series", { ...uses("b", 'x = "0.0.3"'), ...lock("dep", "1.5.0", "2.0.0") }],
  ["aliases", { ...uses("b", ""), ".cargo/config.toml": "[alias]", "rust-toolchain": "stable" }],
  ["a fixture", { ...uses("b", 'a = { path = "../a" }'), "tests/x/Cargo.toml": crate("x", "[profile.dev]") }],
])("a crate with %s joins", async (_, b) => {
  expect(await planWorkspaces({ a, b })).toMatchObject({ members: ["a", "b"], places: [] });
});

test("a crate follows its path dependency out of the workspace", async () => {
  const sources = {
    a: uses("a", 'b = { path = "../b" }'),
    b: uses("b", 'c = { path = "../c" }'),
    c: uses("c", 'x = "=1.0.0"'),
  };
  expect((await planWorkspaces(sources)).files).toEqual({});
});

test("a workspace of people must exclude a crate that stays outside", async () => {
  const text = '[workspace]\nmembers = ["a"]\n';
  const { generated } = await planWorkspaces({ a, b: uses("b", 'x = "=1.0.0"') }, { "Cargo.toml": text });
  expect(await generated[0].reviewOther!(text)).toMatchObject([
    { message: expect.stringContaining("exclude lacks b") },
  ]);
});

describe("a sibling", () => {
  const app = uses("app", 'lib = "1"');
  const lib = { "Cargo.toml": crate("lib"), tags: ["v1.1.0"] };
  const LISTED = ["app/Cargo.toml:8"];

  test.each(["1.1.0", "v1.1.0", "lib-v1.1.0", "lib@1.1.0"])("with the tag %s is patched in", async (tag) => {
    const { files } = await planWorkspaces({ app: { ...app, ...lock("lib", "1.1.0") }, lib: { ...lib, tags: [tag] } });
    expect(files["Cargo.toml"]).toContain('[patch.crates-io.lib]\npath = "lib"');
  });

  test.each([
    ["is private", { lib: { ...lib, "Cargo.toml": crate("lib", "publish = false") } }, []],
    ["is for another registry", { lib: { ...lib, "Cargo.toml": crate("lib", 'publish = ["ours"]') } }, []],
    ["has no license", { lib: { ...lib, "Cargo.toml": crate("lib").replace("license", "readme") } }, LISTED],
    ["has no tag in the range", { lib: { ...lib, tags: ["v0.9.0", "other-v1.1.0"] } }, LISTED],
    ["never released the locked version", { app: { ...app, ...lock("lib", "1.0.7") } }, LISTED],
    ["is outside the range", { app: uses("app", 'bee = { package = "lib", version = "0.2" }') }, LISTED],
    [
      "needs its own patches",
      { lib: { ...lib, "Cargo.toml": crate("lib", "[patch.x]") } },
      ["lib/Cargo.toml:7", ...LISTED],
    ],
  ])("is not patched in if it %s", async (_, sources, expected) => {
    const { files, places } = await planWorkspaces({ app, lib, ...sources });
    expect(files["Cargo.toml"]).not.toContain("patch");
    expect(places).toEqual(expected);
  });

  test.each([
    ["no other crate", {}, true],
    ["a lock file that has the patch", { "x/Cargo.lock": '[[patch.unused]]\nname = "lib"' }, true],
    ["a lock file that lacks it", { "x/Cargo.lock": "" }, false],
    ["a crate that stays outside", uses("other", "", "[profile.dev]\n"), false],
  ])("reaches a source's own workspace beside %s: %#", async (_, other, isPatched) => {
    const { files, places } = await planWorkspaces({ app: uses("app", 'lib = "1"\n[workspace]'), lib, other });
    expect(".cargo/config.toml" in files).toBe(isPatched);
    expect(places.includes(LISTED[0])).toBe(!isPatched);
  });
});

test("a manifest that cannot be read is excluded", async () => {
  const { files, places } = await planWorkspaces({ a, c: { "Cargo.toml": "[package]\nname = \n" } });
  expect(places).toEqual(["c/Cargo.toml:2"]);
  expect(files["Cargo.toml"]).toContain('exclude = [ "c" ]');
});
