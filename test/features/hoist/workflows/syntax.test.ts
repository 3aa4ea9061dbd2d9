import { describe, expect, test } from "vitest";
import { CHECKOUT, composite, hoist, move, using, withSteps, workflows } from "./generate.js";

const foldersOf = (steps) => steps.map((step) => step["working-directory"]);

test("the option of hashFiles is no path", async () => {
  const { job } = await move([CHECKOUT, "run: echo ${{ hashFiles('--follow-symbolic-links', 'a') }}"]);
  expect(job.steps[1].run).toBe("echo ${{ hashFiles('--follow-symbolic-links', 'libs/api/a') }}");
});

test("hashFiles in the default of a composite action's input is moved", async () => {
  const files = { "ci/action.yml": `${composite()}inputs: {key: {default: "\${{ hashFiles('a') }}"}}` };
  const { values } = await move([CHECKOUT, "uses: .\\ci"], { files });
  expect(values[".github/actions/api-ci/action.yml"].inputs.key.default).toBe("${{ hashFiles('libs/api/a') }}");
});

describe("steps that run at once", () => {
  test("are moved and listed like any others", async () => {
    const upload = using("actions/upload-artifact", { path: "out" });
    const group = `parallel:\n          - {run: a, working-directory: src}\n          - ${upload}\n          - uses: a/b@v1`;
    const { job, items } = await move([CHECKOUT, group, "parallel: [{run: b}]"]);
    expect(job.defaults.run["working-directory"]).toBe("libs/api");
    expect(job.steps[1]).toEqual({
      parallel: [
        { run: "a", "working-directory": "libs/api/src" },
        { uses: "actions/upload-artifact@v9", with: { path: "libs/api/out" } },
        { uses: "a/b@v1" },
      ],
    });
    expect(items).toMatchObject([{ line: 10 }]);
  });

  test("do not find the folder while a checkout in their group runs", async () => {
    const { job } = await move([`parallel: [{${CHECKOUT}}, {run: a}]`, "run: b"]);
    expect(job.defaults.run["working-directory"]).toBe("libs/api");
    expect(foldersOf([job.steps[0], ...job.steps[0].parallel, job.steps[1]]).join()).toBe(",,.,");
  });

  test.each(["wait: code", "wait: [x, code]", "wait-all:"])("find it after %s", async (wait) => {
    const { job } = await move([`{${CHECKOUT}, id: code, background: true}`, "cancel: x", "run: a", wait, "run: b"]);
    expect(job.defaults.run["working-directory"]).toBe("libs/api");
    expect(foldersOf(job.steps).join()).toBe(",,.,,");
  });
});

describe("$/", () => {
  test("leads to the copy of a composite action, whose checkout counts for the steps after it", async () => {
    const files = { "ci/action.yml": composite("{run: a}", `{${CHECKOUT}}`, "{run: b}") };
    const { job, values, items } = await move(["uses: $/ci", "run: c"], { files });
    expect(job.steps[0].uses).toBe("$/.github/actions/api-ci");
    expect(foldersOf(values[".github/actions/api-ci/action.yml"].runs.steps)).toEqual([".", undefined, "libs/api"]);
    expect(job.defaults.run["working-directory"]).toBe("libs/api");
    expect(values["api-ci.yml"].on.push.paths).toContain(".github/actions/api-ci/action.yml");
    expect(items).toEqual([]);
  });

  test("gives an action one copy for use before the checkout, and one for after", async () => {
    const files = { "ci/action.yml": composite("{run: a}") };
    const { job, values } = await move(["uses: $/ci", CHECKOUT, "uses: $/ci", "uses: ./ci"], { files });
    const copies = job.steps.slice(0, 1).concat(job.steps.slice(2));
    expect(copies.map(({ uses }) => foldersOf(values[`${uses.slice(2)}/action.yml`].runs.steps)).join()).toBe(
      ".,libs/api,libs/api",
    );
  });

  test("leads to any other action in the folder, wherever the checkout is", async () => {
    const files = { "ci/action.yml": "runs: {using: node20, main: index.js}" };
    const { job, items } = await move(["uses: $/ci", using("actions/checkout", { path: "x" }), "uses: $/ci"], {
      files,
    });
    expect([job.steps[0].uses, job.steps[2].uses]).toEqual(["$/libs/api/ci", "$/libs/api/ci"]);
    expect(items.map(({ line }) => line)).toEqual([6, 6, 7, 8]);
  });

  test("leads to the root copy of a reusable workflow", async () => {
    const files = workflows({
      "ci.yml": "on: push\njobs: {a: {uses: $/.github/workflows/lib.yml, secrets: inherit}}",
      "lib.yml": withSteps(["run: a"], "on: workflow_call"),
    });
    const { values, items } = await hoist({ api: { files } });
    expect(values["api-ci.yml"].jobs.a.uses).toBe("$/.github/workflows/api-lib.yml");
    expect(items).toEqual([]);
  });
});
