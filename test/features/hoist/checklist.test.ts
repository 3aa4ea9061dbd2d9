import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { checklistMarkdown } from "../../../src/index.js";
import { commitFiles, git, show } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";
import { planProjects } from "./in-memory.js";
import { itemsOf, mergeProjects, npmPackage, placesOf } from "./projects.js";

const workflow = (step) => `on: push\njobs:\n  job:\n    runs-on: ubuntu-latest\n    steps:\n      - ${step}\n`;
const SCORECARD = workflow("uses: ossf/scorecard-action@v2");
const python = (name, more = "") => `[project]\nname = "${name}"\n${more}`;

/** A source's file and its text, the item's code, and the commit by which people deal with it. */
const CASES = [
  [".github/workflows/ci.yml", workflow("run: make"), "ci", { ".github/workflows/a-ci.yml": "" }],
  [".github/workflows/score.yml", SCORECARD, "ci", { ".github/workflows/s.yml": SCORECARD }],
  [".gitlab-ci.yml", "", "ci", { ".gitlab-ci.yml": "a:\n  trigger:\n    include: a/.gitlab-ci.yml\n" }],
  [".github/CODEOWNERS", "* @a\n", "not-hoisted", { CODEOWNERS: "/a/ @a\n" }],
  [".mailmap", "A <a@example.com>\n", "root-only", { ".mailmap": "A <a@example.com>\n" }],
  [".pre-commit-config.yaml", "- id: ruff\n", "root-only", { ".pre-commit-config.yaml": "- id: x\n- id: ruff\n" }],
  [".husky/pre-push", "", "root-only", { ".husky/pre-push": "" }],
  [".git-crypt/.gitattributes", "", "root-only", { ".git-crypt/.gitattributes": "" }],
  [".gitattributes", "[attr]big -text\n", "attribute-macros", { ".gitattributes": "[attr]big -text\n" }],
  [
    ".readthedocs.yaml",
    "configuration: docs/conf.py\n",
    "read-the-docs",
    { "a/.readthedocs.yaml": "configuration: a/docs/conf.py\n" },
  ],
  ["go.mod", "module github.com/acme/a\n", "go-modules", { "a/go.mod": "module github.com/acme/all/a\n" }],
  ["Makefile", "V = $(shell git describe)\n", "release", { "a/Makefile": "V = $(shell git describe --match 'a/*')\n" }],
  [
    "package.json",
    npmPackage("a", { repository: "acme/a" }),
    "old-url",
    { "a/package.json": npmPackage("a", { repository: { directory: "a" } }) },
  ],
  [
    "pyproject.toml",
    python("a", 'dependencies = ["My_Lib>=1"]\n'),
    "python-workspace",
    { "pyproject.toml": "[tool.uv.sources]\nmy-lib = { workspace = true }\n" },
  ],
];

describe("the checklist", () => {
  let first, later;
  const box = Sandbox.shared(async () => {
    const a = Object.fromEntries(CASES.map(([path, text]) => [path, text]));
    first = await mergeProjects(box, { a, b: { "pyproject.toml": python("my.lib") } }, { hoist: [] });
    commitFiles(box.out, "Deal with it all", Object.assign({}, ...CASES.map((each) => each[3])));
    later = await box.update();
  });

  test.each(CASES)("lists %s, with a next step", (path, _, code) => {
    expect(itemsOf(first).filter(({ file }) => file === `a/${path}`)).toMatchObject([
      { code, repo: "a", next: expect.stringMatching(/\w\.$|"\.$/) },
    ]);
  });

  test("does not tell people to limit a repo-wide workflow to a folder", () => {
    expect(itemsOf(first).find(({ file }) => file.endsWith("score.yml")).next).toContain("do not limit it");
  });

  test("is empty once people have dealt with everything, although the update has nothing new", () => {
    expect(later).toMatchObject({ status: "unchanged", todo: [] });
  });

  test("is then empty in the saved report too", () => {
    expect(JSON.parse(readFileSync(`${box.out}/.git/merge-repos/report.json`, "utf8"))).toMatchObject({
      status: "merged",
      todo: [],
    });
  });
});

describe("Go tags need a change only if they are wrong", () => {
  let items;
  Sandbox.shared(async (box) => {
    for (const name of ["a", "b", "c"])
      box
        .repo(name)
        .commit("A", { "go.mod": `module example.com/${name}\n` })
        .tag("v1.0.0", "A");
    const repos = ["a", { url: "b", dir: "libs/b" }, { url: "c", dir: "libs/c", tagName: "{dir}/{tag}" }];
    items = itemsOf(await box.merge(repos), "go-modules");
  });

  test.each([
    ["the default names fit the folder", "a", 0],
    ["the folder is not the name", "b", 1],
    ["tagName has the folder", "c", 0],
  ])("%s", (_, name, count) => {
    expect(items.filter(({ repo, next }) => repo === name && next.includes("tagName"))).toHaveLength(count);
  });
});

test("a dependency on an old repository, a version script and a version from tags are listed", async () => {
  const report = await planProjects({
    a: {
      "package.json": npmPackage("a", {
        dependencies: { b: "github:acme/b#v1" },
        scripts: { version: "git add NEWS" },
      }),
    },
    b: { "package.json": npmPackage("b"), "pyproject.toml": '[build-system]\nrequires = ["hatch-vcs"]\n' },
  });
  expect(placesOf(report, "old-url")).toEqual(["a/package.json:5"]);
  expect(placesOf(report, "release")).toEqual(["a/package.json:8", "b/pyproject.toml:2"]);
});

test("a gh-pages branch is listed until it is deleted", async () => {
  const box = new Sandbox();
  box.repo("a", "A P: gh-pages=P main=A");
  expect(itemsOf(await box.merge(["a"]))).toMatchObject([
    { code: "branches", message: expect.stringContaining("a/gh-pages") },
  ]);
  git(box.out, "branch", "-D", "a/gh-pages");
  expect((await box.update()).todo).toEqual([]);
});

describe("with generated workflows", () => {
  const ROOT_WORKFLOW = ".github/workflows/a-ci.yml";
  const steps = workflow("uses: actions/checkout@v4\n      - run: npm config get registry\n      - run: git describe");
  const files = { ".github/workflows/ci.yml": steps, "package.json": npmPackage("a") };
  const hoist = ["workflows", "workspaces"];
  let first;
  const box = Sandbox.shared(async () => {
    box.repo("a").commit("A", files).commit("Topic", { topic: "" }, { ref: "topic" });
    first = await box.merge({ repos: ["a"], hoist });
  });
  const linesOf = (report) => itemsOf(report).flatMap(({ file, line }) => (file?.endsWith("ci.yml") ? line : []));

  test("an item goes away when people change its line in the root file, and the others stay", async () => {
    expect(linesOf(first)).toEqual([7, 8]);
    const copy = box.copy();
    const edited = show(copy.out, `main:${ROOT_WORKFLOW}`).replace("get registry", "get registry --no-workspaces");
    commitFiles(copy.out, "Mend", { [ROOT_WORKFLOW]: edited });
    expect(linesOf(await copy.update())).toEqual([8]);
  });

  test("so does one whose line they change in the folder's workflow, although the sign is still there", async () => {
    const edits = { "a/.github/workflows/ci.yml": steps.replace("describe", "describe --always") };
    expect(linesOf(await planProjects({ a: files }, { hoist, edits }))).toEqual([7]);
  });

  test("an open branch is listed until it has merged the default branch", async () => {
    expect(itemsOf(first, "branches")).toMatchObject([{ repo: "a", message: expect.stringContaining("a/topic") }]);
    const copy = box.copy();
    git(copy.out, "switch", "a/topic");
    git(copy.out, "merge", "--no-edit", "main");
    git(copy.out, "switch", "main");
    expect(itemsOf(await copy.update(), "branches")).toEqual([]);
  });

  test("required checks are listed once, for the whole monorepo", () => {
    expect(itemsOf(first, "settings").map(({ repo }) => repo)).toEqual([undefined]);
  });
});

describe("a root file that people have edited", () => {
  const CI = ".github/workflows/ci.yml";
  const ROOT_CI = ".github/workflows/a-ci.yml";
  const original = Sandbox.shared(async (box) => {
    const dependabot = "version: 2\nupdates: [{package-ecosystem: pip, directory: /}]\n";
    const a = {
      [CI]: workflow("run: make"),
      ".github/workflows/s.yml": SCORECARD,
      ".github/dependabot.yml": dependabot,
    };
    await mergeProjects(box, { a }, { hoist: ["workflows", "dependabot"] });
    const edited = [ROOT_CI, ".github/workflows/s.yml", ".github/dependabot.yml"];
    commitFiles(
      box.out,
      "Edit",
      Object.fromEntries(edited.map((path) => [path, `${show(box.out, `main:${path}`)}# x\n`])),
    );
  });

  test("is listed once the source has deleted the workflow, until people make it their own", async () => {
    const box = original.copy();
    box.repos.a.commit("Drop CI", { [CI]: null });
    expect(placesOf(await box.update(), "ci")).toEqual([ROOT_CI]);
    commitFiles(box.out, "Keep", { [ROOT_CI]: workflow("run: make") });
    expect(placesOf(await box.update(), "ci")).toEqual([]);
  });

  test("still counts after its value has left hoist", async () => {
    const box = original.copy();
    box.config({ repos: ["a"] });
    expect(itemsOf(await box.update()).map(({ code }) => code)).toEqual(["settings"]);
  });
});

test("settings that differ between the folders are listed until people have edited the root file", async () => {
  const box = new Sandbox();
  const [STALE, DEPENDABOT] = [".github/workflows/stale.yml", ".github/dependabot.yml"];
  const files = (days) => ({
    [STALE]: workflow(`{uses: actions/stale@v9, with: {days-before-stale: ${days}}}`),
    [DEPENDABOT]: `version: 2\nupdates: [{package-ecosystem: github-actions, directory: /, labels: [l${days}]}]\n`,
  });
  const first = await mergeProjects(box, { a: files(1), b: files(2) }, { hoist: ["workflows", "dependabot"] });
  expect(itemsOf(first).map(({ code }) => code)).toEqual(["workflow-action", "dependabot", "settings"]);
  commitFiles(box.out, "Agree", files(3));
  expect(itemsOf(await box.update()).map(({ code }) => code)).toEqual(["settings"]);
});

describe("--checklist", () => {
  const box = Sandbox.shared(async () => {
    box.repo("a").commit("A", { ".travis.yml": "" });
    box.config(["a"]);
    await box.cli(["config.json", "--checklist", "todo.md"]);
  });
  const read = (from) => readFileSync(from.path("todo.md"), "utf8");

  test("writes a task list by repo", () => {
    expect(read(box)).toMatch(/\n## a\n\n- \[ \] `a\/\.travis\.yml`: .+\n {2}\*\*Next:\*\* .+\n$/);
  });

  test("replaces its own file, and an update with nothing new still shows the list", async () => {
    const copy = box.copy();
    commitFiles(copy.out, "Add", { "a/Jenkinsfile": "" });
    expect((await copy.cli(["config.json", "--update", "--checklist", "todo.md"])).stdout).toContain(
      "Left to do: 2 tasks",
    );
    expect(read(copy)).toContain("a/Jenkinsfile");
  });

  test("does not replace another file", async () => {
    const copy = box.copy();
    copy.write({ "todo.md": "# Mine\n" });
    expect((await copy.cli(["config.json", "--update", "--checklist", "todo.md"])).exitCode).toBe(2);
    expect(read(copy)).toBe("# Mine\n");
  });
});

test("the terminal's outline says a task that several repos have once", async () => {
  const box = new Sandbox();
  const names = ["a", "b", "c", "d", "e"];
  for (const name of names) box.repo(name).commit("A", { ".travis.yml": name, ".gitlab-ci.yml": name });
  box.config(names);
  const { stdout } = await box.cli();
  expect(stdout).toContain("Each of a, b, c, d, e: 2 tasks");
});

test("users' text in a checklist makes no markup, mention or link", () => {
  const item = {
    repo: "_a_",
    file: "`a\n# b",
    message: "1. <b>x</b> [y](z) @team #12 https://example.com",
    next: "*go*",
  };
  const text = checklistMarkdown({ todo: [{ items: [item] }], repos: [], head: "0".repeat(40), defaultBranch: "main" });
  expect(text.slice(text.indexOf("## ")).split("\n")).toEqual([
    "## \\_a\\_",
    "",
    "- [ ] `` `a\\x0a# b ``: 1\\. \\<b\\>x\\</b\\> \\[y\\](z) `@team` `#12` `https://example.com`",
    "  **Next:** \\*go\\*",
    "",
  ]);
});
