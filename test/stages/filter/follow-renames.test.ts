import { beforeAll, describe, expect, test } from "vitest";
import { paths, subjects } from "../../helpers/git.js";
import { Sandbox, warnings } from "../../helpers/sandbox.js";

describe("followRenames", () => {
  const body = (word) => `${word}\n`.repeat(30);
  let a, report;
  const box = Sandbox.shared(async () => {
    a = box.repo("a").commit("A", { old: body("one"), first: body("two"), taken: body("three") });
    a.commit("Edit", { old: `${body("one")}x` }).commit("Move", { old: null, middle: `${body("one")}x` });
    a.commit("Free", { taken: null }, { parents: ["A"] });
    a.commit("M", { old: null, taken: null }, { parents: ["Free", "Move"] });
    a.commit("Again", { middle: null, "src/new": `${body("one")}xy` });
    a.commit("Take", { first: null, taken: body("two") }).commit("Reuse", { old: "another file" });
    report = await box.merge([{ url: "a", followRenames: true }]);
  });

  test("the log of a file's final path has its whole history, through branches", () => {
    expect(subjects(box.out, "main", "--", "a/src/new")).toBe("A Edit Again");
  });

  test("a file starts at its final path, unless that was taken", () => {
    expect(paths(box.out, box.image(a, "A"))).toEqual(["a/first", "a/src/new", "a/taken"]);
  });

  test("the tip has the source's paths", () => {
    expect(paths(box.out)).toEqual(["a/old", "a/src/new", "a/taken"]);
  });

  test("a rename that was not followed gets a warning", () => {
    expect(warnings(report, "rename-not-followed")).toEqual([
      expect.stringMatching(/^"first" keeps its old path.*another file has its final path "taken"/),
    ]);
  });

  describe("after an update with another rename", () => {
    beforeAll(async () => {
      a.commit("Later", { "src/new": null, last: `${body("one")}xy` });
      await box.update();
    });

    test("the file moves", () => {
      expect(paths(box.out)).toEqual(["a/last", "a/old", "a/taken"]);
    });

    test("the output verifies", () => box.verify());
  });
});

test("followRenames gives the past of a file that was split to the path that it had first", async () => {
  const box = new Sandbox();
  const body = "line\n".repeat(30);
  const a = box.repo("a").commit("A", { old: body }).commit("Move", { old: null, app: body });
  a.commit("Split", { app: null, core: body }).commit("M", { app: `${body}x` }, { parents: ["Move", "Split"] });
  await box.merge([{ url: "a", followRenames: true }]);
  expect(paths(box.out, box.image(a, "A"))).toEqual(["a/app"]);
});
