import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { Git } from "../../../src/lib/git/run/git.js";
import { Processes } from "../../../src/lib/git/run/processes.js";
import { parseWithGit, readGitmodules } from "../../../src/lib/gitmodules/gitmodules.js";
import { seeded } from "../../helpers/random-graphs.js";
import { Sandbox } from "../../helpers/sandbox.js";

const PLAIN = ['[submodule "a"]', '[submodule "b/C.d"]', "\tpath = a", "url = git@host:a/~b+c.git", "  path = b", ""];
const ODD = [
  "[core]",
  "\tPath = a",
  '\turl = "a b"',
  "url = a # b",
  "url = a\\",
  "url = a\r",
  "flag",
  "[broken",
  "url = ",
];

test("a file reads as git reads it, and a plain one needs no process of its own", async () => {
  const repo = new Sandbox().repo("a");
  const commands = [];
  const git = new Git(repo.path, new Processes(undefined, (command) => commands.push(command)));
  onTestFinished(() => git.processes.stop());
  const line = fc.oneof({ weight: 8, arbitrary: fc.constantFrom(...PLAIN) }, fc.constantFrom(...ODD));
  await fc.assert(
    fc.asyncProperty(fc.array(line, { maxLength: 6 }), async (lines) => {
      const blob = repo.blob([PLAIN[0], ...lines].join("\n"));
      commands.length = 0;
      const read = await readGitmodules(git, blob);
      expect(commands.some((command) => command.startsWith("git config"))).toBe(
        lines.some((each) => ODD.includes(each)),
      );
      expect(read).toEqual(await parseWithGit(git, blob));
    }),
    seeded(1, 60),
  );
});
