// Each kind of task is tried with the real tool: it works in the source, breaks in the monorepo, is listed, and its step mends it.

import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { execa } from "execa";
import { expect, test } from "vitest";
import { commitFiles, git, installed, show } from "../../../helpers/git.js";
import { ROOT, Sandbox } from "../../../helpers/sandbox.js";
import { itemsOf, json, mergeProjects, npmPackage, placesOf } from "../projects.js";

/** Runs a shell line in a folder of the sandbox, and gives whether it passed and all that it printed. */
async function shell(box, dir, line) {
  const env = {
    PATH: `${join(ROOT, "node_modules/.bin")}:${process.env.PATH}`,
    HOME: box.path("home"),
    npm_config_offline: "true",
  };
  const { failed, all } = await execa("sh", ["-c", line], {
    cwd: box.path(dir),
    env,
    extendEnv: false,
    all: true,
    reject: false,
  });
  return `${failed ? "failed" : "passed"}: ${all}`;
}

/** Merges `api` with a later project, and leaves a clone of the source in `before`. */
async function mergeApi(files, config = {}) {
  const box = new Sandbox();
  box.repo("api").commit("feat: start", files).ref("tags/v3.2.0", "feat: start").commit("fix: more", { more: "" });
  box
    .repo("web")
    .commit("web", { "package.json": npmPackage("web") }, { hour: 5 })
    .ref("tags/v9.0.0", "web");
  const report = await box.merge({ repos: ["api", "web"], ...config });
  box.clone("api", "before");
  return { box, report };
}

/** People's fix, after which an update lists what is left. */
async function mend(box, files) {
  commitFiles(box.out, "chore: mend", files);
  return placesOf(await box.update());
}

test.skipIf(!installed("semantic-release", "--version"))(
  "semantic-release starts again, until it has the tags' new form",
  async () => {
    const settings = { branches: ["main"], plugins: ["@semantic-release/commit-analyzer"] };
    const { box, report } = await mergeApi({ ".releaserc.json": json(settings) });
    const next = async (dir, repository) =>
      /next release version is (\S+)/.exec(
        await shell(box, dir, `semantic-release --dry-run -r ${pathToFileURL(repository)}`),
      )?.[1];
    expect([await next("before", box.path("api")), await next("monorepo/api", box.out)]).toEqual(["3.2.1", "1.0.0"]);
    const tagFormat = /"tagFormat" to "(.*?)"/.exec(itemsOf(report, "release")[0].next)[1];
    expect(await mend(box, { "api/.releaserc.json": json({ ...settings, tagFormat }) })).toEqual([]);
    expect(await next("monorepo/api", box.out)).toBe("3.2.1");
  },
);

test.skipIf(!installed("changeset", "--version"))(
  "Changesets finds no config in a member, until that is at the root",
  async () => {
    const waiting = {
      ".changeset/config.json": json({ baseBranch: "main" }),
      ".changeset/a.md": '---\n"api": minor\n---\n\nMore\n',
    };
    const { box, report } = await mergeApi(
      { "package.json": npmPackage("api"), ...waiting },
      { hoist: ["workspaces"] },
    );
    expect(await shell(box, "before", "changeset status")).toMatch(/^passed.*minor.*api/s);
    expect(await shell(box, "monorepo", "changeset status")).toMatch(/^failed/);
    expect(placesOf(report)).toEqual(["api/.changeset/config.json"]);
    expect(await mend(box, waiting)).toEqual([]);
    expect(await shell(box, "monorepo", "changeset status")).toMatch(/^passed.*minor.*api/s);
  },
);

test("git archive writes another project's version, until the pattern has the prefix", async () => {
  const archival = (match) => `$Format:%(describe:tags=true,abbrev=0,${match})$\n`;
  const { box, report } = await mergeApi({
    ".gitattributes": ".git_archival.txt export-subst\n",
    ".git_archival.txt": archival("match=*[0-9]*"),
  });
  const version = () => shell(box, "monorepo", "git archive HEAD api | tar -xO api/.git_archival.txt");
  expect(await version()).toBe("passed: web/v9.0.0");
  expect(
    await mend(box, { "api/.git_archival.txt": archival(/"(match=.*?)"/.exec(itemsOf(report, "release")[0].next)[1]) }),
  ).toEqual([]);
  expect(await version()).toBe("passed: api/v3.2.0");
});

test.skipIf(!installed("make", "--version"))("make misses .git/HEAD, until it asks git for the path", async () => {
  const { box, report } = await mergeApi({ Makefile: "stamp: .git/HEAD\n\t@echo made\n" });
  expect([await shell(box, "before", "make"), await shell(box, "monorepo/api", "make")]).toEqual([
    "passed: made",
    expect.stringMatching(/^failed/),
  ]);
  expect(placesOf(report)).toEqual(["api/Makefile:1"]);
  expect(await mend(box, { "api/Makefile": "stamp: $(shell git rev-parse --git-path HEAD)\n\t@echo made\n" })).toEqual(
    [],
  );
  expect(await shell(box, "monorepo/api", "make")).toBe("passed: made");
});

test("git knows no old hash from a file, until that is the one which lookup gives", async () => {
  const box = new Sandbox();
  const api = box.repo("api", "A");
  api.commit("B", { baseline: `${api.ids.A}\n` });
  expect(placesOf(await box.merge(["api"]))).toEqual(["api/baseline:1"]);
  const check = () => shell(box, "monorepo/api", "git log -1 --format=%s $(cat baseline)");
  expect(await check()).toMatch(/^failed/);
  const { stdout } = await box.cli(["lookup", "config.json", api.ids.A]);
  expect(await mend(box, { "api/baseline": stdout.split(" ").at(-1) })).toEqual([]);
  expect(await check()).toBe("passed: A");
});

test.skipIf(!installed("pre-commit", "--version"))(
  "pre-commit cannot use the monorepo for a source's hooks",
  async () => {
    const { box, report } = await mergeApi({
      ".pre-commit-hooks.yaml": "- {id: a, name: a, entry: 'true', language: system}\n",
    });
    const use = (repository) => shell(box, "before", `pre-commit try-repo ${repository} --all-files`);
    expect([await use(box.path("before")), await use(box.out)]).toEqual([
      expect.stringMatching(/^passed/),
      expect.stringMatching(/^failed.*pre-commit-hooks/s),
    ]);
    expect(placesOf(report, "consumers")).toEqual(["api/.pre-commit-hooks.yaml"]);
  },
);

test("an image's install fails once the folder's lock file is deleted, and the step to delete it says so", async () => {
  const lock = json({
    name: "api",
    version: "1.2.0",
    lockfileVersion: 3,
    packages: { "": { name: "api", version: "1.2.0" } },
  });
  const files = {
    "package.json": npmPackage("api"),
    "package-lock.json": lock,
    Dockerfile: "FROM node\nCOPY package*.json ./\nRUN npm ci\n",
  };
  const { box, report } = await mergeApi(files, { hoist: ["workspaces"] });
  const build = () =>
    shell(box, ".", "rm -rf image; mkdir image; cp monorepo/api/package*.json image; cd image; npm ci --no-audit");
  expect(await build()).toMatch(/^passed/);
  rmSync(box.path("monorepo/api/package-lock.json"));
  expect(await build()).toMatch(/^failed/);
  expect(itemsOf(report).find(({ file }) => file === "api/package-lock.json").next).toContain("api/Dockerfile");
});

test("an outer source's .gitignore and ESLint config reach an inner one, until that has its own", async () => {
  const box = new Sandbox();
  const top = {
    ".gitignore": "*.log\nlib/\n",
    "eslint.config.mjs": 'export default [{ rules: { "no-var": "error" } }];\n',
    "kept.log": "",
  };
  const web = { "lib/a.js": "var a;\n", ".gitignore": "*.tmp\n", "own.tmp": "", ":odd.txt": "" };
  const report = await mergeProjects(box, { top, web }, { dirs: { top: "." }, hoist: [] });
  const check = () =>
    Promise.all(["git check-ignore lib/new.js", "eslint lib/a.js"].map((line) => shell(box, "monorepo/web", line)));
  expect(await check()).toEqual(["passed: lib/new.js", expect.stringMatching(/^failed.*no-var/s)]);
  expect(placesOf(report)).toEqual(["eslint.config.mjs", ".gitignore:2"]);
  expect(await mend(box, { "web/.gitignore": "!lib/\n", "web/eslint.config.mjs": "export default [{}];\n" })).toEqual(
    [],
  );
  expect(await check()).toEqual(["failed: ", "passed: "]);
});

test.each([
  ["UTF-16", (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le"), "is in UTF-16"],
  ["CR line ends", (text) => Buffer.from(text.replaceAll("\n", "\r")), "has CR line ends"],
])("git reads the root files that are made from lists with %s", async (_, encode, cause) => {
  const box = new Sandbox();
  git(box.dir, "init", "-q", "api");
  const first = commitFiles(box.path("api"), "A", { a: "1\n" });
  const second = commitFiles(box.path("api"), "B", { a: "1 \n" });
  const texts = {
    ".git-blame-ignore-revs": `# Spaces\n${second}\n`,
    ".mailmap": "# People\nZoë <person@example.com>\n",
    CODEOWNERS: "/a @x\n/b @y\n",
    "package.json": npmPackage("api"),
  };
  commitFiles(
    box.path("api"),
    "C",
    Object.fromEntries(Object.entries(texts).map(([path, text]) => [path, encode(text)])),
  );
  const report = await box.merge({ repos: ["api"], hoist: ["blameIgnoreRevs", "mailmap", "codeowners", "workspaces"] });
  const blame = `${execFileSync("git", ["-C", box.out, "blame", "-l", "--root", "--ignore-revs-file=.git-blame-ignore-revs", "api/a"])}`;
  expect(blame).toMatch(new RegExp(`^${box.commitMap("api")[first]} \\(Zoë `));
  expect(show(box.out, "main:CODEOWNERS")).toContain("\n/api/a @x\n/api/b @y\n");
  expect(itemsOf(report, "unreadable")).toMatchObject([
    { file: "api/package.json", message: expect.stringContaining(cause) },
  ]);
});

test("a crate whose [profile] people have moved to the root is listed until it is a member, and keeps its Dependabot entry", async () => {
  const box = new Sandbox();
  const profile = "[profile.release]\nlto = true\n";
  const crate = (name, more = "") => ({
    "Cargo.toml": `[package]\nname = "${name}"\n${more}`,
    ".github/dependabot.yml":
      "version: 2\nupdates:\n  - {package-ecosystem: cargo, directory: /, schedule: {interval: daily}}\n",
  });
  await mergeProjects(box, { a: crate("a", profile), b: crate("b") }, { hoist: ["workspaces", "dependabot"] });
  const root = show(box.out, "main:Cargo.toml") + profile;
  expect(await mend(box, { "Cargo.toml": root, "a/Cargo.toml": crate("a")["Cargo.toml"] })).toEqual(["Cargo.toml"]);
  expect(show(box.out, "main:.github/dependabot.yml")).toMatch(/directory: "?\/a/);
  expect(await mend(box, { "Cargo.toml": root.replace(/exclude.*/, "").replace('"b"', '"a", "b"') })).toEqual([]);
  expect(show(box.out, "main:.github/dependabot.yml")).not.toMatch(/directory: "?\/a/);
});
