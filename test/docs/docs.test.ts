import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { createProgram } from "../../src/cli/program.js";
import { configSchema, jsonSchema, repoSchema } from "../../src/config/schema.js";
import { mergeRepos } from "../../src/index.js";
import { commitFiles, git, gitBytes, paths, refNames, show, timeline } from "../helpers/git.js";
import { ROOT, Sandbox } from "../helpers/sandbox.js";

const read = (page) => readFileSync(join(ROOT, page), "utf8");
const blocks = (page, language) =>
  [...read(page).matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, "gm"))].map((match) => match[1]);

/** The rows of the table with this heading, each as its code spans. */
function rows(page, heading) {
  const table = read(page)
    .split("\n\n")
    .find((part) => part.startsWith(`| ${heading} `));
  return table
    .split("\n")
    .slice(2)
    .map((row) => [...row.matchAll(/`([^`]+)`/g)].map((match) => match[1]));
}

/** A sandbox in which the package is installed: as a command, and for imports. */
function withPackage() {
  const box = new Sandbox();
  for (const folder of ["bin", "node_modules", "work"]) mkdirSync(box.path(folder));
  symlinkSync(ROOT, box.path("node_modules/merge-repos"));
  symlinkSync(join(ROOT, "dist/cli/main.js"), box.path("bin/merge-repos"));
  const shell = (script, env) =>
    execa("sh", ["-ec", script], {
      cwd: box.path("work"),
      reject: false,
      env: { ...env, PATH: `${box.path("bin")}:${process.env.PATH}` },
    });
  return { box, shell, api: box.repo("api", "A@1 B@3"), web: box.repo("web", "x@2") };
}

test("the reference has every config key and every flag, and the schema describes every key", () => {
  const keys = [...Object.keys(configSchema.shape), ...Object.keys(repoSchema.shape)];
  expect(keys.filter((key) => !read("docs/config.md").includes(`| \`${key}\` `))).toEqual([]);
  const program = createProgram(new AbortController().signal);
  const words = [program, ...program.commands].flatMap((command) => command.options.map(({ long }) => `\`${long}`));
  words.push(...program.commands.map((command) => `\`merge-repos ${command.name()} `));
  expect(words.filter((word) => !read("docs/commands.md").includes(word))).toEqual([]);

  const { properties } = jsonSchema();
  const described = Object.entries({ ...properties, ...properties.repos.items.anyOf[1].properties }).filter(
    ([, { description }]) => description,
  );
  expect(described.map(([key]) => key).sort()).toEqual(keys.sort());
});

test("links lead somewhere, and the README lists every page", () => {
  const pages = readdirSync(join(ROOT, "docs")).map((page) => `docs/${page}`);
  expect(pages.filter((page) => !read("README.md").includes(`(${page})`))).toEqual([]);
  for (const page of ["README.md", ...pages]) {
    for (const [link, file, anchor] of read(page).matchAll(/\]\(([\w/.]*)(?:#([\w-]+))?\)/g)) {
      const target = file ? join(dirname(page), file) : page;
      const headings =
        existsSync(join(ROOT, target)) &&
        read(target)
          .match(/(?<=^#+ ).*/gm)
          .map((text) => text.toLowerCase().replaceAll(" ", "-"));
      expect(headings && (!anchor || headings.includes(anchor)), `${page}: ${link}`).toBe(true);
    }
  }
});

test("the README shows the demo's real log, hashes and all", async () => {
  const box = new Sandbox();
  await mergeRepos(join(ROOT, "monorepo.config.example.json"), { output: box.out });
  const log = git(box.out, "log", "--graph", "--branches", "--date-order", "--date=short", "--format=%h %cd %s%d");
  expect(blocks("README.md", "text")[1]).toBe(`${log.replace(/ +$/gm, "")}\n`);
});

test("the guide's commands work word for word", async () => {
  const { box, shell } = withPackage();
  const server = box.server();
  expect(await shell(blocks("docs/guide.md", "sh").join(""), { MONOREPO_URL: server })).toMatchObject({
    exitCode: 0,
    stdout: expect.stringContaining("No faults"),
  });
  expect(timeline(server)).toBe("A x B");
});

test("the CI jobs' script fills an empty monorepo, and pushes a conflict's branch", async () => {
  const { box, shell, api } = withPackage();
  const [script, other] = blocks("docs/ci.md", "yaml").map((job) =>
    job.slice(job.indexOf("status=0")).replace(/^ +/gm, ""),
  );
  expect(other).toBe(script);
  const server = box.server();
  box.write({ "work/config.json": '{"repos": ["../api", "../web"]}' });
  const job = async () => (await shell(`rm -rf monorepo; git clone "${server}" monorepo\n${script}`)).exitCode;
  expect([await job(), timeline(server)]).toEqual([0, "A x B"]);

  const people = box.clone(server, "people");
  commitFiles(people, "Ours", { "api/A": "ours" });
  git(people, "push");
  api.commit("C", { A: "theirs" });
  expect(await job()).toBe(3);
  git(people, "pull", "--no-rebase", "--no-edit", "-X", "ours", "origin", "merge-repos/api");
  git(people, "push");
  expect([await job(), refNames(server)]).toEqual([0, ["refs/heads/main"]]);
});

const FILES = { "src/app.py": "Key = hunter2", "src/app.log": "", "docs/index.md": "a\r\n", README: "" };

test.each(rows("docs/filters.md", "Keys"))("filters.md: %s", async (keys, expected) => {
  const box = new Sandbox();
  box.repo("a").commit("A", FILES);
  await box.merge([{ url: "a", ...JSON.parse(keys) }]);
  expect(paths(box.out, "main:a").join(" ")).toBe(expected);
});

test.each(rows("docs/filters.md", "Line"))("filters.md: %s", async (line, expected) => {
  const box = new Sandbox();
  box.repo("a").commit("A", FILES);
  await box.merge([{ url: "a", replaceText: [line] }]);
  expect(show(box.out, "main:a/src/app.py")).toBe(expected);
});

test("filters.md: the hooks module", async () => {
  const box = new Sandbox();
  box.repo("a").commit("A", FILES);
  box.write({ "hooks.mjs": blocks("docs/filters.md", "js")[0] });
  await box.merge([{ url: "a", hooks: "hooks.mjs" }]);
  expect([timeline(box.out), paths(box.out, "main:a/src"), show(box.out, "main:a/docs/index.md")]).toEqual([
    "a: A",
    ["app.py"],
    "a\n",
  ]);
});

test("library.md: both programs", async () => {
  const { box, shell, api } = withPackage();
  const [merge, utc] = blocks("docs/library.md", "js");
  box.write({ "work/merge.mjs": merge, "work/utc.mjs": utc });
  expect([(await shell("node merge.mjs")).stdout, timeline(box.path("work/monorepo"))]).toEqual([
    "3",
    "[api] A [web] x [api] B",
  ]);

  api.commit("Z", {}, { author: "Z <z@x> 7200 +0200" });
  const copy = box.repo("copy");
  await shell("git -C ../api fast-export --all | node utc.mjs | git -C ../copy fast-import");
  expect(show(copy.path, "main")).toContain("author Z <z@x> 7200 +0000");
});

test("state.md: the format 1 sample opens, and can be updated", async () => {
  const box = new Sandbox();
  for (const name of ["api", "web"])
    gitBytes(box.repo(name).path, ["fast-import", "--quiet"], read(`fixtures/${name}.fi`));
  gitBytes(box.repo("monorepo").path, ["fast-import", "--quiet"], readFileSync(join(ROOT, "fixtures/state-v1.fi")));
  box.config([
    { url: "api", issueReferences: "example/api" },
    { url: "web", exclude: ["search.html"] },
  ]);
  expect(await box.verify()).toMatchObject({ commits: 10, refs: 4 });
  expect((await box.update()).status).toBe("unchanged");

  const work = box.clone("api", "work");
  commitFiles(work, "Later", { later: "1" });
  git(work, "push");
  expect(await box.update()).toMatchObject({ status: "updated", commits: 1 });
  expect((await box.verify()).commits).toBe(11);
});
