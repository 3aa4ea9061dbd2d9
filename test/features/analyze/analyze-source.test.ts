import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { analyzeSources } from "../../../src/index.js";
import { Sandbox } from "../../helpers/sandbox.js";

let analysis;
const box = Sandbox.shared(async () => {
  const by = (who) => ({ author: `${who} 1 +0000`, committer: `${who} 1 +0000` });
  const a = box.repo("a").commit("A", { "lib/big.bin": "x".repeat(900), "old.txt": "text" }, by("Ada Byron <ada@x>"));
  const modules = '[submodule "s"]\npath=s\nurl=https://t0ken@h/s\n';
  a.commit(
    "B",
    { "lib/big.bin": null, "old.txt": null, "new.txt": "text", ".gitmodules": modules },
    by("Ada Byron <ada@x>"),
  );
  a.commit("C", {}, { ...by("ada byron <home@y>"), headers: "gpgsig x\n" }).tag("v1", "C", { tagger: null });
  [analysis] = JSON.parse((await box.cli(["analyze", box.config(["a"]), "--json"])).stdout).repos;
});

test.each([
  ["largest", "lib/big.bin"],
  ["paths", "lib/big.bin"],
  ["folders", "lib"],
  ["extensions", ".bin"],
])("%s starts with the biggest, though it was deleted", (list, name) => {
  expect(analysis[list][0]).toMatchObject({ name, bytes: 900, exists: false });
});

test("commits are counted", () => {
  expect(analysis.commits).toBe(3);
});

test("signatures are counted", () => {
  expect(analysis.signatures).toBe(1);
});

test("a rename is found", () => {
  expect(analysis.renames).toMatchObject([{ from: "old.txt", to: "new.txt" }]);
});

test("a person with two names gets a mailmap line", () => {
  expect(analysis.mailmap).toEqual(["Ada Byron <ada@x> ada byron <home@y>"]);
});

test("a submodule is listed without its credentials", () => {
  expect(analysis.submodules).toMatchObject([{ path: "s", url: "https://h/s" }]);
});

test("a tag without a tagger is listed as broken", () => {
  expect(analysis.broken).toMatchObject([{ object: box.repos.a.ids.v1 }]);
});

describe("with --verbose and --report", () => {
  let stdout;
  beforeAll(async () => {
    ({ stdout } = await box.cli(["analyze", "config.json", "--verbose", "--report", "a.html"]));
  });

  test("the terminal gets a table", () => {
    expect(stdout).toMatch(/900 B +lib\/big.bin +deleted/);
  });

  test("the page gets a table", () => {
    expect(readFileSync(box.path("a.html"), "utf8")).toContain("<td>lib/big.bin</td>");
  });
});

test("a file with several versions is one of the files, by its largest", async () => {
  const own = new Sandbox();
  const a = own.repo("a").commit("A", { f: "1" }).commit("B", { f: "333" }).commit("C", { f: "22" });
  const { repos } = await analyzeSources(own.config(["a"]));
  expect(repos[0].files).toEqual([{ name: "f", bytes: 3, exists: true, blob: a.blob("333"), versions: 3 }]);
});
