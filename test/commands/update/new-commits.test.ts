import { existsSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { allRefs, fsck, git, gitStatus, refNames, show, subjects, timeline } from "../../helpers/git.js";
import { processesNaming } from "../../helpers/processes.js";
import { Sandbox } from "../../helpers/sandbox.js";
import { firstRun } from "./first-run.js";

describe("after a first run", () => {
  const merged = Sandbox.shared(firstRun);

  test("an update with nothing new changes nothing", async () => {
    const box = merged.copy();
    expect((await box.update()).status).toBe("unchanged");
    expect(allRefs(box.out)).toBe(allRefs(merged.out));
  });

  test.runIf(process.platform === "linux")(
    "an update leaves no git running, which would keep the program from ending",
    async () => {
      const box = merged.copy();
      box.repos.a.graph("B@5");
      await box.update();
      expect(processesNaming(box.out)).toEqual([]);
    },
  );

  test("a source may rename its default branch", async () => {
    const box = merged.copy();
    git(box.repos.a.graph("B@5").path, "branch", "-m", "main", "trunk");
    await box.update();
    expect(timeline(box.out)).toBe("A x B");
    expect(refNames(box.out)).toEqual(["refs/heads/main"]);
  });
});

describe("an update with new commits, a branch and a tag", () => {
  let a, b, report;
  const box = Sandbox.shared(async () => {
    ({ a, b } = await firstRun(box));
    a.graph("S@3:A B@4:A").commit("C", { c: "1" }, { hour: 6, message: `C\n\nAfter ${a.ids.A} and ${b.ids.x}\n` });
    a.ref("open", "S").tag("v2", "C");
    b.graph("y@0 z@5");
    report = await box.update();
  });

  test("counts what is new", () => {
    expect(report).toMatchObject({ status: "updated", commits: 5, tags: 1 });
  });

  test("interleaves the new commits after the old", () => {
    expect(timeline(box.out)).toBe("A x y B z C");
  });

  test("brings the branch", () => {
    expect(subjects(box.out, "a/open")).toBe("A S");
  });

  test("rewrites citations of an earlier run's commits", () => {
    expect(show(box.out, "main")).toContain(`After ${box.image(a, "A")} and ${box.image(b, "x")}`);
  });

  test("checks the new files out", () => {
    expect(existsSync(`${box.out}/a/c`)).toBe(true);
    expect(gitStatus(box.out)).toBe("");
  });

  test("leaves no fault", () => {
    expect(fsck(box.out)).toBe("");
  });

  test("verifies", () => box.verify());
});

describe("after a source fast-forwards onto an imported branch", () => {
  let a, image;
  const box = Sandbox.shared(async () => {
    ({ a } = await firstRun(box));
    a.graph("S T topic=T main=A");
    await box.update();
    image = box.image(a, "T");
    a.graph("U:T");
    await box.update();
  });

  test("the branch's commits keep their images", () => {
    expect(box.image(a, "T")).toBe(image);
  });

  test("a merge joins them to the timeline", () => {
    expect(timeline(box.out)).toBe("A x Merge a U");
    expect(git(box.out, "rev-parse", "main~^2")).toBe(image);
  });

  describe("and then pulls with the parents flipped", () => {
    beforeAll(async () => {
      a.graph("L:A M:L,U");
      await box.update();
    });

    test("the timeline does not step back", () => {
      expect(timeline(box.out)).toBe("A x Merge a U M");
    });

    test("the pull's first parent becomes side history", () => {
      expect(subjects(box.out, "main^2")).toBe("A L");
    });

    test("the output verifies", () => box.verify());
  });
});

describe("a dry run", () => {
  let before, report;
  const box = Sandbox.shared(async () => {
    const { a } = await firstRun(box);
    a.graph("B C");
    before = allRefs(box.out);
    report = await box.update({ dryRun: true });
  });

  test("shows what is new", () => {
    expect(report).toMatchObject({
      dryRun: true,
      status: "updated",
      commits: 2,
      timeline: { first: [{ subject: "B" }, { subject: "C" }] },
    });
  });

  test("moves no ref", () => {
    expect(allRefs(box.out)).toBe(before);
  });

  test("leaves no object", () => {
    expect(fsck(box.out)).toBe("");
  });

  test("names the tip that the real run makes", async () => {
    expect((await box.copy().update()).head).toBe(report.head);
  });
});
