import { describe, expect, test } from "vitest";
import { lines, paths } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";

describe.each([".", "app"])("an inner source where the source at %s has a submodule", (dir) => {
  const box = Sandbox.shared(async () => {
    const x = box.repo("x", "p@2");
    const modules = ["x", "keep"]
      .map((name) => `[submodule "${name}"]\n\tpath = ${name}\n\turl = https://example.com/${name}\n`)
      .join("");
    box
      .repo("app")
      .commit("A", { ".gitmodules": modules, x: ["160000", x.ids.p], keep: ["160000", x.ids.p] }, { hour: 1 })
      .graph("B@3");
    await box.merge([
      { url: "app", dir },
      { url: "x", dir: `${dir}/x` },
    ]);
  });
  const at = (path) => (dir === "." ? path : `${dir}/${path}`);

  test("its files take the submodule's place", () => {
    expect(paths(box.out)).toContain(at("x/p"));
  });

  test.each(["main", "main~2"])("%s lists only the other submodule", (rev) => {
    expect(lines(box.out, "config", "--blob", `${rev}:.gitmodules`, "--get-regexp", "path")).toEqual([
      `submodule.${at("keep")}.path ${at("keep")}`,
    ]);
  });

  test("the output verifies", () => box.verify());
});
