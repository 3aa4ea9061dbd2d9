import { mkdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { installed, paths, write } from "../../../helpers/git.js";
import { Sandbox } from "../../../helpers/sandbox.js";
import { crate, mergeTagged } from "../manifests.js";
import { placesOf, runTool } from "../projects.js";

const project = (name, more = "", files = {}) => ({ "Cargo.toml": crate(name, more), "src/lib.rs": "", ...files });
const uses = (name, dependency, files = {}) => project(name, `[dependencies]\n${dependency}\n`, files);
const published = (dir, name, version, more = "") => ({
  [`${dir}/Cargo.toml`]: crate(name, more, `"${version}"`),
  [`${dir}/src/lib.rs`]: "",
  [`${dir}/build.rs`]: "fn main() {}",
  [`${dir}/.cargo-checksum.json`]: '{"files":{}}',
});
const replaceBy = (name, dir) =>
  `[source.crates-io]\nreplace-with = "${name}"\n[source.${name}]\ndirectory = "${dir}"\n`;

/** A sandbox with a folder in place of crates.io. */
function withRegistry() {
  const box = new Sandbox();
  mkdirSync(box.out);
  box.write({
    "home/.cargo/config.toml": replaceBy("local", box.path("crates")),
    ...published("crates/dep-1", "dep", "1.2.0", "[features]\nextra = []"),
    ...published("crates/dep-2", "dep", "1.5.0", "[features]\nextra = []"),
    ...published("crates/z-1", "z-sys", "1.0.0", 'links = "z"'),
    ...published("crates/z-2", "z-sys", "2.0.0", 'links = "z"'),
  });
  return box;
}

const cargo = (box, dir, ...args) => runTool(box, dir, "cargo", ...args);

/** The versions, folders and features that a project is built with. */
async function treeOf(box, dir, ...flags) {
  const tree = await cargo(box, dir, "tree", "--edges=normal", "--format={p} {f}", ...flags);
  return tree.replace(/\(\/.*\/(monorepo|before)\//g, "(");
}

/** Merges the sources, and checks that each is built with what it had before. */
async function expectSameBuilds(box, sources) {
  const before = {};
  for (const [name, files] of Object.entries(sources)) {
    write(box.path("before", name), files);
    before[name] = await treeOf(box, `../before/${name}`);
  }
  const report = await mergeTagged(box, sources);
  for (const name of Object.keys(sources)) expect(await treeOf(box, name)).toBe(before[name]);
  return report;
}

/** A project with the lock file that it gets if it is held to a version. */
async function locked(box, files, version) {
  const pinned = files["Cargo.toml"].replace('dep = "1"', `dep = "=${version}"`);
  write(box.path("scratch", version), { ...files, "Cargo.toml": pinned });
  await cargo(box, `../scratch/${version}`, "generate-lockfile");
  return { ...files, "Cargo.lock": readFileSync(box.path("scratch", version, "Cargo.lock"), "utf8") };
}

describe.skipIf(!installed("cargo", "--version"))("cargo gives each crate what it had before", () => {
  const a = uses("a", 'dep = "1"\nz-sys = "1"');
  const vendored = {
    ...published("vendor/own", "own", "1.0.0"),
    ".cargo/config.toml": replaceBy("vendored", "vendor"),
  };

  test.each([
    ["a pin", uses("b", 'dep = "=1.2.0"')],
    ["another series of a crate that links a library", uses("b", 'z-sys = "2"')],
    ["links", project("b", 'links = "z"', { "build.rs": "fn main() {}" })],
    ["vendored crates", uses("b", 'own = "1"', vendored)],
    [
      "its own registry",
      uses("b", 'x = { path = "x", registry = "ours" }', {
        ...published("x", "x", "1.0.0"),
        ".cargo/config.toml": '[registries.ours]\nindex = "file:///nowhere"\n',
      }),
    ],
    ["a patch", uses("b", 'dep = "1"\n[patch.crates-io]\ndep = { path = "x" }', published("x", "dep", "1.9.0"))],
    [
      "a path dependency with a workspace",
      uses("b", 'x = { path = "x" }', published("x", "x", "1.0.0", "[workspace]")),
    ],
    [
      "the first resolver",
      project(
        "b",
        'resolver = "1"\n[dependencies]\ndep = "1"\n[build-dependencies]\ndep = { version = "1", features = ["extra"] }',
      ),
    ],
    ["the name of a published crate", project("dep", "", { "Cargo.toml": crate("dep", "", '"1.9.0"') })],
  ])("beside one with %s", async (_, b) => {
    const box = withRegistry();
    const report = await expectSameBuilds(box, { a, b });
    expect(paths(box.out)).toContain("Cargo.toml");
    expect(placesOf(report, "workspace")).not.toEqual([]);
  });

  test("beside one whose lock file has another version", async () => {
    const box = withRegistry();
    await expectSameBuilds(box, {
      a: await locked(box, a, "1.5.0"),
      b: await locked(box, uses("b", 'dep = "1"'), "1.2.0"),
    });
  });

  test("with its own profile", async () => {
    const box = withRegistry();
    const main = { "src/main.rs": 'fn main() { print!("{}", cfg!(debug_assertions)); }' };
    await mergeTagged(box, { a, b: project("b", "[profile.dev]\ndebug-assertions = false", main) });
    expect(await cargo(box, "b", "run")).toBe("false");
  });

  test("under --locked, although another workspace could use a patch", async () => {
    const box = withRegistry();
    const kit = uses("kit", 'z-sys = "1"\n[workspace]');
    const fixed = await locked(box, uses("fixed", 'dep = "1"\n[workspace]'), "1.2.0");
    await mergeTagged(box, { kit, fixed, z: { ...project("z-sys"), tags: ["v1.0.0"] } });
    expect(await treeOf(box, "fixed", "--locked")).toContain("dep v1.2.0");
  });
});
