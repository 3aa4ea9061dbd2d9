import { expect, test } from "vitest";
import { readAll } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";

function oneSource() {
  const box = new Sandbox();
  box.repo("a", "A B");
  // A hook sends the source through fast-export.
  box.write({ "hooks.mjs": "export function filename() {}" });
  box.config([{ url: "a", hooks: "hooks.mjs", rename: { A: "moved" } }]);
  return box;
}

test.each([
  ["fast-import", "kill -9 $$", /git fast-import was killed by SIGKILL/],
  ["fast-import", "exit 0", /git fast-import ended before/],
  ["fast-export", "echo 'feature done'; exit 0", /ends before the "done"/],
  [
    "pack-objects",
    "echo 'fatal: write error: No space left on device' >&2; exit 128",
    /a: git pack-objects failed.*\n.*No space left on device/,
  ],
  ["read-tree", "exit 7", /git read-tree failed \(exit code 7\)/],
  ["version", "echo git version 2.30.1; exit", /git version 2.30.1 is too old/],
])("git %s failing with `%s` ends the run cleanly, with one message", async (command, script, message) => {
  const box = oneSource();
  const before = readAll(box.path("a"));
  const { exitCode, stderr } = await box.cli(["config.json", "--quiet"], {
    env: box.wrapGit(`case "$*" in *" ${command}"*) ${script};; esac`),
  });
  expect(exitCode).toBe(1);
  expect(stderr).toMatch(message);
  expect(stderr).toMatch(/^error: (?!.*(error: .*error: .*error: |\n\s+at ))/s);
  expect(box.list()).toEqual(["a", "bin", "config.json", "hooks.mjs"]);
  expect(readAll(box.path("a"))).toEqual(before);
});

test("a missing git gets a clear message", async () => {
  const box = oneSource();
  expect(await box.cli(undefined, { env: { PATH: box.dir } })).toMatchObject({
    exitCode: 1,
    stderr: expect.stringMatching(/git was not found.\nInstall git 2.39/),
  });
});
