import { readFileSync, utimesSync } from "node:fs";
import { describe, expect, test, vi } from "vitest";
import { git, gitStatus, show, write } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";
import { refusal } from "./first-run.js";

describe("a CRLF file under a text attribute, which git calls modified in a fresh checkout", () => {
  const merged = Sandbox.shared(async (box) => {
    box.repo("a").commit("A", { ".gitattributes": "*.bat text\n", "run.bat": "one\r\n" });
    await box.merge(["a"]);
    utimesSync(`${box.out}/a/run.bat`, 1, 1);
    expect(gitStatus(box.out)).toBe(" M a/run.bat");
  });

  test("does not block an update that changes it", async () => {
    const box = merged.copy();
    box.repos.a.commit("B", { "run.bat": "two\r\n" });
    await box.update();
    expect([show(box.out, "main:a/run.bat"), readFileSync(`${box.out}/a/run.bat`, "utf8")]).toEqual([
      "two\r\n",
      "two\r\n",
    ]);
  });

  test("does not block --force", async () => {
    expect((await merged.copy().merge(undefined, { force: true })).status).toBe("merged");
  });

  test("blocks an update once a person has changed it", async () => {
    const box = merged.copy();
    write(box.out, { "a/run.bat": "mine\r\n" });
    expect(await refusal(box)).toContain("uncommitted changes (a/run.bat)");
  });
});

test.each(["update", "force"])("core.autocrlf does not block --%s", async (flag) => {
  const box = new Sandbox();
  box.write({ gitconfig: "[core]\nautocrlf = true\n" });
  vi.stubEnv("GIT_CONFIG_GLOBAL", box.path("gitconfig"));
  const a = box.repo("a").commit("A", { f: "old\n" });
  box.repo("b", "x");
  box.config(["a", "b"]);
  expect((await box.update()).status).toBe("merged");
  git(box.out, "rm", "-r", "a");
  git(box.out, "reset", "--hard");
  a.commit("B", { f: "new\n" });
  await box.merge(undefined, { [flag]: true });
  expect(show(box.out, "main:a/f")).toBe("new\n");
});
