import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { allObjects, fsck, git, paths, readAll, refNames, show } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";

describe("a secret that filters remove from a merge and an update", () => {
  const secret = "s3cr3t";
  let result;
  const box = Sandbox.shared(async () => {
    const a = box
      .repo("a")
      .commit(
        "A",
        { conf: `key=${secret}`, [`${secret}.pem`]: "pem", big: `\0${secret}`.repeat(500) },
        { message: `Set ${secret}\n`, author: `${secret}<x@x> 1 +0000` },
      );
    a.commit("B", { conf: "none" }).tag("v1", "A", { message: `${secret}\n` });
    a.tag("blob", a.blob(`only ${secret}`), { type: "blob" });
    a.tag("tree", a.tree({ [`${secret}.pem`]: "x", t: secret }), { type: "tree" });
    a.ref("tags/pem", a.blob("pem"));
    git(a.path, "notes", "add", "-m", secret, "main");
    box.write({ mailmap: "X <x@x>\n" });
    const rules = {
      exclude: [`${secret}.pem`],
      replaceText: [secret],
      replaceMessage: [secret],
      stripBlobsBiggerThan: "1K",
      mailmap: "mailmap",
    };
    result = await box.cli([box.config([{ url: "a", ...rules }]), "--verbose", "--report", "report.html"]);
    a.commit("C", { conf: `again ${secret}` });
    await box.update();
  });

  test("is in no object", () => {
    expect(allObjects(box.out)).not.toContain(secret);
  });

  test("is in no file of the output or its git directory", () => {
    const files = Object.entries(readAll(box.dir)).filter(([path]) => path.includes("monorepo"));
    expect(files.filter(([, text]) => text.includes(secret))).toEqual([]);
  });

  test("is not on the report's page", () => {
    expect(readFileSync(box.path("report.html"), "latin1")).not.toContain(secret);
  });

  test.each(["stdout", "stderr"])("is not on %s", (stream) => {
    expect(result[stream]).not.toContain(secret);
  });

  test("is replaced in the update's commit", () => {
    expect(show(box.out, "main:a/conf")).toBe("again ***REMOVED***");
  });

  test("is excluded from a tagged tree", () => {
    expect(paths(box.out, "a/tree")).toEqual(["t"]);
  });

  test("takes the tag of an excluded blob along", () => {
    expect(refNames(box.out)).not.toContain("refs/tags/a/pem");
  });

  test("leaves no fault and no unreachable object", () => {
    expect(fsck(box.out)).toBe("");
  });

  test("makes verify list what it could not compare", async () => {
    expect((await box.verify()).notCompared.join("\n")).toMatch(/messages.*\n.*names/);
  });
});
