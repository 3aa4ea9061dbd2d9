import { expect, test } from "vitest";
import { Sandbox } from "../../helpers/sandbox.js";

test("each kind of file that needs a person's attention is listed with its paths", async () => {
  const box = new Sandbox();
  const a = box.repo("a").commit("A", { huge: Buffer.alloc(101 * 1024 * 1024) });
  a.commit("B", {
    huge: null,
    ".github/workflows/ci.yml": "",
    "src/.travis.yml": "",
    CODEOWNERS: "",
    "go.mod": "",
    ".mailmap": "",
    ".gitattributes": "[attr]big -text\n",
  });
  const { todo } = await box.merge(["a"]);
  expect(Object.fromEntries(todo.map(({ code, paths: where }) => [code, where]))).toEqual({
    ci: ["a/.github/workflows/ci.yml"],
    "not-hoisted": ["a/CODEOWNERS"],
    "root-only": ["a/.mailmap"],
    "large-files": ["a/huge"],
    "attribute-macros": ["a/.gitattributes"],
    "go-modules": ["a/go.mod"],
  });
  expect((await box.update()).todo, "an update with nothing new forgets none of them").toEqual(todo);
});

test("a large file that has moved is named by where it is now", async () => {
  const box = new Sandbox();
  const a = box.repo("a");
  const folder = a.tree({ huge: Buffer.alloc(101 * 1024 * 1024) });
  a.commit("A", {}, { tree: a.rawTree([["40000", "old", folder]]) });
  a.commit("B", {}, { tree: a.rawTree([["40000", "new", a.rawTree([["40000", "place", folder]])]]) });
  expect((await box.merge({ repos: ["a"], bare: true })).todo).toMatchObject([{ paths: ["a/new/place/huge"] }]);
});
