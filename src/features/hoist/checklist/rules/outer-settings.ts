// Many tools look for their settings in all folders above a file. Those of a source now reach the sources inside it.

import { formatList } from "../../../../lib/text/display.js";
import { joinPath } from "../../../../lib/text/paths.js";
import { TEST_FILE } from "../../ecosystems/python/python-commands.js";
import { type Project, textAt, type Tip } from "../../model/tip.js";
import type { MovedFile } from "../../model/moved-files.js";
import { linesWith, type Rule } from "./rule.js";

/** The names of one tool's files. A folder that has one of its own is not reached. */
const NEAREST_WINS = [
  /^eslint\.config\.[cm]?[jt]s$/,
  /^(\.prettierrc(\.\w+)?|prettier\.config\.[cm]?[jt]s)$/,
  /^(\.stylelintrc(\.\w+)?|stylelint\.config\.[cm]?js)$/,
  /^\.browserslistrc$/,
  /^\.(nvmrc|node-version)$/,
  /^\.python-version$/,
  /^\.?ruff\.toml$/,
  /^\.golangci\.(ya?ml|toml|json)$/,
  /^rust-toolchain(\.toml)?$/,
  /^\.?rustfmt\.toml$/,
  /^\.clang-format$/,
  /^Directory\.Build\.props$/,
];

const PYTEST_FILES = /^(\.?pytest\.(ini|toml)|conftest\.py|pyproject\.toml|tox\.ini|setup\.cfg)$/;

const MESSAGE =
  "This file's tool looks in the folders above a file, so these settings now reach the other repos inside this one's folder.";

export const OUTER_RULES: readonly Rule[] = [
  cascading(/^\.editorconfig$/, /^\s*root\s*=\s*true/im, 'an .editorconfig that starts with "root = true"'),
  cascading(/^\.eslintrc(\.\w+)?$/, /\broot["']?\s*:\s*true/, 'an ESLint config with "root": true'),
  ...NEAREST_WINS.map((paths) => cascading(paths, /^/, "a file of its own for this tool")),
  {
    code: "outer-settings",
    of: "outer",
    paths: /^\.cargo\/config(\.toml)?$/,
    message: MESSAGE,
    next: "Cargo joins the files of all folders, so override there what the other crates must not get.",
    isDone: (tip, { project }) => !innerProjects(tip, project).some(({ files }) => files.includes("Cargo.toml")),
  },
  {
    code: "outer-settings",
    of: "outer",
    paths: ["package.json"],
    lines: linesWith(/"type":\s*"module"/),
    message: "Node.js now takes the .js files of an inner repo that has no package.json for ES modules.",
    next: 'Give that repo a package.json with "type": "commonjs".',
    isDone: (tip, { project }) =>
      innerProjects(tip, project).every(
        ({ files }) => files.includes("package.json") || !files.some((path) => path.endsWith(".js")),
      ),
  },
  {
    code: "outer-settings",
    of: "outer",
    paths: PYTEST_FILES,
    lines: (text, { path }) => (configuresPytest(path, text) ? [1] : []),
    message:
      "pytest now applies this file to the inner repos that have no settings of their own, and collects their tests with this one's.",
    next: 'Give each inner repo with tests a pytest.ini, and set "testpaths" in this one\'s settings.',
    async isDone(tip, { project }) {
      const settingsOf = async ({ dir, files }: Project): Promise<string[]> => {
        const own = files.filter((path) => PYTEST_FILES.test(path) && path !== "conftest.py");
        const texts = await Promise.all(own.map((path) => textAt(tip, joinPath(dir, path))));
        return texts.filter((text, index) => configuresPytest(own[index]!, text));
      };
      const tested = innerProjects(tip, project).filter(({ files }) => files.some((path) => TEST_FILE.test(path)));
      const [outer, ...inner] = await Promise.all([project, ...tested].map(settingsOf));
      return inner.every((texts) => texts.length > 0 && outer!.some((text) => /testpaths|norecursedirs/.test(text)));
    },
  },
];

/** A folder is safe once it has such a file of its own that has `stop`. */
function cascading(paths: RegExp, stop: RegExp, remedy: string): Rule {
  return {
    code: "outer-settings",
    of: "outer",
    paths,
    message: MESSAGE,
    next: ({ project }: MovedFile) =>
      `If that is not wanted, give each of these ${remedy}: ${formatList(project.inner, 10)}.`,
    async isDone(tip, { project }) {
      for (const { dir, files } of innerProjects(tip, project)) {
        const own = await Promise.all(
          files.filter((path) => paths.test(path)).map((path) => textAt(tip, joinPath(dir, path))),
        );
        if (files.length > 0 && !own.some((text) => stop.test(text))) return false;
      }
      return true;
    },
  };
}

function configuresPytest(path: string, text: string): boolean {
  return /pytest|conftest/.test(path) || /^\[(tool[.:])?pytest\b/m.test(text);
}

function innerProjects({ projects }: Tip, { inner }: Project): Project[] {
  const folders = new Set(inner);
  return projects.filter(({ dir }) => folders.has(dir));
}
