import { describe, expect, test } from "vitest";
import { allObjects, fsck, git, paths, refNames, show } from "../../helpers/git.js";
import { Sandbox, warnings } from "../../helpers/sandbox.js";

const SECRET = "s3cr3t";
const PRIVATE = { key: SECRET, note: "also private" };
const DOCS = { "index.md": "see old.example" };

/** The second set takes the general way through fast-export, and the third reads the whole default branch. */
const RULES = [{}, { rename: { moved: "elsewhere" } }, { stripBlobsBiggerThan: "1M" }];

describe.each(RULES)("with exclude and %j", (rules) => {
  test.each([
    ["blob", (a) => a.blob(SECRET)],
    ["tree", (a) => a.tree(PRIVATE)],
  ])(
    "an update drops a new tag of a %s that only an unmoved branch has, in the excluded folder",
    async (type, target) => {
      const box = new Sandbox();
      const a = box.repo("a", "A");
      a.commit("S", { "private/key": SECRET, "private/note": PRIVATE.note, s: "s" }, { ref: "side" });
      await box.merge([{ url: "a", exclude: ["private"], ...rules }]);
      a.tag("late", target(a), { type });
      expect(warnings(await box.update(), "ref-dropped")).toEqual([expect.stringContaining(": late.")]);
      expect(allObjects(box.out)).not.toContain(SECRET);
      await box.verify();
    },
  );

  test("a tag of a folder's tree comes along only as the filtered commits have that folder", async () => {
    const box = new Sandbox();
    const files = { "private/key": SECRET, "private/note": PRIVATE.note, "docs/index.md": DOCS["index.md"] };
    const a = box.repo("a").commit("A", { ...files, "src/a": "a", "src/local": SECRET, "lib/private": "kept" });
    const trees = { private: PRIVATE, docs: DOCS, src: { a: "a", local: SECRET }, lib: { private: "kept" } };
    for (const [name, tree] of Object.entries(trees)) a.tag(name, a.tree(tree), { type: "tree" });
    a.tag("key", a.blob(SECRET), { type: "blob" });
    const exclude = ["private", "src/local"];
    const report = await box.merge([{ url: "a", exclude, replaceText: ["old==>new"], ...rules }]);

    expect(warnings(report, "ref-dropped")).toEqual([expect.stringContaining(": key, private, src.")]);
    expect(refNames(box.out)).toEqual(["refs/heads/main", "refs/tags/a/docs", "refs/tags/a/lib"]);
    expect(show(box.out, "a/docs:index.md")).toBe("see new.example");
    expect(paths(box.out, "a/lib")).toEqual(["private"]);
    expect(allObjects(box.out)).not.toMatch(new RegExp(`${SECRET}|${PRIVATE.note}`));
    expect(fsck(box.out)).toBe("");
    await box.verify();
  });
});

test.each(["interleave", "linear", "merge"])(
  "with %s, reading the unmoved branches for a new tag of a blob imports nothing twice, and restores no branch",
  async (history) => {
    const box = new Sandbox();
    const a = box.repo("a", "A S po T:A B:A side=po gone=T main=B");
    await box.merge({ repos: [{ url: "a", exclude: ["po"] }], history });
    git(box.out, "branch", "-D", "a/gone");
    a.graph("C").tag("late", a.blob("S"), { type: "blob" });
    expect(await box.update()).toMatchObject({ commits: 1, repos: [{ pruned: 0 }] });
    expect(refNames(box.out)).toEqual(["refs/heads/a/side", "refs/heads/main", "refs/tags/a/late"]);
    await box.verify();
  },
);
