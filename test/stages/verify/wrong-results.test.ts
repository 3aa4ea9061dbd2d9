import { expect, test } from "vitest";
import { REAL_GIT } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";

// The stream to fast-import is edited on its way, so that the run itself builds a wrong result.
test.each([
  [
    "a changed folder",
    {},
    (a) => `s/${a.tree(a.files.B)}/${a.tree(a.files.S)}/`,
    /differs from the source's .* in "a\/S"/,
  ],
  [
    "a changed folder under filters",
    { exclude: ["M"] },
    (a) => `s/${a.tree(a.files.B)}/${a.tree(a.files.S)}/`,
    /differs from the source's .* in "a\/S"/,
  ],
  ["a change to another folder", {}, (a) => `/${a.tree(a.files.B)}/a D b`, /changes "b", which is outside its folder/],
  ["a lost merge parent", {}, () => "/^merge /d", /has the wrong parents/],
  [
    "a commit that is skipped",
    {},
    () => "s/^from :2$/from :1/",
    /does not have the previous commit of the default branch as its first parent/,
  ],
  ["a changed message", {}, () => "s/^B$/Z/", /has a different message/],
  ["a changed author", {}, () => "s/^author Ada/author Eve/", /has a different author/],
])("a run that makes %s publishes nothing", async (_, keys, edit, message) => {
  const box = new Sandbox();
  const a = box.repo("a", "A@1 S@2 B@5:A M@7:B,S open=S").tag("v1", "B");
  box.repo("b", "x@3 y@6");
  box.config([{ url: "a", ...keys }, "b"]);
  const env = box.wrapGit(`case "$*" in *staging*fast-import*) sed -u '${edit(a)}' | "${REAL_GIT}" "$@"; exit;; esac`);
  expect(await box.cli(undefined, { env })).toMatchObject({ exitCode: 1, stderr: expect.stringMatching(message) });
  expect(box.list()).toEqual(["a", "b", "bin", "config.json"]);
});
