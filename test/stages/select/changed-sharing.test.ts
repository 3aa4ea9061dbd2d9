import { expect, test } from "vitest";
import { refNames } from "../../helpers/git.js";
import { Sandbox, warnings } from "../../helpers/sandbox.js";

test.each([
  [[], ["stable"], "a/stable"],
  [["stable"], [], "stable"],
])(
  "an imported branch keeps its name when sharedBranches goes from %j to %j, and is named",
  async (before, after, name) => {
    const box = new Sandbox();
    box.repo("a", "A B stable=A");
    await box.merge({ repos: ["a"], sharedBranches: before });
    expect(warnings(await box.update(), "shared-branch-changed")).toEqual([]);
    box.config({ repos: ["a"], sharedBranches: after });
    expect(warnings(await box.update(), "shared-branch-changed")).toEqual([expect.stringContaining(": stable.")]);
    expect(refNames(box.out).sort()).toEqual([`refs/heads/${name}`, "refs/heads/main"].sort());
  },
);
