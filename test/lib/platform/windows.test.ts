import { existsSync, linkSync, rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { isolatedEnvironment, platformSettings, selectVariables } from "../../../src/lib/git/run/environment.js";
import { listingCommand, parseListing } from "../../../src/lib/platform/descendants.js";
import { gitCandidates } from "../../../src/lib/platform/find-git.js";
import { retryWhileHeld } from "../../../src/lib/platform/rename.js";
import { timeline, write } from "../../helpers/git.js";
import { failure, Sandbox } from "../../helpers/sandbox.js";

test("git is given the name for no file that it accepts on every system", () => {
  expect(isolatedEnvironment().GIT_CONFIG_GLOBAL).toBe("/dev/null");
});

test("only Windows needs long paths turned on", () => {
  expect(platformSettings("win32")).toEqual(["core.longpaths=true"]);
  expect(platformSettings("darwin")).toEqual([]);
});

test("on Windows, a variable is left out in any case of its name", () => {
  const select = (platform) => selectVariables({ git_dir: "x", Path: "y" }, (name) => name !== "GIT_DIR", platform);
  expect(select("win32")).toEqual({ Path: "y", NoDefaultCurrentDirectoryInExePath: "1" });
  expect(select("linux")).toEqual({ git_dir: "x", Path: "y" });
});

test("git is looked for only in the absolute folders of the PATH, and on Windows only as a real program", () => {
  expect(gitCandidates('.;;"C:\\Program Files\\Git\\cmd";bin', "win32")).toEqual([
    "C:\\Program Files\\Git\\cmd\\git.exe",
  ]);
  expect(gitCandidates(".::/usr/bin", "linux")).toEqual(["/usr/bin/git"]);
});

test("a program named git in the work tree is not run, even with . on the PATH", async () => {
  const box = new Sandbox();
  const a = box.repo("a").commit("A", { git: ["100755", `#!/bin/sh\ntouch "${box.path("ran")}"\n`] });
  await box.merge([{ url: "a", dir: "." }]);
  a.graph("B");
  const { exitCode } = await box.cli(["config.json", "--update"], { env: { PATH: `.:${process.env.PATH}` } });
  expect(exitCode).toBe(0);
  expect(existsSync(box.path("ran"))).toBe(false);
});

describe("a rename that fails twice", () => {
  const failingTwice = (code) => {
    let left = 2;
    return () =>
      left-- > 0 ? Promise.reject(Object.assign(new Error(code), { code, syscall: "rename" })) : Promise.resolve();
  };

  test.each(["EPERM", "EACCES", "EBUSY"])("with %s is tried again on Windows", async (code) => {
    await expect(retryWhileHeld(failingTwice(code), "win32")).resolves.toBeUndefined();
  });

  test.each([
    ["ENOENT", "win32"],
    ["EPERM", "linux"],
  ])("with %s fails on %s", async (code, platform) => {
    await expect(retryWhileHeld(failingTwice(code), platform)).rejects.toMatchObject({ code });
  });
});

test("processes are listed on Windows by a program of the system's own folder", () => {
  expect(listingCommand("win32")[0]).toMatch(/^C:\\Windows\\System32\\.*powershell\.exe$/);
  expect(parseListing('4 0 \r\n812 640 "C:\\Git\\git.exe" -c x=y\r\n')).toEqual([
    { pid: 4, parent: 0, command: "" },
    { pid: 812, parent: 640, command: '"C:\\Git\\git.exe" -c x=y' },
  ]);
});

describe("two files that differ only by case", () => {
  const merged = Sandbox.shared(async (box) => {
    box.repo("a").commit("A", { File: "upper", file: "lower" });
    await box.merge(["a"]);
  });
  /** A hard link does what a disk that ignores case does: both names lead to the file that was written last. */
  const asOneFile = () => {
    const box = merged.copy();
    rmSync(`${box.out}/a/File`);
    linkSync(`${box.out}/a/file`, `${box.out}/a/File`);
    box.repos.a.graph("B");
    return box;
  };

  test("are no edit where they are one file", async () => {
    const box = asOneFile();
    await box.update();
    expect(timeline(box.out)).toBe("A B");
  });

  test("are an edit once that file has other content", async () => {
    const box = asOneFile();
    write(box.out, { "a/file": "mine" });
    expect((await failure(box.update())).message).toContain("uncommitted changes");
  });

  test("are an edit where they are two files with one content", async () => {
    const box = merged.copy();
    write(box.out, { "a/File": "lower" });
    expect((await failure(box.update())).message).toContain("uncommitted changes (a/File)");
  });
});
