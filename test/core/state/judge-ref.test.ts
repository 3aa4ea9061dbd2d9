import { expect, test } from "vitest";
import { judgeRef } from "../../../src/core/state/judge-ref.js";
import { containsOf } from "../../helpers/in-memory.js";

// P is someone's commit on top of B, and M merges it.
const contains = containsOf("A B C P:B M:C,P");

test.each([
  ["is where a run set it", { id: "B", claimed: ["B"] }, "claimed"],
  ["is where one of several states has it", { id: "B", claimed: [undefined, "C", "B"] }, "claimed"],
  ["is claimed, whatever else holds", { id: "B", claimed: ["B"], isWritten: true, keptBy: ["C"] }, "claimed"],
  ["is at another commit of a run", { id: "A", claimed: ["B"], isWritten: true }, "written"],
  ["is at the tip that stays", { id: "P", keptBy: ["P"] }, "absorbed"],
  ["is behind the tip that stays", { id: "A", claimed: ["B"], keptBy: ["C"] }, "absorbed"],
  ["was merged into one of the tips that stay", { id: "P", keptBy: ["C", "M"] }, "absorbed"],
  ["has a commit on top of a run's", { id: "P", claimed: ["B"], keptBy: ["B"] }, "peoples"],
  ["has parted from the tip that stays", { id: "P", claimed: ["B"], keptBy: ["C"] }, "peoples"],
  ["would be kept only by a ref that does not exist", { id: "P", keptBy: [undefined] }, "peoples"],
  ["is known to no state", { id: "B" }, "peoples"],
])("a ref that %s", (_, facts, holding) => {
  expect(judgeRef(facts, contains)).toBe(holding);
});
