import { expect } from "vitest";
import { openDesk } from "../team/desk.js";
import { COMMON_FILE } from "./source.js";

const contestedFiles = (world) =>
  world.sources.filter((source) => source.isContested).map(({ dir }) => `${dir}/${COMMON_FILE}`);

/** A conflict is real only in a file that both sides have changed. */
export function checkConflict(world, { details, message }) {
  const files = details.conflicts.flatMap((conflict) => conflict.files);
  expect(contestedFiles(world), message).toEqual(expect.arrayContaining(files));
}

/** People run the commands that a sync has printed, on the branch that it names, and push. */
export function resolveConflicts(world, { message }) {
  const [, branch] = /on an up-to-date (\S+):/.exec(message);
  const desk = openDesk(world, branch);
  for (const [, command] of message.matchAll(/^ {2}git (merge .*?) {4}#/gm)) {
    world.log(`  monorepo: on ${branch}, git ${command}`);
    mergeByHand(world, desk, command.split(" "));
  }
  desk.push();
  world.count("conflicts resolved");
}

/** Runs a `git merge` command, gives each file in conflict a new text, and commits. */
export function mergeByHand(world, desk, command) {
  const { ok, stderr } = desk.tryGit(...command, "--no-commit");
  const paths = [...new Set(desk.lines("diff", "--name-only", "--diff-filter=U", "-z"))];
  expect(ok || paths.length > 0, `git ${command.join(" ")} failed: ${stderr}`).toBe(true);
  const unexpected = paths.filter((path) => !contestedFiles(world).includes(path));
  // Git cannot know of a squash, so it may then see a conflict in any file that a source has changed again.
  if (world.squashed.length === 0) expect(unexpected, `conflicts of git ${command.join(" ")}`).toEqual([]);
  for (const path of paths) {
    if (unexpected.includes(path)) desk.git("checkout", "--theirs", path);
    else desk.write(path, world.unique("resolved "));
    desk.git("add", path);
  }
  if (unexpected.length > 0) world.count("merges with conflicts that only a squash explains");
  desk.git("commit", "--allow-empty", "-m", world.unique("Merge by people "));
}
