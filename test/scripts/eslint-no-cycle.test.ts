import { readFileSync } from "node:fs";
import { Linter } from "eslint";
import { expect, test } from "vitest";
import { noCycle } from "../../scripts/eslint-no-cycle.js";
import { Sandbox } from "../helpers/sandbox.js";

test.each([
  [
    "a cycle through a type is reported",
    'import type { A } from "./a.js";',
    ["This import leads back here: b.ts -> c.ts -> a.ts"],
  ],
  ["a chain that ends is not", "export {};", []],
])("%s", (_, last, expected) => {
  const box = new Sandbox();
  box.write({ "a.ts": 'import "./b.js";', "b.ts": 'export * from "./c.js";', "c.ts": last });
  const config = { files: ["*.ts"], plugins: { local: { rules: { noCycle } } }, rules: { "local/noCycle": "error" } };
  const found = new Linter({ cwd: box.dir }).verify(readFileSync(box.path("a.ts"), "utf8"), config, box.path("a.ts"));
  expect(found.map(({ message }) => message)).toEqual(expected);
});
