import { beforeAll, describe, expect, test } from "vitest";
import { git, paths, timeline, write } from "../../helpers/git.js";
import { Sandbox, warnings } from "../../helpers/sandbox.js";

describe.each(["replace refs", "grafts"])("a source's %s", (kind) => {
  let report;
  const box = Sandbox.shared(async () => {
    const a = box.repo("a", "Old A: B");
    if (kind === "grafts") write(a.path, { "info/grafts": `${a.ids.A} ${a.ids.Old}\n` });
    else git(a.path, "replace", "--graft", a.ids.A, a.ids.Old);
    report = await box.merge(["a"]);
  });

  test("are ignored", () => {
    expect(timeline(box.out)).toBe("A B");
  });

  test("get a warning", () => {
    expect(warnings(report, "replace-refs")).toHaveLength(1);
  });

  describe("with applyReplaceRefs and a filter", () => {
    beforeAll(async () => {
      await box.merge([{ url: "a", applyReplaceRefs: true, exclude: ["B"] }], { force: true });
    });

    test("give a commit its new parent", () => {
      expect(timeline(box.out)).toBe("Old A");
    });

    test("leave its files as they were", () => {
      expect(paths(box.out)).toEqual(["a/A"]);
    });

    test("verify", () => box.verify());
  });
});
