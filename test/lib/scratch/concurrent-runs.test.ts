import { existsSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { fsck } from "../../helpers/git.js";
import { failure, Sandbox, until } from "../../helpers/sandbox.js";

function oneSource(box = new Sandbox()) {
  box.repo("a", "A B");
  box.config([{ url: "a", exclude: ["A"] }]);
  return box;
}

describe("a run that hangs and is then killed", () => {
  let refusal;
  const box = Sandbox.shared(async () => {
    const first = oneSource(box).cli(undefined, {
      env: box.wrapGit(
        `case "$*" in *staging*fast-import*) touch "${box.path("bin/waiting")}"; while kill -0 $PPID; do sleep 0.1; done; exit;; esac`,
      ),
    });
    try {
      await until(() => expect(existsSync(box.path("bin/waiting"))).toBe(true));
      refusal = await failure(box.merge());
    } finally {
      first.kill("SIGKILL");
      await first;
    }
  });

  test("keeps a second run out while it lives", () => {
    expect(refusal.message).toMatch(/Another merge-repos \(process \d+\)/);
  });

  test("leaves a hidden folder that the next run clears", async () => {
    expect(box.list()[0]).toMatch(/^\.monorepo/);
    await box.merge();
    expect(box.list()).toEqual(["a", "bin", "config.json", "monorepo"]);
  });
});

test("of runs that start together, one makes the output", async () => {
  const box = oneSource();
  const results = await Promise.allSettled([box.merge(), box.merge()]);
  expect(results.map(({ status }) => status).sort()).toEqual(["fulfilled", "rejected"]);
  expect(fsck(box.out)).toBe("");
});
