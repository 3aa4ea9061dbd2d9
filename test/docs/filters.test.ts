import { expect, test } from "vitest";
import { paths, show, timeline } from "../helpers/git.js";
import { Sandbox } from "../helpers/sandbox.js";
import { blocks, rows } from "./pages.js";

const FILES = { "src/app.py": "Key = hunter2", "src/app.log": "", "docs/index.md": "a\r\n", README: "" };

test.each(rows("docs/filters.md", "Keys"))(
  "the keys %s leave the paths that the table shows",
  async (keys, expected) => {
    const box = new Sandbox();
    box.repo("a").commit("A", FILES);
    await box.merge([{ url: "a", ...JSON.parse(keys) }]);
    expect(paths(box.out, "main:a").join(" ")).toBe(expected);
  },
);

test.each(rows("docs/filters.md", "Line"))(
  "the line %s makes the text that the table shows",
  async (line, expected) => {
    const box = new Sandbox();
    box.repo("a").commit("A", FILES);
    await box.merge([{ url: "a", replaceText: [line] }]);
    expect(show(box.out, "main:a/src/app.py")).toBe(expected);
  },
);

test("the hooks module does what the page says", async () => {
  const box = new Sandbox();
  box.repo("a").commit("A", FILES);
  box.write({ "hooks.mjs": blocks("docs/filters.md", "js")[0] });
  await box.merge([{ url: "a", hooks: "hooks.mjs" }]);
  expect(timeline(box.out)).toBe("a: A");
  expect(paths(box.out, "main:a/src")).toEqual(["app.py"]);
  expect(show(box.out, "main:a/docs/index.md")).toBe("a\n");
});
