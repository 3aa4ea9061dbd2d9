import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import { commitFiles, git, lines, write } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";
import { firstRun, refusal, runQuoted } from "./first-run.js";

const merged = Sandbox.shared(firstRun);

const changeBack = (box) => box.config(["a", "b"]);
const quotedStep = (box, message) => runQuoted(box.out, message);
const fails = (...args) => expect(() => git(...args)).toThrow();

/** Commits two versions of one file, on `side` and on `main`, which git cannot merge. */
function diverge({ out }) {
  git(out, "checkout", "-b", "side");
  commitFiles(out, "Side", { ours: "side" });
  git(out, "checkout", "main");
  commitFiles(out, "Main", { ours: "main" });
}

// In each case the source `a` has a new commit, B, which must arrive once the step has been taken.
test.each([
  {
    name: "uncommitted changes",
    spoil: (box) => write(box.out, { "b/x": "edited" }),
    message: /uncommitted changes \(b\/x\).*stash/,
    step: (box) => git(box.out, "stash"),
  },
  {
    name: "an untracked file in the way",
    spoil: (box) => write(box.out, { "a/B": "mine" }),
    message: /in the way. Move.*a\/B/s,
    step: (box) => rmSync(`${box.out}/a/B`),
  },
  {
    name: "an ignored file in the way",
    spoil: (box) => write(box.out, { "a/B": "mine", ".git/info/exclude": "B" }),
    message: /in the way. Move.*a\/B/s,
    step: (box) => rmSync(`${box.out}/a/B`),
  },
  {
    name: "an unfinished merge",
    spoil: (box) => (diverge(box), fails(box.out, "merge", "side")),
    message: /unfinished merge/,
    step: quotedStep,
  },
  {
    name: "a merge that waits to be committed",
    spoil: (box) => (diverge(box), git(box.out, "merge", "--no-commit", "-s", "ours", "side")),
    message: /unfinished merge/,
    step: quotedStep,
  },
  {
    name: "a rebase of the default branch",
    spoil: (box) => (diverge(box), fails(box.out, "rebase", "--exec", "false", "main~")),
    message: /main must be updated, but is in the middle of a rebase/,
    step: quotedStep,
  },
  {
    name: "a bisection of the default branch",
    spoil: (box) => (diverge(box), git(box.out, "bisect", "start", "main", "main~2")),
    message: /main must be updated, but is in the middle of a bisect/,
    step: quotedStep,
  },
  {
    name: "the default branch in another work tree",
    spoil: (box) => (git(box.out, "switch", "--detach"), git(box.out, "worktree", "add", box.path("other"), "main")),
    message: /checked out in another work tree/,
    step: (box, message) => runQuoted(box.path("other"), message),
  },
  {
    name: "a force-pushed source",
    spoil: (box) => box.repos.a.graph("old=A B:"),
    message: /^a: its main was force-pushed/,
    step: (box, message) => box.cli(["config.json", "--update", .../"(--accept[^"]+)"/.exec(message)[1].split(" ")]),
  },
  {
    name: "a branch that lacks the imported tip",
    spoil: (box) => (box.repos.a.graph("Z: other=Z main=B"), box.config([{ url: "a", branch: "other" }, "b"])),
    message: /default branch is now other, which lacks.*set "branch"/,
    step: (box) => box.config([{ url: "a", branch: "main" }, "b"]),
  },
  {
    name: "a filter that alters an imported commit",
    spoil: (box) => box.config([{ url: "a", exclude: ["f"] }, "b"]),
    message: /^a: the config changes "exclude", which would alter .*change it back/,
    step: changeBack,
  },
  {
    name: "another naming of tags",
    spoil: (box) => box.config([{ url: "a", tagName: "{tag}-of-{name}" }, "b"]),
    message: /^a: the config changes "tagName".*Change it back/,
    step: changeBack,
  },
  {
    name: "another shape",
    spoil: (box) => box.config({ repos: ["a", "b"], history: "linear" }),
    message: /made with "history": "interleave".*Change it back/,
    step: changeBack,
  },
  {
    name: "another folder that nobody has moved the files to",
    spoil: (box) => box.config([{ url: "a", dir: "z" }, "b"]),
    message: /^a: the config changes "dir".*"git mv"/,
    step: (box) => (git(box.out, "mv", "a", "z"), commitFiles(box.out, "Move", {})),
  },
  {
    name: "a move to the root",
    spoil: (box) => box.config([{ url: "a", dir: "." }, "b"]),
    message: /cannot move to or from the root. Change it back/,
    step: changeBack,
  },
  {
    name: "a deleted folder",
    spoil: (box) => (git(box.out, "rm", "-r", "a"), commitFiles(box.out, "Delete", {})),
    message: /^a: its folder "a" is gone/,
    step: (box, message) => (runQuoted(box.out, message), commitFiles(box.out, "Restore", {})),
  },
  {
    name: "a file in the place of a folder",
    spoil: (box) => (git(box.out, "rm", "-r", "a"), commitFiles(box.out, "File", { a: "file" })),
    message: /"a" is a file in the output.*Move or delete that file/,
    step: (box) => git(box.out, "revert", "HEAD"),
  },
  {
    name: "a new source whose folder is taken",
    spoil: (box) => (box.repo("c", "z"), commitFiles(box.out, "Ours", { "c/ours": "1" }), box.config(["a", "b", "c"])),
    message: /^c: its folder "c" is already taken.*another "dir"/,
    step: (box) => box.config(["a", "b", { url: "c", dir: "libs/c" }]),
  },
  {
    name: "a new source in the folder of one that was dropped",
    spoil: (box) => (box.repo("c", "z"), box.config(["a", { url: "c", dir: "b" }])),
    message: /already taken by b. Give it another "dir"/,
    step: (box) => box.config(["a", "c"]),
  },
  {
    name: "a new source with other hashes",
    spoil: (box) => (box.repo("c", "z", "sha256"), box.config(["c"])),
    message: /sha256.*Take it out of the config/,
    step: changeBack,
  },
  {
    name: "a default branch that was reset",
    spoil: (box) => git(box.out, "reset", "--hard", "main~"),
    message: /its tip after the last run/,
    step: quotedStep,
  },
  {
    name: "a default branch that was deleted",
    spoil: (box) => (git(box.out, "switch", "--detach"), git(box.out, "branch", "-D", "main")),
    message: /its tip after the last run/,
    step: quotedStep,
  },
  {
    name: "a default branch that was renamed",
    spoil: (box) => git(box.out, "branch", "-m", "trunk"),
    message: /Set "defaultBranch" to one of: trunk\./,
    step: (box) => box.config({ repos: ["a", "b"], defaultBranch: "trunk" }),
  },
])("$name is refused, and the step that it names works", async ({ spoil, message, step }) => {
  const box = merged.copy();
  box.repos.a.graph("B");
  spoil(box);
  const said = await refusal(box);
  expect(said).toMatch(message);
  await step(box, said);
  const { head } = await box.update();
  expect(lines(box.out, "ls-tree", "-r", "--name-only", head)).toContainEqual(expect.stringMatching(/^[az]\/B$/));
  await box.verify();
});

test("a state of a newer format is refused", async () => {
  const box = merged.copy();
  git(box.out, "checkout", "refs/merge-repos/state");
  git(
    box.out,
    "update-ref",
    "refs/merge-repos/state",
    commitFiles(box.out, "Future", { "state.json": '{"format": 5}' }),
  );
  git(box.out, "checkout", "main");
  expect(await refusal(box)).toMatch(/newer format 5.*Upgrade/);
});
