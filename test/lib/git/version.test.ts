import { rmSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { Processes } from "../../../src/lib/git/run/processes.js";
import { requireGit } from "../../../src/lib/git/run/version.js";
import { Sandbox } from "../../helpers/sandbox.js";

test("git is asked for its version once, and again when it has been replaced", async () => {
  const box = new Sandbox();
  const commands = [];
  const check = () => requireGit(new Processes(undefined, (command) => commands.push(command)));
  vi.stubEnv("PATH", box.wrapGit("").PATH);
  await check();
  await check();
  expect(commands).toEqual(["git version"]);

  rmSync(box.path("bin/git"));
  box.wrapGit("echo git version 2.30.1; exit");
  await expect(check()).rejects.toThrow("is too old");
  await expect(check()).rejects.toThrow("is too old");
});
