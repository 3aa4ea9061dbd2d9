import { cpSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { allRefs, gitStatus } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";
import { firstRun } from "./first-run.js";

const refs = {};
const box = Sandbox.shared(async () => {
  const { a } = await firstRun(box);
  a.graph("B S topic=S main=B").tag("v2", "B");
  refs.before = allRefs(box.out);
  cpSync(box.out, box.path("pristine"), { recursive: true });
  await box.update();
  refs.after = allRefs(box.out);
});

describe.each([
  ["copies objects", "pack-objects*--revs", "objects/pack/tmp_pack_x", "before"],
  ["tries the checkout", "read-tree*--dry-run", "index.lock", "before"],
  ["packs refs", "pack-refs", "packed-refs.lock", "before"],
  ["checks files out", "read-tree -m -u --no-recurse-submodules [0-9a-f]", "index.lock", "after"],
])("an update that is killed while git %s", (moment, command, leftover, outcome) => {
  const output = box.path(moment.replaceAll(" ", "-"));
  beforeAll(async () => {
    cpSync(box.path("pristine"), output, { recursive: true });
    const env = box.wrapGit(
      `case "$*" in *${command.replaceAll(" ", "\\ ")}*) touch "${output}/.git/${leftover}"; kill -9 $PPID; exit 1;; esac`,
    );
    expect((await box.cli(["config.json", "--update", "--output", output], { env })).signal).toBe("SIGKILL");
  });

  test(`leaves the refs as they are ${outcome} an update`, () => {
    expect(allRefs(output)).toBe(refs[outcome]);
  });

  describe("the next update", () => {
    beforeAll(async () => {
      await box.update({ output });
    });

    test("ends with the refs of an undisturbed one", () => {
      expect(allRefs(output)).toBe(refs.after);
    });

    test("leaves a clean work tree", () => {
      expect(gitStatus(output)).toBe("");
    });

    test("writes the commit map", () => {
      expect(box.commitMap("a", output)[box.repos.a.ids.S]).toBe(box.image(box.repos.a, "S"));
    });

    test("clears the hidden folder", () => {
      expect(box.list().filter((name) => name.startsWith("."))).toEqual([]);
    });
  });
});
