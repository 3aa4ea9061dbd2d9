import { Linter } from "eslint";
import { expect, test } from "vitest";
import { noCycle } from "../../scripts/eslint-no-cycle.js";
import { Sandbox } from "../helpers/sandbox.js";

const uses = (path) => `import "${path}.js";`;

// The first file of each case is linted.
test.each([
  [
    "a circle of files through a type is reported",
    { "a.ts": uses("./b"), "b.ts": 'export * from "./c.js";', "c.ts": 'import type { A } from "./a.js";' },
    ["b.ts -> c.ts -> a.ts"],
  ],
  ["a chain that ends is not", { "a.ts": uses("./b"), "b.ts": uses("./c"), "c.ts": "" }, []],
  [
    "so is a circle of folders whose files form none",
    {
      "a/1.ts": uses("../b/1"),
      "a/2.ts": "",
      "b/1.ts": "",
      "b/deep/2.ts": uses("../../c/1"),
      "c/1.ts": uses("../a/2"),
    },
    ["b -> c -> a"],
  ],
  [
    "and one between a folder and the files beside it",
    { "top.ts": uses("./a/1"), "base.ts": "", "a/1.ts": uses("../base") },
    ["a -> *.ts"],
  ],
  [
    "folders that share a third form none",
    { "a/1.ts": uses("../b/1") + uses("../c/1"), "b/1.ts": uses("../c/1"), "c/1.ts": "" },
    [],
  ],
])("%s", (_, files, circles) => {
  const box = new Sandbox();
  box.write(files);
  const [[name, text]] = Object.entries(files);
  const config = {
    files: ["**/*.ts"],
    plugins: { local: { rules: { noCycle } } },
    rules: { "local/noCycle": "error" },
  };
  const found = new Linter({ cwd: box.dir }).verify(text, config, box.path(name));
  expect(found.map(({ message }) => message)).toEqual(
    circles.map((circle) => `This import leads back here: ${circle}`),
  );
});
