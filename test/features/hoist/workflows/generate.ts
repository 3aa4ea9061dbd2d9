import { createLinter } from "actionlint";
import { parse } from "yaml";
import { hoistWorkflows } from "../../../../src/features/hoist/workflows/hoist-workflows.js";
import { tipOf } from "../in-memory.js";

/** The generated texts and their values by the path below `.github/workflows/`, and all items. */
export async function hoist(repos, top?) {
  const { files, items } = await hoistWorkflows(tipOf(repos, top));
  const texts = Object.fromEntries(files.map(({ path, text }) => [path.replace(".github/workflows/", ""), text]));
  return {
    texts,
    items: [...items, ...files.flatMap((file) => file.items)],
    get values() {
      return Object.fromEntries(Object.entries(texts).map(([path, text]) => [path, parse(text)]));
    },
  };
}

export const workflows = (texts) =>
  Object.fromEntries(Object.entries(texts).map(([name, text]) => [`.github/workflows/${name}`, text]));

/** A workflow with one job, whose steps are given in flow style. */
export const withSteps = (steps, head = "on: push") =>
  `${head}\njobs:\n  test:\n    runs-on: ubuntu-latest\n    steps:\n${steps.map((step) => `      - ${step}\n`).join("")}`;

export const CHECKOUT = "uses: actions/checkout@v3";

/** What actionlint finds. Its WebAssembly instance fails after some files, so each gets a new one. */
export async function lint(text) {
  return (await createLinter())(text, "workflow.yml").map(({ message }) => message);
}

/** Hoists one job of the repo `api`. */
export async function move(steps, { head = undefined, files = {}, dir = "libs/api", root = undefined } = {}) {
  const text = withSteps(steps, head);
  const { values, items } = await hoist(
    { api: { dir, files: { ...workflows({ "ci.yml": text }), ...files } } },
    { root },
  );
  return { job: values["api-ci.yml"].jobs.test, values, items };
}

export const using = (action, inputs) =>
  `{uses: ${action.includes("@") ? action : `${action}@v9`}, with: ${JSON.stringify(inputs)}}`;

export const composite = (...steps) => `name: x\nruns:\n  using: composite\n  steps: [${steps}]\n`;
