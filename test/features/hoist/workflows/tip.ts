import { createLinter } from "actionlint";
import { parse } from "yaml";
import { loadConfig } from "../../../../src/core/config/load-config.js";
import { hoistWorkflows } from "../../../../src/features/hoist/workflows/hoist-workflows.js";
import { joinPath, nestingOf } from "../../../../src/lib/text/paths.js";

/**
 * A tip without git. Each repo has its config keys, and `files`, `refs` and `default` for its default branch. `root` has
 * the files that belong to no source.
 */
export function tipOf(repos, { root = {}, ...top } = {}) {
  const config = loadConfig({
    ...top,
    repos: Object.entries(repos).map(([name, { dir, branchName, tagName, tagRename }], index) =>
      JSON.parse(
        JSON.stringify({ url: `https://example.com/me/r${index}`, name, dir, branchName, tagName, tagRename }),
      ),
    ),
  });
  const nesting = nestingOf(config.sources);
  const texts = new Map<string, string>(Object.entries(root));
  const projects = config.sources.map((source) => {
    const { name, dir } = source;
    const { files = {}, refs = [], left = false } = repos[name];
    for (const [path, text] of Object.entries<string>(files)) texts.set(joinPath(dir, path), text);
    const branch = repos[name].default ?? "master";
    const inner = nesting.get(dir);
    return { name, dir, inner, branch, refs, files: Object.keys(files), source: left ? undefined : source };
  });
  const read = async (path) => (texts.has(path) ? { text: texts.get(path) } : { problem: "is missing" });
  return { config, projects, files: new Set(texts.keys()), read };
}

/** The generated texts and their values by the path below `.github/workflows/`, and all items. */
export async function hoist(repos, top?) {
  const { files, items } = await hoistWorkflows(tipOf(repos, top));
  const texts = Object.fromEntries(files.map(({ path, text }) => [path.replace(".github/workflows/", ""), text]));
  const values = Object.fromEntries(Object.entries(texts).map(([path, text]) => [path, parse(text)]));
  return { texts, values, items: [...items, ...files.flatMap((file) => file.items)] };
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
