import { describe, expect, test } from "vitest";
import { parse, stringify } from "yaml";
import { hoistDependabot } from "../../../src/features/hoist/dependabot/dependabot.js";
import { tipOf } from "./in-memory.js";

const entry = (ecosystem, rest = {}) => ({
  "package-ecosystem": ecosystem,
  ...("directories" in rest ? {} : { directory: "/" }),
  schedule: { interval: "weekly" },
  ...rest,
});
const repo = (updates, top = {}, files = {}) => ({
  files: { ".github/dependabot.yml": stringify({ version: 2, ...top, updates }), ...files },
});
async function combine(repos, top?) {
  const { files, items } = await hoistDependabot(tipOf(repos, top));
  return { file: files[0], value: files[0] && parse(files[0].text), items: [...items, ...(files[0]?.items ?? [])] };
}

test("folders and target branches follow, and GitHub Actions get one entry", async () => {
  const { value, items } = await combine({
    a: repo([entry("gomod"), entry("github-actions"), entry("pip", { directories: ["/", "docs/*"] })]),
    b: repo([entry("gomod", { "target-branch": "stable" }), entry("github-actions")]),
  });
  expect(value.updates).toEqual([
    entry("gomod", { directory: "/a" }),
    entry("github-actions"),
    entry("pip", { directories: ["/a", "/a/docs/*"] }),
    entry("gomod", { directory: "/b", "target-branch": "b/stable" }),
  ]);
  expect(items).toEqual([]);
});

test("the members of a workspace share one entry, and settings that are lost are listed", async () => {
  const member = (name, rest?) => repo([entry("npm", rest)], {}, { "package.json": JSON.stringify({ name }) });
  const { value, items } = await combine(
    { a: member("a"), b: member("b"), c: member("c", { labels: ["x"] }) },
    { root: { "package.json": '{"workspaces": ["*"]}' } },
  );
  expect(value.updates).toEqual([entry("npm")]);
  expect(items).toMatchObject([{ repo: "c", file: "c/.github/dependabot.yml", line: 3 }]);
});

test("two registries of one name stay apart, and no project gets another's", async () => {
  const using = (url, registries) => repo([entry("pip", { registries })], { registries: { own: { url } } });
  const { value } = await combine({ a: using("one", "*"), b: using("two", ["own"]) });
  expect(value.registries).toEqual({ own: { url: "one" }, "b-own": { url: "two" } });
  expect(value.updates.map(({ registries }) => registries)).toEqual([["own"], ["b-own"]]);
});

test.each([
  ["bad YAML", { files: { ".github/dependabot.yaml": "updates: [" } }, /not valid YAML/],
  ["another version", repo([entry("pip")], { version: 1 }), /version: 2/],
  ["an entry without an ecosystem", repo([{ directory: "/" }]), /no ecosystem/],
  ["a folder like a glob", { ...repo([entry("pip")]), dir: "a*" }, /glob/],
  ["a glob in the wrong key", repo([entry("pip", { directory: "/*" })]), /glob/],
  ["an entry of no group", repo([entry("pip", { "multi-ecosystem-group": "x" })]), /missing/],
])("%s is left out and listed", async (_, a, message) => {
  const { file, items } = await combine({ a });
  expect(file).toBeUndefined();
  expect(items).toMatchObject([{ repo: "a", message: expect.stringMatching(message) }]);
});

test("someone else's root file is asked only for the entries that it lacks", async () => {
  const theirs = stringify({ version: 2, updates: [entry("pip", { directory: "a/", labels: ["x"] })] });
  const { file } = await combine(
    { a: repo([entry("pip"), entry("gomod")]) },
    { root: { ".github/dependabot.yaml": theirs } },
  );
  expect(file.path).toBe(".github/dependabot.yaml");
  expect(await file.reviewOther(theirs)).toMatchObject([
    { message: expect.stringContaining('"gomod" entry for "/a"') },
  ]);
});

describe("globs", () => {
  const manifests = { "go.mod": "", "x/go.mod": "", "x/.y/go.mod": "", "docs/a.md": "" };
  const modules = (...directories) => repo([entry("gomod", { directories })], {}, manifests);
  const foldersIn = ({ updates }) => updates.map(({ directories }) => directories);

  test("stay where they cannot reach another entry", async () => {
    const { value, items } = await combine({ a: modules("**/*"), ab: modules("/") });
    expect(foldersIn(value)).toEqual([["/a/**/*"], ["/ab"]]);
    expect(items).toEqual([]);
  });

  test("of two entries give way to the folders that have a manifest", async () => {
    const { value, items } = await combine({ a: modules("**/*"), b: modules("/*"), c: modules("/none/*") });
    expect(foldersIn(value)).toEqual([["/a", "/a/x/.y", "/a/x"], ["/b/x"]]);
    expect(items.map(({ repo }) => repo)).toEqual(["a", "b", "c"]);
  });

  test("do not reach a source inside the folder", async () => {
    const { value } = await combine({ a: modules("/*"), b: { ...modules("/"), dir: "a/b" } });
    expect(foldersIn(value)).toEqual([["/a/x"], ["/a/b"]]);
  });

  test("in someone else's root file cover their folders", async () => {
    const { file } = await combine({ a: modules("/", "/x") });
    expect(await file.reviewOther(stringify({ updates: [entry("gomod", { directories: ["/a/**/*"] })] }))).toEqual([]);
  });
});

describe("groups", () => {
  const grouped = (group, rest?) =>
    repo([entry("pip", { "multi-ecosystem-group": "all", ...rest })], { "multi-ecosystem-groups": { all: group } });
  const stable = { "target-branch": "stable" };

  test("get the new name of their branch, and all have the same", async () => {
    const { value, items } = await combine({ a: grouped(stable), b: grouped(stable) });
    expect(value["multi-ecosystem-groups"]).toEqual({ all: { "target-branch": "a/stable" } });
    expect(value.updates).toMatchObject([{ directory: "/a" }]);
    expect(items).toMatchObject([{ repo: "b", message: expect.stringContaining('"b/stable"') }]);
  });

  test("for the default branch come first, whatever it was called", async () => {
    const { value, items } = await combine({
      a: grouped(stable),
      b: grouped({ "target-branch": "master" }),
      c: grouped({ labels: ["x"] }),
      d: grouped({}, stable),
    });
    expect(value["multi-ecosystem-groups"]).toEqual({ "b-all": {}, "c-all": { labels: ["x"] } });
    expect(items.map(({ repo }) => repo)).toEqual(["a", "d"]);
  });
});

test("a registry goes with the only entry that used it", async () => {
  const using = repo([entry("github-actions", { registries: "*" })], { registries: { own: { url: "u" } } });
  expect((await combine({ a: repo([entry("github-actions")]), b: using })).value.registries).toBeUndefined();
});
