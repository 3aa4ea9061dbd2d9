import { expect, test } from "vitest";
import { resolveUrl } from "../../../src/core/submodules/urls.js";
import { git, show } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";

const modules = (url) => `[submodule "lib"]\n\tpath = vendor/lib\n\turl = ${url}\n`;

test("a local clone's relative submodule URLs start at its origin, without credentials", async () => {
  const box = new Sandbox();
  const a = box.repo("a").commit("A", { ".gitmodules": modules("../lib.git") });
  git(a.path, "config", "remote.origin.url", "https://me:token123@example.com/team/a.git");
  await box.merge(["a"]);
  expect(show(box.out, "main:.gitmodules")).toBe(
    '[submodule "a/lib"]\n\tpath = a/vendor/lib\n\turl = https://example.com/team/lib.git\n',
  );
});

test.each([
  ["git@host:team/a.git", "../b", "git@host:team/b"],
  ["git@host:team/a.git", "../../other/b", "git@host:other/b"],
  ["https://host/team/a/", "./b", "https://host/team/a/b"],
])("%s and %s make %s", (base, url, expected) => {
  expect(resolveUrl(base, url)).toBe(expected);
});
