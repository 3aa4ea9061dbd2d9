import { type KnownAction, GLOBS, ownFile, PATH, type PathInput, ROOT } from "../../model/actions.js";
import { stepNote } from "../../model/signs.js";

/** With these defaults all projects would have one cache key, and Poetry would be run in the folder of each. */
const CACHED_BY = new Map([
  ["pip", "**/requirements.txt\n**/pyproject.toml"],
  ["pipenv", "**/Pipfile.lock"],
  ["poetry", "**/poetry.lock"],
]);

const OLD_UV = /^v[1-5]\b/;
/** setup-uv got its "working-directory" in v6, and during v6.4 its other paths came to start there. */
const UV_PATH: PathInput = {
  isNested: ({ version }) => (OLD_UV.test(version) ? false : /^v(6$|6\.[5-9]|[7-9]|\d\d)/.test(version) || undefined),
};

const WHEELS_FROM_ROOT = stepNote(
  'cibuildwheel runs its commands from the root of the monorepo, where "{project}" and "test-sources" now start too.',
  'In its settings, write "{package}" for "{project}", and put the folder in front of other relative paths.',
);

export const PYTHON_ACTIONS: Record<string, KnownAction> = {
  "actions/setup-python": {
    paths: {
      "python-version-file": ownFile(".python-version", "python-version"),
      "cache-dependency-path": { ...GLOBS, fallback: (has) => CACHED_BY.get(has.input("cache")) },
    },
    opaque: ["pip-install"],
  },
  "astral-sh/setup-uv": {
    paths: {
      "working-directory": { fallback: (has) => (OLD_UV.test(has.version) ? undefined : ".") },
      "cache-dependency-glob": { ...GLOBS, ...UV_PATH },
      "cache-local-path": UV_PATH,
      "tool-bin-dir": UV_PATH,
      "tool-dir": UV_PATH,
      "venv-path": UV_PATH,
      "version-file": UV_PATH,
      "pyproject-file": PATH,
      "uv-file": PATH,
    },
  },
  "pypa/cibuildwheel": {
    paths: { "package-dir": ROOT, "output-dir": { fallback: "wheelhouse" }, "config-file": { except: /^\{package\}/ } },
    caveat: () => WHEELS_FROM_ROOT,
  },
  "pypa/gh-action-pypi-publish": {
    paths: {
      "packages-dir": { fallback: (has) => (has.input("packages_dir") ? undefined : "dist") },
      packages_dir: PATH,
    },
  },
};
