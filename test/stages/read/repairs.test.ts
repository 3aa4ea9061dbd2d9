import { describe, expect, test } from "vitest";
import { fsck, showAll } from "../../helpers/git.js";
import { ODD_HISTORIES } from "../../helpers/odd-histories.js";
import { person } from "../../helpers/repo.js";
import { Sandbox, warnings } from "../../helpers/sandbox.js";

describe("odd messages", () => {
  let repo, report;
  const box = Sandbox.shared(async () => {
    repo = box.repo("a");
    ODD_HISTORIES["odd messages"](repo);
    report = await box.merge(["a"]);
  });

  test("messages and encodings keep their bytes, less any NUL", () => {
    const bodies = (dir, ids) => showAll(dir, ids).map((text) => text.replace(/^(tree|parent) .*\n/gm, ""));
    const map = box.commitMap("a");
    expect(bodies(box.out, Object.values(map))).toEqual(
      bodies(repo.path, Object.keys(map)).map((text) => text.replace("\0", "")),
    );
  });

  test("only the NUL counts as a repair", () => {
    expect(report.repairs).toEqual([
      { repo: "a", object: repo.ids["nul\0after\n"], what: "removed NUL bytes from the message" },
    ]);
  });
});

test("each repair is in the report", async () => {
  const box = new Sandbox();
  ODD_HISTORIES["broken trees"](box.repo("a"));
  box
    .repo("b")
    .commit("A", { f: "1" }, { author: "Bo<b@x> 5 +051800", headers: "change-id abc\n" })
    .tag("t", "A", { tagger: null });
  const { repairs } = await box.merge(["a", "b"]);
  expect(repairs.map(({ what }) => what)).toEqual([
    'rewrote the mode 100664 as 100644 in the folder "u"',
    'rewrote the zero-padded mode 040000 as 40000 in the folder "y/p"',
    'dropped the extra header "change-id", which fast-import cannot write',
    'repaired the author: "Bo<b@x> 5 +051800" became "Bo <b@x> 5 +0518"',
    `added the missing tagger: "unknown <> ${person(1).split("> ")[1]}"`,
  ]);
});

describe("what only a change of content could mend", () => {
  let report;
  const box = Sandbox.shared(async () => {
    const repo = box.repo("a", "A").commit("B", { "d/.GIT/config": "x", ".gitmodules": ["120000", "x"] });
    repo.commit("C", { "d/.GIT/config": null, ".gitmodules": null });
    report = await box.merge(["a"]);
  });

  test("is reported with its commit and path", () => {
    expect(warnings(report, "unrepairable")).toEqual([
      expect.stringContaining(`".gitmodules" in commit ${box.repos.a.ids.B}`),
      expect.stringContaining(`"d/.GIT" in commit ${box.repos.a.ids.B}`),
    ]);
  });

  test("is listed by verify as not compared", async () => {
    expect((await box.verify()).notCompared.join()).toContain("could not be repaired");
  });

  test("is dropped by exclude", async () => {
    const copy = box.copy();
    expect((await copy.merge([{ url: "a", exclude: ["d/.GIT", ".gitmodules"] }], { force: true })).warnings).toEqual(
      [],
    );
    expect(fsck(copy.out)).toBe("");
  });

  test("includes a name that is both a file and a folder", async () => {
    const copy = box.copy();
    const { a } = copy.repos;
    const tree = a.rawTree([
      ["100644", "f", a.blob("1")],
      ["100644", "f.c", a.blob("1")],
      ["40000", "f", a.tree({ g: "1" })],
    ]);
    a.commit("D", {}, { tree, ref: "twice" });
    expect(warnings(await copy.merge(["a"], { force: true }), "unrepairable")).toContainEqual(
      expect.stringContaining(`"f" in commit ${a.ids.D} is there twice`),
    );
  });
});
