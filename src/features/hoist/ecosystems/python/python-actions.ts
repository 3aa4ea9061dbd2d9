import { type KnownAction, GLOBS, ownFile, PATH, ROOT } from "../../model/actions.js";

export const PYTHON_ACTIONS: Record<string, KnownAction> = {
  "actions/setup-python": {
    paths: { "python-version-file": ownFile(".python-version", "python-version"), "cache-dependency-path": GLOBS },
    opaque: ["pip-install"],
  },
  "astral-sh/setup-uv": {
    // Its other paths start at this one in some versions, and at the workspace in others.
    paths: { "working-directory": { fallback: (has) => (/^v[1-5]\b/.test(has.version) ? undefined : ".") } },
    opaque: ["version-file", "pyproject-file", "uv-file", "cache-dependency-glob", "cache-local-path"],
  },
  "pypa/cibuildwheel": {
    paths: { package: PATH, "package-dir": ROOT, "output-dir": { fallback: "wheelhouse" } },
    opaque: ["config-file"],
  },
  "pypa/gh-action-pypi-publish": {
    paths: {
      "packages-dir": { fallback: (has) => (has.input("packages_dir") ? undefined : "dist") },
      packages_dir: PATH,
    },
  },
};
