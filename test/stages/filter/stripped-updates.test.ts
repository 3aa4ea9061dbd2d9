import { expect, test } from "vitest";
import { git, paths, show } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";

const large = (text) => text.repeat(20);

test.each([1, 101])(
  "an update with %i stripped files reads only new commits, and keeps their earlier versions",
  async (count) => {
    const box = new Sandbox();
    const names = ["*:odd name", ...Array.from({ length: count - 1 }, (_, index) => `d/f${index}`)];
    const all = (text) => Object.fromEntries(names.map((name) => [name, text]));
    const a = box
      .repo("a")
      .commit("A", { ...all("first"), back: "small" })
      .commit("B", { ...all("second"), back: null })
      .commit("C", { ...all(large("c")), back: large("c") })
      .commit("D", all(large("d")));
    await box.merge([{ url: "a", stripBlobsBiggerThan: 10 }]);
    a.commit("S", { side: "s" }, { parents: ["C"], ref: "side" }).commit("E", { e: "e" }, { parents: ["D"] });
    const read = [];
    await box.update({
      onProgress: ({ stage, step, total }) => stage === "read" && step === "commits" && read.push(total),
    });

    expect(Math.max(...read)).toBe(2);
    for (const branch of ["main", "a/side"]) {
      expect(show(box.out, `${branch}:a/${names.at(-1)}`)).toBe("second");
      expect(paths(box.out, branch)).not.toContain("a/back");
    }
    expect(git(box.out, "diff", "--name-only", "main~", "main")).toBe("a/e");
    await box.verify();
  },
);
