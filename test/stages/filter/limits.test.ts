import { describe, expect, test } from "vitest";
import { problems } from "../../core/config/problems.js";
import { allObjects, git, paths, show } from "../../helpers/git.js";
import { Sandbox, warnings } from "../../helpers/sandbox.js";

const large = (text) => text.padEnd(2000, ".");
const pathsOf = (report, code) => report.warnings.filter((warning) => warning.code === code).map((each) => each.paths);

describe("stripping that reaches the tip", () => {
  const box = Sandbox.shared(() => {
    const a = box.repo("a").commit("A", { data: "small", gone: large("gone"), fine: large("fine") });
    a.commit("B", { data: large("v2"), gone: null, fine: "small" }).commit("C", {
      data: large("v3"),
      logo: large("logo"),
    });
  });

  test("names the files that are rolled back, and those that are removed", async () => {
    const copy = box.copy();
    const report = await copy.merge([{ url: "a", stripBlobsBiggerThan: "1K", rename: { logo: "img/logo" } }]);
    expect(pathsOf(report, "stripped-tip")).toEqual([["a/data"], ["a/img/logo"]]);
    copy.repos.a.commit("D", { more: large("more") });
    expect(pathsOf(await copy.update(), "stripped-tip")).toEqual([["a/more"]]);
  });

  test.each(["interleave", "linear", "merge"])(
    "stripKeepsTip keeps the tip whole through updates, in %s",
    async (history) => {
      const copy = box.copy();
      const { a } = copy.repos;
      const expectWholeTip = async (report) => {
        expect(report.warnings).toEqual([]);
        expect(git(copy.out, "rev-parse", "main:a")).toBe(git(a.path, "rev-parse", "main^{tree}"));
        await copy.verify();
      };
      await expectWholeTip(
        await copy.merge({ history, repos: [{ url: "a", stripBlobsBiggerThan: "1K", stripKeepsTip: true }] }),
      );
      expect(allObjects(copy.out)).not.toMatch(/(gone|fine|v2)\.\.\./);
      a.commit("D", { data: large("v2"), more: large("more") });
      await expectWholeTip(await copy.update());
      a.commit("E", { logo: null });
      copy.config({
        history,
        repos: [{ url: "a", stripBlobsBiggerThan: "1K", stripKeepsTip: true, exclude: ["later"] }],
      });
      await expectWholeTip(await copy.update());
    },
  );

  test("names the versions that an open branch loses, once", async () => {
    const copy = box.copy();
    copy.repos.a.commit("S", { draft: large("draft") }, { ref: "topic" });
    copy.repos.a.commit("T", { draft: null, video: large("video") }, { ref: "topic" });
    const report = await copy.merge([{ url: "a", stripBlobsBiggerThan: "1K", stripKeepsTip: true }]);
    expect(pathsOf(report, "stripped-tip")).toEqual([["a/video"]]);
    copy.repos.a.commit("D", { D: "D" }, { parents: ["C"] });
    expect(pathsOf(await copy.update(), "stripped-tip")).toEqual([]);
  });

  test("stripKeepsTip does not spare what stripBlobIds names", async () => {
    const copy = box.copy();
    const stripBlobIds = [copy.repos.a.blob(large("logo"))];
    const report = await copy.merge([{ url: "a", stripBlobsBiggerThan: "1K", stripKeepsTip: true, stripBlobIds }]);
    expect(pathsOf(report, "stripped-tip")).toEqual([["a/logo"]]);
  });
});

describe("rules that are limited to some paths, where the same blobs are at others too", () => {
  let report;
  const box = Sandbox.shared(async () => {
    const files = ["conf", "conf/test", "docs"].flatMap((dir) => [
      [`${dir}/key`, "old"],
      [`${dir}/big`, large("big")],
    ]);
    box.repo("a").commit("A", Object.fromEntries(files)).commit("B", { "conf/moved": "old" });
    const limits = { replaceTextOnlyIn: ["conf", "!conf/test"], stripOnlyIn: ["!glob:conf/*", "!typo"] };
    report = await box.merge([{ url: "a", replaceText: ["old==>new"], stripBlobsBiggerThan: "1K", ...limits }]);
  });

  test("replaceText changes only those", () => {
    expect(
      ["conf/key", "conf/moved", "conf/test/key", "docs/key"].map((path) => show(box.out, `main:a/${path}`)),
    ).toEqual(["new", "new", "old", "old"]);
  });

  test("stripping drops only those", () => {
    expect(paths(box.out).filter((path) => path.endsWith("big"))).toEqual(["a/conf/big", "a/conf/test/big"]);
  });

  test("the matches at other paths are named", () => {
    expect(pathsOf(report, "secret-remains")).toEqual([["a/conf/test/key", "a/docs/key"]]);
  });

  test("a pattern that matches nothing is named", () => {
    expect(warnings(report, "unused-rule")).toEqual(['repos[0].stripOnlyIn[1] "typo" matched nothing.']);
  });

  test("verify passes", () => box.verify());
});

test.each([{ replaceTextOnlyIn: ["a"] }, { stripOnlyIn: ["a"] }, { stripKeepsTip: true }])(
  "%j alone is a config error",
  (keys) => {
    expect(problems({ repos: [{ url: "a", ...keys }] })).toEqual([expect.stringContaining("does nothing without")]);
  },
);

test("a list of 200,000 blob ids works, and its unused ones get one warning", async () => {
  const box = new Sandbox();
  const a = box.repo("a").commit("A", { kept: "1", stripped: "2" });
  const ids = Array.from({ length: 200_000 }, (_, index) => index.toString(16).padStart(40, "0"));
  box.write({ ids: [...ids, a.blob("2")].join("\n") });
  const report = await box.merge([{ url: "a", stripBlobIds: "ids" }]);
  expect(paths(box.out)).toEqual(["a/kept"]);
  expect(warnings(report, "unused-rule")).toEqual([expect.stringContaining("and 199,995 more matched nothing")]);
});

test("symbolic links that a path rule leaves dangling are named, and no others", async () => {
  const box = new Sandbox();
  const link = (target) => ["120000", target];
  const links = {
    dropped: link("private/key"),
    "lib/moved": link("../README"),
    chain: link("dropped"),
    folder: link("private"),
  };
  const fine = {
    kept: link("README"),
    "lib/near": link("./code"),
    broken: link("nothing"),
    outside: link("/etc"),
    loop: link("loop"),
  };
  box.repo("a").commit("A", { "private/key": "1", README: "1", "lib/code": "1", ...links, ...fine });
  const report = await box.merge([{ url: "a", exclude: ["private"], rename: { lib: "src/lib" } }]);
  expect(pathsOf(report, "dangling-link")).toEqual([["a/chain", "a/dropped", "a/folder", "a/src/lib/moved"]]);
  box.repos.a.commit("B", { b: "1" });
  expect(pathsOf(await box.update(), "dangling-link")).toEqual([]);
});
