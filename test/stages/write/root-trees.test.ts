import { expect, test } from "vitest";
import { fsck, git, show } from "../../helpers/git.js";
import { Sandbox, shapes } from "../../helpers/sandbox.js";

const submodule = (name) => ({
  ".gitmodules": `[submodule "${name}"]\n\tpath = ${name}\n\turl = https://example.com/${name}\n`,
  [name]: ["160000", "1".repeat(40)],
});

const sources = Sandbox.shared((box) => {
  box
    .repo("a", "A@1")
    .commit("M", submodule("one"))
    .commit("S", submodule("two"), { parents: ["A"], ref: "side" })
    .commit("T", { ".gitmodules": null, two: null }, { parents: ["S"], ref: "side" })
    .graph("B@20:M C@25:B,S")
    .commit("E", {}, { parents: ["C"], tree: box.repos.a.tree({}) })
    .graph("F@40:E");
  box.repo("b", "A@2 S@3 B@4:A U@9:S,B C@30:B open=U develop=S main=C").commit("M", submodule("three"));
  for (let index = 0; index < 30; index++) box.repo(`r${index}`, `A${index}@${index} develop=A${index}`);
});

test.each(shapes("interleave"))(
  "with many sources, %s has the hashes that fast-import's own trees give",
  async (history) => {
    const dirs = ["%", "packages/%", "a.b/c/%"];
    const repos = Object.keys(sources.repos).map((url, index) => ({ url, dir: dirs[index % 3].replace("%", url) }));
    sources.config({ history, bare: true, sharedBranches: ["develop"], repos });
    const [quick, plain] = [sources.path(`${history}-quick`), sources.path(`${history}-plain`)];
    await sources.merge(undefined, { output: quick });
    // Only a new output takes the shortcut.
    git(sources.dir, "init", "--bare", "-b", "main", plain);
    await sources.update({ output: plain });
    const [one, other] = [quick, plain].map((dir) => git(dir, "for-each-ref", "refs/heads", "refs/tags"));
    expect(one).toBe(other);
    expect(show(quick, "main:.gitmodules")).toContain("packages/b/three");
    expect(fsck(quick)).toBe("");
  },
);
