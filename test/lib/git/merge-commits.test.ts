import { expect, test } from "vitest";
import { mergeCommits } from "../../../src/lib/git/history/merge-commits.js";
import { Git } from "../../../src/lib/git/run/git.js";
import { Processes } from "../../../src/lib/git/run/processes.js";
import { git } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";

test.each([
  ["git's own defaults", "x.y", "z"],
  ["the default of git 2.43", "attr.tree", "HEAD"],
])("a merge in a bare repository takes no attributes from HEAD, with %s", async (_, key, value) => {
  const a = new Sandbox().repo("a").commit("A", { ".gitattributes": "f merge=union\n", f: "0\n" });
  a.commit("B", { f: "1\n" }).commit("C", { f: "2\n" }, { parents: ["A"], ref: "side" });
  git(a.path, "config", key, value);
  expect((await mergeCommits(new Git(a.path, new Processes()), "main", "side")).conflicts).toEqual(["f"]);
});
