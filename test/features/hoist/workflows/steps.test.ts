import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { CHECKOUT, composite, hoist, lint, move, using, withSteps, workflows } from "./generate.js";

describe("scripts", () => {
  test("run in the folder, except before the checkout", async () => {
    const { job } = await move(["run: a", CHECKOUT, "run: b", "{run: c, working-directory: ./docs}"]);
    expect(job.defaults).toEqual({ run: { "working-directory": "libs/api" } });
    expect(job.steps.map((step) => step["working-directory"])).toEqual([".", undefined, undefined, "libs/api/docs"]);
  });

  test("of a job without a checkout stay as they are, with the paths that they share with actions", async () => {
    const steps = [using("actions/download-artifact", { path: "dist" }), "run: ls dist"];
    expect((await move(steps)).job).toEqual(parse(withSteps(steps)).jobs.test);
  });

  test("follow the workflow's own default folder, and keep its shell", async () => {
    const head = "on: push\ndefaults: {run: {working-directory: src, shell: bash}}";
    const { job } = await move(["run: a", CHECKOUT, "run: b"], { head });
    expect(job.defaults.run).toEqual({ "working-directory": "libs/api/src", shell: "bash" });
    expect(job.steps[0]["working-directory"]).toBe("src");
  });

  test("follow a checkout into a path, which is listed", async () => {
    const steps = [using("actions/checkout", { path: "./me" }), "run: ls", "{run: a, working-directory: me/src}"];
    const { job, items } = await move(steps);
    expect(job.defaults).toBeUndefined();
    expect(job.steps[2]["working-directory"]).toBe("me/libs/api/src");
    expect(items).toMatchObject([{ line: 6, message: expect.stringContaining("one folder further down") }]);
  });

  test("find a second repository where they did", async () => {
    const { job } = await move([CHECKOUT, using("actions/checkout", { repository: "x/y", path: "tools" }), "run: a"]);
    expect(job.steps[1].with.path).toBe("libs/api/tools");
  });

  test("stay at the root of another repository's checkout", async () => {
    expect((await move([using("actions/checkout", { repository: "x/y" }), "run: a"])).job.defaults).toBeUndefined();
  });
});

test.each([
  [
    "actions/upload-artifact",
    { path: "./a/\n!a/*.tmp\n/tmp/x\n" },
    { path: "libs/api/a/\n!libs/api/a/*.tmp\n/tmp/x\n" },
  ],
  ["actions/upload-artifact", { path: "${{ github.workspace }}/a" }, { path: "${{ github.workspace }}/libs/api/a" }],
  ["actions/upload-artifact", { path: "${{ runner.temp }}/a" }, { path: "${{ runner.temp }}/a" }],
  ["actions/upload-artifact", { path: "${{ env.OUT }}/a" }, { path: "libs/api/${{ env.OUT }}/a" }],
  ["actions/download-artifact", {}, { path: "libs/api" }],
  [
    "actions/cache",
    { path: "~/.x", key: "k-${{ hashFiles('**/a', '!b') }}", "restore-keys": "k-\nj-" },
    { path: "~/.x", key: "api/k-${{ hashFiles('libs/api/**/a', '!libs/api/b') }}", "restore-keys": "api/k-\napi/j-" },
  ],
  ["actions/setup-node", { cache: "yarn" }, { cache: "yarn", "cache-dependency-path": "libs/api/yarn.lock" }],
  ["actions/setup-python", {}, { "python-version-file": "libs/api/.python-version" }],
  ["actions/setup-python", { "python-version": "3" }, { "python-version": "3" }],
  ["codecov/codecov-action", { files: "a, b" }, { files: "libs/api/a, libs/api/b", directory: "libs/api" }],
  [
    "docker/build-push-action",
    { file: "ci/Dockerfile" },
    { file: "ci/Dockerfile", context: "{{defaultContext}}:libs/api" },
  ],
  ["docker/build-push-action", { context: ".", file: "D" }, { context: "libs/api", file: "libs/api/D" }],
  ["pypa/gh-action-pypi-publish", {}, { "packages-dir": "libs/api/dist" }],
  ["actions/checkout", { ref: "master" }, { ref: "main" }],
  ["actions/checkout", { ref: "refs/tags/v1" }, { ref: "refs/tags/api/v1" }],
  ["actions/checkout", { "sparse-checkout": "src\ndocs" }, { "sparse-checkout": "libs/api/src\nlibs/api/docs" }],
])("%s with %j", async (action, before, after) => {
  const files = { "yarn.lock": "", ".python-version": "" };
  const { job } = await move([CHECKOUT, using(action, before)], { files, head: "on: push\nenv: {OUT: out}" });
  expect(job.steps[1].with).toEqual(after);
});

test("Cargo's lock file and target folder are at the root of its workspace", async () => {
  const { job } = await move([CHECKOUT, using("actions/upload-artifact", { path: "Cargo.lock\ntarget/doc\nout" })], {
    files: { "Cargo.toml": '[package]\nname = "api"\nversion = "1.0.0"\n' },
    root: { "Cargo.toml": '[workspace]\nmembers = ["libs/api"]\n' },
  });
  expect(job.steps[1].with.path).toBe("Cargo.lock\ntarget/doc\nlibs/api/out");
});

test.each([
  ["github.ref == 'refs/heads/master'", "github.ref == 'refs/heads/main'"],
  ["${{ 'stable' != github.base_ref }}", "${{ 'api/stable' != github.base_ref }}"],
  ["startsWith(github.ref, 'refs/tags/v')", "startsWith(github.ref, 'refs/tags/api/v')"],
  ["startsWith(github.ref, 'refs/tags/')", "startsWith(github.ref, 'refs/tags/')"],
])("the condition %s follows the new names, and is not listed", async (before, after) => {
  const { job, items } = await move([`run: a\n        if: ${before}`]);
  expect(job.steps[0].if).toBe(after);
  expect(items).toEqual([]);
});

describe("local actions", () => {
  test("a composite one gets a copy that works in the folder, and so do those that it uses", async () => {
    const files = {
      ".github/actions/setup/action.yml": composite("{run: a, shell: sh}", "{uses: ./ci/inner}"),
      "ci/inner/action.yaml": composite(using("actions/setup-go", { "go-version-file": "go.mod" })),
    };
    const { job, values } = await move([CHECKOUT, "uses: ./.github/actions/setup/"], { files });
    const [outer, inner] = [".github/actions/api-setup/action.yml", ".github/actions/api-inner/action.yaml"];
    expect(job.steps[1].uses).toBe("./.github/actions/api-setup");
    expect(values[outer].runs.steps).toEqual([
      { run: "a", shell: "sh", "working-directory": "libs/api" },
      { uses: "./.github/actions/api-inner" },
    ]);
    expect(values[inner].runs.steps[0].with).toEqual({ "go-version-file": "libs/api/go.mod" });
    expect(values["api-ci.yml"].on.push.paths).toEqual(expect.arrayContaining([outer, inner]));
  });

  test.each([
    ["JavaScript", "runs: {using: node20, main: index.js}"],
    ["one that runs a file beside it", composite("{run: $GITHUB_ACTION_PATH/x, shell: sh}")],
    ["one that cannot be parsed", "runs: ["],
  ])("%s is used where it is, and listed", async (_, text) => {
    const { job, items } = await move([CHECKOUT, "uses: ./ci"], { files: { "ci/action.yml": text } });
    expect(job.steps[1].uses).toBe("./libs/api/ci");
    expect(items).toMatchObject([{ line: 7, message: expect.stringContaining("local action") }]);
  });
});

describe("the checklist has", () => {
  const inWorkspace = {
    files: { "package.json": '{"name": "api"}' },
    root: { "package.json": '{"workspaces": ["libs/*"]}' },
  };

  test.each([
    ["uses: someone/thing@v1", /not known which paths "someone\/thing"/],
    [using("actions/cache", { path: "${{ steps.a.outputs.dir }}", key: "k" }), /not certain/],
    ["if: hashFiles(matrix.file) != ''\n        run: a", /not certain/],
    ["run: echo ${{ github.ref_name }}", /name of a branch or tag/],
    [using("actions/upload-artifact", { name: "a-${{ github.ref_name }}" }), /name of a branch or tag/],
    [using("actions/upload-artifact", { path: "${{ github.workspace }}/${{ github.ref_name }}" }), /branch or tag/],
    ["run: pip install git+https://github.com/me/r0.git", /names a repository/],
    ["run: git diff origin/master", /name of a branch or tag/],
    ["run: git describe --tags", /git tags/],
    ["run: cd $GITHUB_WORKSPACE", /root of the repository/],
    ["if: github.repository == 'me/api'\n        run: a", /names a repository/],
    ["run: pre-commit run --all-files", /pre-commit/],
    ["if: github.repository_owner == 'me'\n        run: a", /another owner/],
    ["if: startsWith(github.base_ref, 'release/')\n        run: a", /name of a branch or tag/],
    ["if: github.head_ref == 'next'\n        run: a", /name of a branch or tag/],
    ["run: docker push ghcr.io/${{ github.repository }}:latest", /monorepo's name/],
    [using("docker/build-push-action", { tags: "${{ github.repository }}:latest" }), /monorepo's name/],
    ["run: zip ${{ github.event.repository.name }}.zip out", /monorepo's name/],
    ["run: echo ::add-matcher::.github/m.json", /root of the repository/],
    ["run: npm test --workspaces", /own packages/],
    ["run: ./node_modules/.bin/mocha", /root node_modules/],
    ['run: gh release create "v$VERSION"', /git tags/],
    [using("softprops/action-gh-release", { tag_name: "nightly" }), /git tags/],
    ["run: gh workflow run deploy.yml", /names a workflow/],
    ["if: github.event.workflow_run.name == 'CI'\n        run: a", /names a workflow/],
    ["run: git show HEAD~:package.json", /after a colon/],
    ["run: npm ci", /lock file/],
    ["run: npm config set a b", /npm config/],
    ["run: npm ls --depth=0 | grep x", /npm ls/],
    ["run: npm version patch", /npm version/],
    [using("actions/setup-node", { "node-version": 12 }), /older than 15/],
    ["run: a ${{ secrets.TOKEN }} ${{ secrets.GITHUB_TOKEN }}", /secrets\.TOKEN/],
  ])("%s", async (step, message) => {
    expect((await move([CHECKOUT, step], inWorkspace)).items).toMatchObject([
      { repo: "api", file: "libs/api/.github/workflows/ci.yml", line: 7, message: expect.stringMatching(message) },
    ]);
  });

  test.each([
    "run: gh release view --repo ${{ github.repository }}",
    "run: git diff origin/${{ github.base_ref }}",
    "run: git show HEAD~:./package.json",
    "if: github.ref == format('refs/heads/{0}', github.event.repository.default_branch)\n        run: a",
    "run: git describe --match 'api/*'",
    "if: startsWith(github.head_ref, 'dependabot/')\n        run: a",
    "if: github.event.pull_request.head.repo.full_name == github.repository\n        run: a",
  ])("nothing for %s", async (step) => {
    expect((await move([CHECKOUT, step], inWorkspace)).items).toEqual([]);
  });

  test("a cache that is restored with no checkout, and a flag that Go refuses in a workspace", async () => {
    const steps = [using("actions/cache", { path: "out", key: "k" }), CHECKOUT, "run: go test -mod=mod"];
    const { items } = await move(steps, { files: { "go.mod": "module a" }, root: { "go.work": "use ./libs/api" } });
    expect(items.map(({ line }) => line)).toEqual([6, 8]);
  });

  test("the very line of a longer script, and no comment", async () => {
    const { items } = await move([
      CHECKOUT,
      "run: |\n          # git describe\n          make\n          git describe",
    ]);
    expect(items.map(({ line }) => line)).toEqual([10]);
  });

  test("nothing for npm outside a workspace, or for ordinary steps", async () => {
    expect((await move([CHECKOUT, "run: npm ci && npm test", "uses: actions/setup-node@v3"])).items).toEqual([]);
  });
});

describe("a name or folder stays text", () => {
  const steps = [
    CHECKOUT,
    "run: make",
    using("actions/cache", { path: "out", key: "${{ hashFiles('a') }}" }).replace("v9", "v3"),
    "uses: golangci/golangci-lint-action@v3",
  ];
  const files = workflows({ "ci.yml": withSteps(steps, "name: CI\non: pull_request\nconcurrency: one") });

  test.each([
    ["it's [a] *", "it's \\[a\\] \\*/**", "it's [a] *", "it's [[]a] [*]/out", "'it''s [[]a] [*]/a'"],
    ["!a: #b", "\\!a: #b/**", "./!a: #b", "./!a: #b/out", "'./!a: #b/a'"],
    ['$(x) "y"', '$(x) "y"/**', '$(x) "y"', '$(x) "y"/out', "'$(x) \"y\"/a'"],
  ])("in the folder %s", async (dir, filter, folder, glob, literal) => {
    const { values, texts, items } = await hoist({ api: { dir, files } });
    const { on, jobs } = values["api-ci.yml"];
    expect(on.pull_request.paths[0]).toBe(filter);
    expect(jobs.test.defaults.run["working-directory"]).toBe(folder);
    expect(jobs.test.steps[2].with).toEqual({ path: glob, key: `api/\${{ hashFiles(${literal}) }}` });
    expect(jobs.test.steps[3].with, "another maker's action may hand it to a shell").toBeUndefined();
    expect(items).toMatchObject([{ line: 11 }]);
    expect(await lint(texts["api-ci.yml"])).toEqual([]);
  });

  test("a name like an expression becomes a plain label", async () => {
    const { values } = await hoist({ "${{ secrets.X }}": { dir: "a", files } });
    expect(values["secrets.X-ci.yml"]).toMatchObject({ name: "secrets.X / CI", concurrency: "secrets.X/one" });
  });

  test("a folder like an expression leaves the workflow alone", async () => {
    const { values, items } = await hoist({ api: { dir: "${{ secrets.X }}", files } });
    expect(values).toEqual({});
    expect(items).toMatchObject([{ code: "ci", message: expect.stringContaining("looks like an expression") }]);
  });
});
