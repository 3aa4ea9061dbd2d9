import { beforeAll, describe, expect, test } from "vitest";
import { fsck, paths } from "../../helpers/git.js";
import { Sandbox, SHAPES } from "../../helpers/sandbox.js";

describe.each(SHAPES)("%s: a source at the root, and folders inside folders", (history) => {
  const expected = ["M", "R", "S", "T", "app/main", "app/plugins/x/p", "app/plugins/x/q", "app/plugins/y"];
  const box = Sandbox.shared(async () => {
    box.repo("root", "R@1 S@4 T@3:R M@8:S,T");
    box.repo("app").commit("A", { "plugins/y": "y" }, { hour: 2 }).commit("B", { main: "1" }, { hour: 6 });
    box.repo("x", "p@0 q@5");
    await box.merge({ history, repos: [{ url: "x", dir: "app/plugins/x" }, "app", { url: "root", dir: "." }] });
  });

  test("the tip has every source's files", () => {
    expect(paths(box.out)).toEqual(expected);
  });

  test("git finds no fault", () => {
    expect(fsck(box.out)).toBe("");
  });

  if (history === "interleave") {
    test("an image keeps the folders around and inside its own", () => {
      expect(paths(box.out, box.image(box.repos.app, "A"))).toEqual(["R", "app/plugins/x/p", "app/plugins/y"]);
    });
  }

  describe("after an update of the outer sources", () => {
    beforeAll(async () => {
      box.repos.root.graph("z@9");
      box.repos.app.commit("C", { main: null });
      await box.update();
    });

    test("only their own files have changed", () => {
      expect(paths(box.out)).toEqual([...expected.filter((path) => path !== "app/main"), "z"]);
    });

    test("the output verifies", () => box.verify());
  });
});
