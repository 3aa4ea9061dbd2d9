import { rmSync } from "node:fs";
import { beforeEach, expect, test, vi } from "vitest";
import { git, paths } from "../../helpers/git.js";
import { failure, Sandbox, warnings } from "../../helpers/sandbox.js";
import { ALLOW_FILES, gitmodules, link } from "./superproject.js";

beforeEach(() => Object.entries(ALLOW_FILES).forEach(([name, value]) => vi.stubEnv(name, value)));

const INLINE = { url: "app", submodules: "inline" };

function setUp(files = {}) {
  const box = new Sandbox();
  const lib = box.repo("lib", "L1@1 L2@3");
  const app = box.repo("app").commit("A", { a: "a", ...files }, { hour: 0 });
  app.commit("B", { ".gitmodules": gitmodules({ v: "../lib" }), v: link(lib, "L1") }, { hour: 2 });
  app.commit("C", { v: link(lib, "L2") }, { hour: 4 });
  return { box, lib, app };
}

test("a submodule may also be a source of its own", async () => {
  const { box } = setUp();
  await box.merge([INLINE, "lib"]);
  expect(paths(box.out)).toEqual(["app/a", "app/v/L1", "app/v/L2", "lib/L1", "lib/L2"]);
  await box.verify();
});

test("a source's rewritten history is followed, and verifies", async () => {
  const { box, app } = setUp();
  await box.merge([INLINE]);
  app.commit("Other", { other: "" }, { parents: ["B"] });
  await box.update({ acceptRewrite: ["app"] });
  expect(paths(box.out)).toEqual(["app/a", "app/other", "app/v/L1"]);
  await box.verify();
});

test("a new commit whose inlined pin has vanished is refused until a copy is named", async () => {
  const { box, lib, app } = setUp();
  await box.merge([INLINE]);
  git(box.dir, "clone", "--bare", lib.path, "copy.git");
  rmSync(lib.path, { recursive: true });
  await box.update();
  app.commit("Side", { side: "" }, { parents: ["C"], ref: "side" });
  expect((await failure(box.update())).message).toContain("which an earlier run has inlined");
  box.config([{ ...INLINE, submoduleUrls: { v: "copy.git" } }]);
  await box.update();
  expect(paths(box.out, "app/side")).toEqual(["app/a", "app/side", "app/v/L1", "app/v/L2"]);
  await box.verify();
});

test("attributes that newly reach inlined files are named once, with a line that stops them", async () => {
  const attributes = "* text=auto\nL1 eol=crlf\n";
  const { box, app } = setUp({ ".gitattributes": attributes });
  const [message] = warnings(await box.merge([INLINE]), "outer-attributes");
  expect(message).toContain(": v/L1.");
  app.commit("D", { d: "" });
  expect(warnings(await box.update(), "outer-attributes")).toEqual([]);
  app.commit("E", { ".gitattributes": `${attributes}L2 ident\nv/${/\*\* [^"]*/.exec(message)[0]}\n` });
  expect(warnings(await box.update(), "outer-attributes")).toEqual([]);
  expect(git(box.out, "check-attr", "eol", "app/v/L1")).toContain("unspecified");
});
