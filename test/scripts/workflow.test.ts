import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createLinter } from "actionlint";
import { expect, test } from "vitest";
import { ROOT } from "../helpers/sandbox.js";

test("actionlint accepts the project's own workflow, and would not accept a wrong one", async () => {
  const path = ".github/workflows/test.yml";
  const workflow = readFileSync(join(ROOT, path), "utf8");
  const lint = await createLinter();
  expect(lint(workflow, path)).toEqual([]);
  expect(lint(workflow.replace("matrix.os", "matrix.system"), path)).toHaveLength(1);
});
