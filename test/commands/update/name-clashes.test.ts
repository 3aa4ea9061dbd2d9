import { expect, test } from "vitest";
import { commitFiles, fsck, git, subjects } from "../../helpers/git.js";
import { failure, Sandbox, warnings } from "../../helpers/sandbox.js";
import { firstRun, refusal } from "./first-run.js";

const merged = Sandbox.shared(firstRun);

test.each(["a/fix", "a/fix/ours", "a"])("a new branch goes beside people's %s, which is in its way", async (theirs) => {
  const box = merged.copy();
  git(box.out, "checkout", "-b", theirs);
  const ours = commitFiles(box.out, "Ours", { ours: "1" });
  box.repos.a.graph("S:A fix=S main=A");
  expect(warnings(await box.update(), "branch-held")).toEqual([
    expect.stringContaining('"merge-repos-upstream/a/fix"'),
  ]);
  expect([git(box.out, "rev-parse", `heads/${theirs}`), subjects(box.out, "merge-repos-upstream/a/fix")]).toEqual([
    ours,
    "A S",
  ]);
  await box.verify();
});

test("a source's branch that becomes a folder of branches arrives beside the old one", async () => {
  const box = merged.copy();
  box.repos.a.graph("S:A fix=S main=A");
  await box.update();
  box.repos.a.ref("fix", null).graph("T:S fix/one=T main=A");
  await box.update();
  expect([subjects(box.out, "a/fix"), subjects(box.out, "merge-repos-upstream/a/fix/one")]).toEqual(["A S", "A S T"]);
  expect(fsck(box.out)).toBe("");
  await box.verify();
});

test("a branch gets its usual name back once people have deleted theirs", async () => {
  const box = merged.copy();
  git(box.out, "branch", "a/fix");
  box.repos.a.graph("S:A fix=S main=A");
  await box.update();
  git(box.out, "branch", "-D", "a/fix");
  box.repos.a.graph("T:S fix=T main=A");
  await box.update();
  expect(subjects(box.out, "a/fix")).toBe("A S T");
});

test.each(["a/v1", "a/v1/ours"])(
  "a new tag is refused while people have the tag %s, and arrives once that is gone",
  async (theirs) => {
    const box = merged.copy();
    git(box.out, "tag", theirs);
    box.repos.a.graph("tags/v1=A");
    expect(await failure(box.update())).toMatchObject({
      code: "refs",
      message: expect.stringContaining(`${theirs}"`),
    });
    git(box.out, "tag", "-d", theirs);
    await box.update();
    expect(subjects(box.out, "a/v1")).toBe("A");
  },
);

test("a tag that moved in the source arrives under a name with its hash", async () => {
  const box = merged.copy();
  box.repos.a.graph("tags/v1=A");
  await box.update();
  const { ids } = box.repos.a.graph("B@3 tags/v1=B");
  await box.update();
  expect([subjects(box.out, "a/v1"), subjects(box.out, `merge-repos-upstream/a/v1-${ids.B.slice(0, 12)}`)]).toEqual([
    "A",
    "A x B",
  ]);
  await box.verify();
});

test("a tag that people deleted does not come back when the source moves it", async () => {
  const box = merged.copy();
  box.repos.a.graph("tags/v1=A");
  await box.update();
  git(box.out, "tag", "-d", "a/v1");
  const { ids } = box.repos.a.graph("B@3 tags/v1=B");
  await box.update();
  expect(git(box.out, "tag")).toBe(`merge-repos-upstream/a/v1-${ids.B.slice(0, 12)}`);
});

test("a branch that the source rewound arrives beside the one that people committed to", async () => {
  const box = merged.copy();
  box.repos.a.graph("S:A T fix=T main=A");
  await box.update();
  git(box.out, "checkout", "a/fix");
  commitFiles(box.out, "Ours", { ours: "1" });
  box.repos.a.graph("fix=S");
  await box.update();
  expect([subjects(box.out, "a/fix"), subjects(box.out, "merge-repos-upstream/a/fix")]).toEqual(["A S T Ours", "A S"]);
});

test("a conflict is refused while people's branch is in its branch's way, and raised once that is renamed", async () => {
  const box = merged.copy();
  commitFiles(box.out, "Ours", { "a/f": "ours" });
  git(box.out, "branch", "merge-repos");
  box.repos.a.commit("B", { f: "theirs" });
  expect(await refusal(box)).toMatch(/needs the name "merge-repos\/a".*Rename or delete that ref/);
  git(box.out, "branch", "-m", "merge-repos", "ours");
  expect((await failure(box.update())).code).toBe("conflict");
});
