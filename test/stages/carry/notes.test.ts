import { beforeAll, describe, expect, test } from "vitest";
import { git, lines } from "../../helpers/git.js";
import { Sandbox, warnings } from "../../helpers/sandbox.js";

describe("sources with notes", () => {
  const box = Sandbox.shared(async () => {
    const [a, b] = [box.repo("a", "A@1 B@3"), box.repo("b", "x@2")];
    git(a.path, "notes", "add", "-m", "on A", a.ids.A);
    git(a.path, "notes", "--ref=review", "add", "-m", "fine", a.ids.B);
    git(b.path, "notes", "add", "-m", "on x", b.ids.x);
    box.repo("c", "p@9");
    git(box.path("c"), "notes", "add", "-m", "unwanted", "main");
    await box.merge(["a", `file://${b.path}`, { url: "c", notes: false }]);
  });
  const notes = () => lines(box.out, "log", "--reverse", "--format=%N");

  test("notes are attached to the images, unless a source turns them off", () => {
    expect(notes()).toEqual(["on A", "on x"]);
  });

  test("other notes refs keep their names", () => {
    expect(git(box.out, "notes", "--ref=review", "show", box.image(box.repos.a, "B"))).toBe("fine");
  });

  describe("after notes changed on both sides", () => {
    beforeAll(async () => {
      const { a, b } = box.repos;
      git(a.path, "notes", "add", "-f", "-m", "corrected", a.ids.A);
      await box.update();
      git(box.out, "notes", "append", "-m", "ours", box.image(b, "x"));
      git(b.path, "notes", "add", "-f", "-m", "theirs", b.ids.x);
      await box.update();
    });

    test("the sources' changes arrive, and people's stay", () => {
      expect(notes()).toEqual(["corrected", "on x", "ours", "theirs"]);
    });

    test("the next update finds nothing new", async () => {
      expect((await box.update()).status).toBe("unchanged");
    });
  });
});

test("a warning about notes that are left out names their ref", async () => {
  const box = new Sandbox();
  const a = box.repo("a", "A").commit("T", { t: "t" }, { ref: "topic" });
  for (const ref of ["ci", "review"]) git(a.path, "notes", `--ref=${ref}`, "add", "-m", "fine", a.ids.T);
  expect(warnings(await box.merge([{ url: "a", branches: [] }]), "notes")).toEqual([
    expect.stringContaining("1 note in refs/notes/ci is left out"),
    expect.stringContaining("1 note in refs/notes/review is left out"),
  ]);
});
