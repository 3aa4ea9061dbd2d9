import { execFileSync } from "node:child_process";
import { expect } from "vitest";
import { git, gitStatus } from "../../helpers/git.js";
import { failure, Sandbox } from "../../helpers/sandbox.js";

/** The file `a/f`: long enough for two sides to change it without a conflict. */
export const TEXT = "1\n2\n3\n4\n5\n6\n7\n";

/** Makes the output, by an update, from the sources `a` with the commit A and `b` with the commit x. */
export const firstRun = Sandbox.template(async (box, config) => {
  box.repo("a").commit("A", { f: TEXT }, { hour: 1 });
  box.repo("b", "x@2");
  box.config({ repos: ["a", "b"], ...config });
  expect((await box.update()).status).toBe("merged");
});

/** Expects an update to be refused without a trace, and returns what it said. */
export async function refusal(box, output = box.out) {
  const snapshot = () => [git(output, "for-each-ref", "refs/heads", "refs/tags"), gitStatus(output)];
  const before = snapshot();
  const error = await failure(box.update({ output }));
  expect(error).toMatchObject({ code: "refused" });
  expect(snapshot()).toEqual(before);
  return error.message;
}

/** Runs the first git command that a message quotes, word for word. */
export function runQuoted(dir, message) {
  git(dir, .../"git ([^"]+)"/.exec(message)[1].split(" "));
}

/** Runs the shell commands with which a message says to declare that a branch has landed. */
export function runDeclaration(dir, message) {
  execFileSync("sh", ["-c", /mkdir -p .*$/m.exec(message)[0]], { cwd: dir, stdio: "pipe" });
}
