/** uv has this backend built in, so it needs no index. */
const BACKEND = '[build-system]\nrequires = ["uv_build"]\nbuild-backend = "uv_build"\n';

/** A pyproject.toml whose dependencies are on line 5. `more` starts on line 6. */
export const pyproject = (
  name,
  dependencies: string[] = [],
  more = "",
  { version = "1.2.0", python = ">=3.9" } = {},
) => ({
  "pyproject.toml": `[project]\nname = "${name}"\nversion = "${version}"\nrequires-python = "${python}"\ndependencies = ${JSON.stringify(dependencies)}\n${more}\n${more.includes("[build-system]") ? "" : BACKEND}`,
});

/** Projects that cannot be in a workspace beside `FIRST` and `LIB`, with the line that says why. */
export const FIRST = pyproject("a", ["dep>=2", "lib"]);
export const LIB = pyproject("lib");
export const MISFITS = [
  ["a pin that the first excludes", pyproject("b", ["dep==1.*"]), 5],
  ["such a pin in a group", pyproject("b", [], '[dependency-groups]\nold = ["Dep<2"]'), 7],
  ["such a pin in an extra", pyproject("b", [], '[project.optional-dependencies]\nold = ["dep (~=1.0)"]'), 7],
  [
    "extras that exclude each other",
    pyproject("b", [], '[project.optional-dependencies]\nx = ["old<2"]\ny = ["old>=2"]'),
    7,
  ],
  [
    "a folder whose pin the first excludes",
    {
      ...pyproject("b", ["x"], '[tool.uv.sources]\nx = { path = "x" }'),
      "x/pyproject.toml": pyproject("x", ["dep<2"])["pyproject.toml"],
    },
    5,
  ],
  ["an older Python", pyproject("b", [], "", { python: "<3.9" }), 4],
  ["a workspace", pyproject("b", [], "[tool.uv.workspace]\nmembers = []"), 6],
  ["a path to a member", pyproject("b", ["lib"], '[tool.uv.sources]\nlib = { path = "../lib" }'), 5],
  ["a folder that is not in git", pyproject("b", ["x"], '[tool.uv.sources]\nx = { path = "../../x" }'), 5],
  ["a member that is missing", pyproject("b", ["x"], "[tool.uv.sources]\nx = { workspace = true }"), 5],
  ["another's name", pyproject("LIB"), undefined],
  ["no version", { "pyproject.toml": '[project]\nname = "b"\n' }, 1],
  ["a name that is not valid", pyproject("b = 1\\n"), 1],
] as const;
