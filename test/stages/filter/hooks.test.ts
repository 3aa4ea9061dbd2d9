import { describe, expect, test } from "vitest";
import { fsck, lines, paths, refNames, show, subjects } from "../../helpers/git.js";
import { failure, Sandbox } from "../../helpers/sandbox.js";

describe("all hooks at once", () => {
  const seen = [];
  const box = Sandbox.shared(async () => {
    const a = box.repo("a").commit("A", { f: "x", twin: "x", "drop.me": "1", key: "private" });
    a.commit("wip", { g: "y" }).commit("B", { f: "z" }).ref("gone", "A").tag("v1", "A").tag("v2", "B");
    box.write({
      "hooks.mjs": `
        export const filename = (path) => (path.endsWith(".me") ? null : path + ".txt");
        export const message = async (text, { repo }) => repo + ": " + text;
        export const name = (text) => text.toUpperCase();
        export const email = (text) => text.replace("example.com", "example.org");
        export const refname = (ref) => (ref.endsWith("gone") ? null : ref + "-x");
        export const commit = ({ message }) => (message.includes("wip") ? null : undefined);
        export function tag(value) { if (value.name.includes("v2")) return null; value.message = "Tagged\\n"; }`,
    });
    const blob = ({ id, data }) => {
      seen.push(`${data}`);
      return `${data}` === "private" ? null : { id, data: Buffer.from(`${data}!`) };
    };
    await box.merge([{ url: "a", hooks: "hooks.mjs" }], { hooks: { blob } });
  });

  test("the kept commits have the hooks' messages, names and e-mails", () => {
    expect(lines(box.out, "log", "--format=%s|%an <%ce>")).toEqual([
      "a: B|ADA <ada@example.org>",
      "a: A|ADA <ada@example.org>",
    ]);
  });

  test("the kept files have the hook's names", () => {
    expect(paths(box.out)).toEqual(["a/f.txt", "a/g.txt", "a/twin.txt"]);
  });

  test("a dropped commit's file has the blob hook's contents", () => {
    expect(show(box.out, "main:a/g.txt")).toBe("y!");
  });

  test("the blob hook sees each blob once", () => {
    expect(seen.toSorted()).toEqual(["private", "x", "y", "z"]);
  });

  test("the kept refs have the hook's names", () => {
    expect(refNames(box.out)).toEqual(["refs/heads/main", "refs/tags/a/v1-x"]);
  });

  test("a tag has the hooks' tagger and message", () => {
    expect(show(box.out, "a/v1-x")).toMatch(/tagger ADA.*\n\nTagged\n$/);
  });

  test("git finds no fault", () => {
    expect(fsck(box.out)).toBe("");
  });

  test("verify lists what hooks keep it from comparing", async () => {
    expect((await box.verify()).notCompared.length).toBeGreaterThan(3);
  });
});

test("a tag that a hook drops takes along the commits that only it reached", async () => {
  const box = new Sandbox();
  box.repo("a", "A S main=A").tag("v1", "S");
  await box.merge(["a"], { hooks: { tag: () => null } });
  expect(subjects(box.out, "--branches", "--tags")).toBe("A");
  expect(fsck(box.out)).toBe("");
  expect((await box.verify()).commits).toBe(1);
});

test.each([
  ["message", () => Promise.reject(new Error("boom")), /the message hook failed at commit ID: boom/],
  ["filename", () => 5, /the filename hook failed at "A" in commit ID/],
  ["filename", () => "../x", /in commit ID would become "..\/x"/],
  ["name", () => "a\nb", /a hook gave .* at commit ID/],
])("a bad %s hook fails the run", async (name, hook, message) => {
  const box = new Sandbox();
  const a = box.repo("a", "A");
  expect((await failure(box.merge(["a"], { hooks: { [name]: hook } }))).message.replace(a.ids.A, "ID")).toMatch(
    message,
  );
  expect(box.list()).toEqual(["a", "config.json"]);
});

test("a hook that never answers fails the run", async () => {
  const box = new Sandbox();
  box.repo("a", "A");
  box.write({ "hooks.mjs": "export const message = () => new Promise(() => {});" });
  const { exitCode, stderr } = await box.cli([box.config([{ url: "a", hooks: "hooks.mjs" }])]);
  expect(exitCode).toBe(1);
  expect(stderr).toMatch(/message hook failed.*never settled/);
  expect(box.list()).toEqual(["a", "config.json", "hooks.mjs"]);
});
