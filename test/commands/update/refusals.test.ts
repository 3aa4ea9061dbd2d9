import { expect, test } from "vitest";
import { allRefs, commitFiles, git, gitStatus, write } from "../../helpers/git.js";
import { failure, Sandbox } from "../../helpers/sandbox.js";
import { firstRun } from "./first-run.js";

const merged = Sandbox.shared(firstRun);

function newerFormat({ out }) {
  git(out, "checkout", "refs/merge-repos/state");
  git(out, "update-ref", "refs/merge-repos/state", commitFiles(out, "Future", { "state.json": '{"format":3}' }));
  git(out, "checkout", "main");
}

test.each([
  ["uncommitted changes", (box) => write(box.out, { "b/x": "edited" }), /uncommitted changes \(b\/x\)/],
  ["an untracked file in the way", (box) => write(box.out, { "a/B": "mine" }), /in the way.*a\/B/s],
  [
    "an ignored file in the way",
    (box) => write(box.out, { "a/B": "mine", ".git/info/exclude": "B" }),
    /in the way.*a\/B/s,
  ],
  ["a force-pushed source", (box) => box.repos.a.graph("Z:"), /^a: its main was force-pushed/],
  ["a new filter", (box) => box.config([{ url: "a", exclude: ["f"] }, "b"]), /^a: the config changes "exclude"/],
  ["another folder", (box) => box.config([{ url: "a", dir: "z" }, "b"]), /^a: the config changes "dir"/],
  ["another shape", (box) => box.config({ repos: ["a", "b"], history: "linear" }), /another "history"/],
  ["a rewritten output", (box) => git(box.out, "reset", "--hard", "main~"), /where the last run left it/],
  ["a newer format", newerFormat, /newer format 3.*Upgrade/],
])("%s is refused, and nothing changes", async (_, spoil, message) => {
  const box = merged.copy();
  box.repos.a.graph("B");
  spoil(box);
  const [refs, status] = [allRefs(box.out), gitStatus(box.out)];
  expect(await failure(box.update())).toMatchObject({ code: "refused", message: expect.stringMatching(message) });
  expect(allRefs(box.out)).toBe(refs);
  expect(gitStatus(box.out)).toBe(status);
});
