import { expect, test } from "vitest";
import { failure, Sandbox } from "../../helpers/sandbox.js";

test.each([
  [{ "lib/x/file": "1" }, "lib/x"],
  [{ lib: "a file" }, "lib"],
])("the outer source may never have had files where the inner one goes: %j", async (files, path) => {
  const box = new Sandbox();
  const app = box
    .repo("app", "A")
    .commit("B", files)
    .commit("C", { [Object.keys(files)[0]]: null });
  box.repo("x", "p");
  const { message } = await failure(box.merge(["app", { url: "x", dir: "app/lib/x" }]));
  expect(message).toMatch(new RegExp(`^app: commit ${app.ids.B} has "${path}".*\n.*"exclude"`));
});
