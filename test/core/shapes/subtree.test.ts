import { expect, test } from "vitest";
import { planHistory } from "../../../src/stages/plan/plan-history.js";
import { graphOf, historyOf, importedOutput, nameOf, statusOf } from "../../helpers/in-memory.js";

const plan = (histories, ...rest) => planHistory({ history: "subtree", orderBy: "committer" }, histories, ...rest);

test("the only new commit is the merge, even for a single source", () => {
  expect(graphOf(plan([historyOf("a", "A B")]))).toBe("merge(a):B");
});

test("a folder that people changed gets one merge for each new mainline commit, off the default branch", () => {
  const result = plan([historyOf("a", "A B C")], importedOutput(), statusOf({ diverged: true }));
  expect(graphOf(result)).toBe("merge(a):A',B merge(a):merge(a),C");
  expect(nameOf(result.head)).toBe("H");
});
