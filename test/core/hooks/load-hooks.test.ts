import { expect, test } from "vitest";
import { failure, Sandbox } from "../../helpers/sandbox.js";

test("a misspelt hook is refused", async () => {
  const box = new Sandbox();
  box.write({ "hooks.cjs": "module.exports = { fileName() {} };" });
  expect((await failure(box.merge([{ url: "a", hooks: "hooks.cjs" }]))).message).toMatch(/did you mean "filename"/);
});
