import { describe, expect, test } from "vitest";
import { findFileItems } from "../../../src/features/hoist/checklist/find-left-to-do.js";
import { matchesOwnerPattern } from "../../../src/features/hoist/lists/owner-pattern.js";
import { decodeFile } from "../../../src/features/hoist/model/decode-file.js";
import { planProjects, tipOf } from "./in-memory.js";
import { itemsOf, npmPackage, placesOf } from "./projects.js";

const listed = async (repos, top = {}) =>
  (await findFileItems(tipOf(repos, top), { blobs: {}, items: [] }, {})).map(
    ({ code, file, line }) => `${code} ${file}${line ? `:${line}` : ""}`,
  );

test.each([
  [
    { ".releaserc.json": "{}", "package.json": '{"devDependencies":{"semantic-release":"24"}}' },
    "release api/.releaserc.json",
  ],
  [{ "package.json": '{\n"devDependencies":{"semantic-release":"24"}}' }, "release api/package.json:2"],
  [{ ".releaserc": "{}", "package.json": '{"release":{"tagFormat":"api/v${version}"}}' }],
  [{ "package.json": '{"devDependencies":{"@acme/semantic-release-notes":"1"}}' }],
  [{ ".goreleaser.yaml": "-X acme/api/version.V" }, "release api/.goreleaser.yaml"],
  [{ "cliff.toml": 'tag_pattern = "api/v.*"' }],
  [{ "pyproject.toml": "[tool.semantic_release]\n" }, "release api/pyproject.toml:1"],
  [{ "release-please-config.json": "{}" }, "release api/release-please-config.json"],
  [{ ".changeset/config.json": '{"baseBranch":"master"}' }, "release api/.changeset/config.json"],
  [
    { ".git_archival.txt": "node: $Format:%H$\nname: $Format:%(describe:tags=true,match=*[0-9]*)$" },
    "release api/.git_archival.txt:2",
  ],
  [{ "tools/version.py": 'run(["git", "describe"])' }, "release api/tools/version.py:1"],
  [{ "deep/er/build.sh": "# --show-toplevel\ncd $(git rev-parse --show-toplevel)" }, "git-root api/deep/er/build.sh:2"],
  [{ "build.rs": 'println!("cargo:rerun-if-changed=.git/HEAD");' }, "git-root api/build.rs:1"],
  [{ "setup.py": 'if os.path.exists(".git"):' }, "git-root api/setup.py:1"],
  [{ Makefile: "ifneq ($(wildcard .git),)" }, "git-root api/Makefile:1"],
  [{ Dockerfile: "COPY .git .git" }, "git-root api/Dockerfile:1"],
  [{ "a.sh": "rsync --exclude .git . x; [ -f .gitignore ]; [ -d .github ]; git clone -d https://x.test/a.git" }],
  [{ "README.md": "git rev-parse --show-toplevel" }],
  [{ "action.yml": "", "test/action.yml": "" }, "consumers api/action.yml"],
  [{ ".readthedocs.yaml": "configuration: api/conf.py" }, "read-the-docs api/.readthedocs.yaml"],
  [{ "Package.swift": "" }, "consumers api/Package.swift"],
  [{ "composer.json": '{"name": "acme/api"}' }, "consumers api/composer.json:1"],
  [{ "composer.json": '{"name": "acme/api", "type": "project"}' }],
  [{ ".gitea/CODEOWNERS": ".* @a" }, "not-hoisted api/.gitea/CODEOWNERS"],
])("a folder with %j", async (files, ...expected) => expect(await listed({ api: { files } })).toEqual(expected));

describe("a hash in a file", () => {
  const [old, kept, digits] = ["ab12", "cd34", "1234"].map((start) => start.repeat(10));
  const map = new Map([
    [old, { to: "new" }],
    [kept, { to: kept }],
    [digits, { to: "new" }],
  ]);
  test.each([
    [`x\n${old}:a.txt:key:1`, "old-hashes api/f:2"],
    [`Fixed in ${old.slice(0, 7)}.`, "old-hashes api/f:1"],
    [digits, "old-hashes api/f:1"],
    [`[${old.slice(0, 7)}](https://x.test/commit/${old})`],
    [`${kept} ${digits.slice(0, 8)} ${old}ff x${old} ${"ef56".repeat(10)}`],
  ])("%s", async (text, ...expected) => {
    expect(await listed({ api: { files: { f: text }, map }, web: { files: { f: text } } })).toEqual(expected);
  });
});

test.each([
  [".editorconfig", { ".editorconfig": "[*]" }, true],
  [".editorconfig", { ".editorconfig": "root = true" }, false],
  [".eslintrc.json", { ".eslintrc.yml": "env: {}" }, true],
  [".eslintrc.json", { ".eslintrc.yml": "root: true" }, false],
  ["eslint.config.js", { ".eslintrc.yml": "root: true" }, true],
  ["eslint.config.js", { "eslint.config.mjs": "" }, false],
  ["pytest.ini", { "test_a.py": "" }, true],
  ["conftest.py", { "a.py": "" }, false],
  ["rust-toolchain.toml", { "a.rs": "" }, true],
])("%s of an outer source, and an inner one with %j", async (path, files, isListed) => {
  for (const dir of [".", "top"]) {
    const repos = { top: { dir, files: { [path]: "" } }, site: { dir: `${dir}/site`, files } };
    expect(await listed(repos)).toEqual(
      isListed ? [expect.stringContaining(`outer-settings ${dir}/${path}`.replace("./", ""))] : [],
    );
  }
});

test("the file of a source at the root settles nothing for a folder's, until people have edited it", async () => {
  const files = { ".husky/pre-commit": "a" };
  const repos = { top: { dir: ".", files }, api: { files } };
  expect(await listed(repos)).toEqual(["root-only api/.husky/pre-commit"]);
  expect(await listed(repos, { edits: { ".husky/pre-commit": "b" } })).toEqual([]);
});

test('an outer "type": "module" is listed for a folder with scripts and no package.json', async () => {
  const repos = (files) => ({ top: { dir: ".", files: { "package.json": '{"type": "module"}' } }, site: { files } });
  expect(await listed(repos({ "a.js": "" }))).toEqual(["outer-settings package.json:1"]);
  expect(await listed(repos({ "a.js": "", "package.json": "{}" }))).toEqual([]);
});

test("a path into target/ is listed for a member of the Cargo workspace", async () => {
  const crate = (name, more = "") => ({
    "Cargo.toml": `[package]\nname = "${name}"\n${more}`,
    Makefile: "a:\n\tcp target/debug/a .",
  });
  const plan = await planProjects({ a: crate("a"), b: crate("b", "[workspace]") });
  expect(placesOf(plan, "workspace").filter((place) => place.includes("Makefile"))).toEqual(["a/Makefile:2"]);
});

test("the step that gives up a lock file names what needs it", async () => {
  const project = (name, files) => ({
    "package.json": npmPackage(name),
    Dockerfile: "FROM node\nRUN npm ci\n",
    ...files,
  });
  const plan = await planProjects({ api: project("api", { "package-lock.json": "{}" }), web: project("web", {}) });
  expect(placesOf(plan, "lock-file")).toEqual(["", "api/package-lock.json", "api/Dockerfile:2"]);
  expect(itemsOf(plan, "lock-file")[1].next).toContain("That breaks api/Dockerfile");
});

describe("CODEOWNERS", () => {
  const WORKFLOW =
    "on: push\njobs:\n  a:\n    runs-on: x\n    steps:\n      - uses: actions/checkout@v4\n      - uses: ./ci/step\n";
  const ACTION = "runs:\n  using: composite\n  steps:\n    - run: make\n      shell: bash\n";
  const plan = (files, others = {}) =>
    planProjects(
      { api: { ".github/workflows/ci.yml": WORKFLOW, "ci/step/action.yml": ACTION, ...files }, ...others },
      { hoist: ["workflows", "codeowners"] },
    );
  const copyRules = ({ files }) => files.CODEOWNERS.match(/^(\/\.github\/.*|\[.*)/gm);

  test.each([
    [
      "* @all\n/.github/ @sec # why\n*.md @docs",
      ["/.github/actions/api-step/action.yml @all", "/.github/workflows/api-ci.yml @sec # why"],
    ],
    ["*.yml @a\n/ci/step/", ["/.github/actions/api-step/action.yml", "/.github/workflows/api-ci.yml @a"]],
    ["/src/ @a\n/.github/* @b", null],
    [
      "[One] @a\n/.github/\n[Two] @b\n*.yml\n!/ci/",
      ["/.github/workflows/api-ci.yml", "/.github/workflows/api-ci.yml", "[api One] @a", "[api Two] @b"],
    ],
  ])("a root copy has its original's owners under %j", async (rules, expected) => {
    expect(copyRules(await plan({ CODEOWNERS: rules }))?.sort() ?? null).toEqual(expected);
  });

  test("is listed if it had an owner, as the root file has none", async () => {
    expect(placesOf(await plan({ CODEOWNERS: "/src/ @a\n* @b" }), "codeowners")).toEqual(["api/CODEOWNERS:2"]);
    expect(placesOf(await plan({ CODEOWNERS: "/src/ @a" }), "codeowners")).toEqual([]);
  });

  test("Gitea's rules that cannot be limited to a folder are left out and listed, and its file is not hidden", async () => {
    const result = await plan(
      {},
      { web: { ".gitea/CODEOWNERS": "^(a|b)/.* @a\n!x @b\na|b @c\n" }, doc: { CODEOWNERS: "/x @a\nsrc/.* @d" } },
    );
    expect(result.files[".gitea/CODEOWNERS"]).toContain("\nweb/(a|b)/.* @a\n# left out: !x @b\n# left out: a|b @c\n");
    expect(placesOf(result, "codeowners").sort()).toEqual([
      "doc/CODEOWNERS:2",
      "web/.gitea/CODEOWNERS:2",
      "web/.gitea/CODEOWNERS:3",
    ]);
    expect(Object.keys(result.files).filter((path) => path.endsWith("CODEOWNERS"))).toEqual([
      ".github/CODEOWNERS",
      ".gitea/CODEOWNERS",
    ]);
  });

  test.each([
    ["/a/", "a/b/c", true],
    ["/a/", "a", false],
    ["/a/*", "a/b/c", false],
    ["/a/**/c", "a/c", true],
    ["/a/**", "a/.b/c", true],
    ["b", "a/b/c", true],
    ["a/b", "x/a/b", false],
    ["/\\[a\\]\\ \\*/*.y?l", "[a] */.x.yml", true],
    ["/a\\*/", "ab/c", false],
  ])("%s and %s", (pattern, file, matches) => expect(matchesOwnerPattern(pattern, file)).toBe(matches));
});

test.each([
  [Buffer.from("\ufeffä\r\nb", "utf16le"), { problem: "is in UTF-16, and not in UTF-8", decoded: "ä\nb" }],
  [Buffer.from("\ufeffä\r\nb", "utf16le").swap16(), { problem: "is in UTF-16, and not in UTF-8", decoded: "ä\nb" }],
  [Buffer.from("ab", "utf16le"), { problem: expect.stringContaining("UTF-16") }],
  [Buffer.from("a\rb\r"), { problem: "has CR line ends", decoded: "a\nb\n" }],
  [Buffer.from("a\r\nb\r\n"), { text: "a\r\nb\r\n" }],
])("encoding %#", (bytes, expected) => expect(decodeFile(bytes)).toEqual(expected));
