import { describe, expect, test } from "vitest";
import { fsck, git, show, timeline } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";

describe("SHA-256 sources, with a filter and an update", () => {
  const box = Sandbox.shared(async () => {
    const a = box.repo("a", "A@1 B@3", "sha256").tag("v1", "A");
    box.repo("b", "x@2 y@4", "sha256");
    await box.merge([`file://${a.path}`, { url: "b", exclude: ["y"] }]);
    a.commit("C", { c: "1" }, { message: `C\n\nAfter ${a.ids.B}\n` });
    await box.update();
  });

  test("the output is SHA-256", () => {
    expect(git(box.out, "rev-parse", "--show-object-format")).toBe("sha256");
  });

  test("the timeline has the kept commits", () => {
    expect(timeline(box.out)).toBe("A x B C");
  });

  test("a cited hash is rewritten", () => {
    expect(show(box.out, "main")).toContain(`After ${box.image(box.repos.a, "B")}`);
  });

  test("git finds no fault", () => {
    expect(fsck(box.out)).toBe("");
  });

  test("the output verifies", () => box.verify());
});
