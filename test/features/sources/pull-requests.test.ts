import { beforeAll, describe, expect, test } from "vitest";
import { problems } from "../../core/config/problems.js";
import { commitFiles, git, installed, lines, paths, refNames, subjects } from "../../helpers/git.js";
import { failure, Sandbox, shapes, warnings } from "../../helpers/sandbox.js";

const pull = (number) => `refs/pull/${number}/head`;
const branches = (dir) => refNames(dir).map((ref) => ref.replace("refs/heads/", ""));
const tipOf = (dir, branch) => git(dir, "log", "-1", "--format=%s", branch);

/** Pull request 12 is P on GitHub, 34 is Q on GitLab, and 120 is R, which no config here lists. */
function source(box) {
  return box.repo(
    "a",
    `A P:A Q:A R:A T:A,P B:A ${pull(12)}=P refs/merge-requests/34/head=Q ${pull(120)}=R refs/pull/12/merge=T`,
  );
}

const KINDS = {
  "a local repository": () => ({ url: "a" }),
  "a URL": (box) => ({ url: `file://${box.path("a")}` }),
  "a bundle": (box) => (git(box.path("a"), "bundle", "create", "../a.bundle", "--all"), { url: "a.bundle" }),
  "a stream": (box) => (box.write({ "a.fi": `${git(box.path("a"), "fast-export", "--all")}\n` }), { url: "a.fi" }),
};

describe.each(Object.keys(KINDS))("from %s", (kind) => {
  test("the listed pull requests become branches, and nothing else comes with them", async () => {
    const box = new Sandbox();
    source(box);
    const report = await box.merge([{ ...KINDS[kind](box), pullRequests: [34, 12, 12] }]);
    expect(branches(box.out)).toEqual(["a/pr/12", "a/pr/34", "main"]);
    expect(paths(box.out, "a/pr/12")).toEqual(["a/A", "a/P"]);
    expect(lines(box.out, "log", "--format=%s", "--branches").sort()).toEqual(["A", "B", "P", "Q"]);
    expect(report.repos[0].refs).toMatchObject([{ from: pull(12) }, { from: "refs/merge-requests/34/head" }]);
    expect(report.warnings).toEqual([]);
  });

  test("every number that does not exist is named", async () => {
    const box = new Sandbox();
    source(box);
    const error = await failure(box.merge([{ ...KINDS[kind](box), pullRequests: [1, 99] }]));
    expect(error.code).toBe("source");
    expect(error.message).toContain("no pull requests 1, 99");
  });
});

describe.each([
  ...shapes("linear").map((history) => [`${history} history`, { history }]),
  ["a cached clone", { cacheDir: "cache" }],
])("with %s", (_, settings) => {
  test("updates follow pull requests as they move, are added, are removed and vanish", async () => {
    const box = new Sandbox();
    const a = source(box);
    box.repo("b", "x@2");
    const configure = (pullRequests) =>
      box.config({ ...settings, repos: [{ url: `file://${a.path}`, pullRequests }, "b"] });
    const update = async () => {
      const report = await box.update();
      await box.verify();
      return report;
    };
    await box.merge({ ...settings, repos: [`file://${a.path}`, "b"] });

    configure([12, 34]);
    expect((await failure(box.verify())).message).toContain('"pr/12"');
    await update();
    expect(tipOf(box.out, "a/pr/12")).toBe("P");

    a.graph(`P2:P Q2:B main=B ${pull(12)}=P2 refs/merge-requests/34/head=Q2`);
    await update();
    expect(tipOf(box.out, "a/pr/12")).toBe("P2");
    expect(subjects(box.out, "a/pr/34").split(" ")).not.toContain("Q");
    expect(tipOf(box.out, "a/pr/34")).toBe("Q2");

    configure([34]);
    a.graph(`P3:P2 main=B ${pull(12)}=P3`);
    expect(await update()).toMatchObject({ status: "unchanged", warnings: [] });

    configure([12, 34]);
    a.graph("M:B,P3").ref("refs/merge-requests/34/head", null);
    expect(warnings(await update(), "ref-gone")).toEqual([expect.stringContaining("a/pr/34")]);
    expect(tipOf(box.out, "a/pr/12")).toBe("P3");
    expect(tipOf(box.out, "a/pr/34")).toBe("Q2");
    expect(paths(box.out)).toContain("a/P3");
  });
});

test("a cached clone forgets a pull request that the server no longer has", async () => {
  const box = new Sandbox();
  const a = source(box);
  const config = (pullRequests) => ({ cacheDir: "cache", repos: [{ url: `file://${a.path}`, pullRequests }] });
  await box.merge(config([12, 34]), { dryRun: true });
  expect((await box.merge(config(undefined), { dryRun: true })).warnings).toEqual([]);
  a.ref(pull(12), null);
  expect((await failure(box.merge(config([12])))).message).toContain("no pull request 12");
});

test("two sources with one cached clone each get their own pull requests", async () => {
  const box = new Sandbox();
  const url = `file://${source(box).path}`;
  const repos = [12, 34].map((number) => ({ url, name: `n${number}`, pullRequests: [number] }));
  await box.merge({ cacheDir: "cache", repos });
  expect(branches(box.out)).toEqual(["main", "n12/pr/12", "n34/pr/34"]);
});

test("more pull requests than one fetch takes all arrive", async () => {
  const box = new Sandbox();
  const a = source(box);
  const pullRequests = Array.from({ length: 160 }, (_, index) => 1000 + index);
  for (const number of pullRequests) a.ref(pull(number), "P");
  await box.merge([{ url: `file://${a.path}`, pullRequests }]);
  expect(branches(box.out)).toHaveLength(161);
});

test("a network error while pull requests are fetched is tried again", async () => {
  const box = new Sandbox();
  source(box);
  let listings = 0;
  const { url } = await box.serve(
    (request, response) => request.url.includes("info/refs") && ++listings === 2 && response.writeHead(503).end(),
  );
  await box.merge([{ url: `${url}/a`, pullRequests: [12] }]);
  expect(listings).toBe(3);
  expect(tipOf(box.out, "a/pr/12")).toBe("P");
});

test("the command that the refusal gives a local clone works", async () => {
  const box = new Sandbox();
  const clone = box.clone(source(box).path, "clone");
  const { message } = await failure(box.merge([{ url: "clone", pullRequests: [12] }]));
  git(clone, .../"git (fetch.*?)"/.exec(message)[1].split(" "));
  await box.merge();
  expect(tipOf(box.out, "clone/pr/12")).toBe("P");
});

test("branchName applies, and branches and sharedBranches do not", async () => {
  const box = new Sandbox();
  source(box);
  await box.merge({
    sharedBranches: ["*"],
    defaults: { branches: [], branchName: "{branch}-of-{name}" },
    repos: ["x", "y"].map((name) => ({ url: "a", name, pullRequests: [12] })),
  });
  expect(branches(box.out)).toEqual(["main", "pr/12-of-x", "pr/12-of-y"]);
});

describe("a source that also has a branch pr/12", () => {
  const prepared = Sandbox.shared((box) => source(box).ref("pr/12", "R"));

  test("is refused in a first run, until one of them is left out", async () => {
    const box = prepared.copy();
    const { message } = await failure(box.merge([{ url: "a", pullRequests: [12] }]));
    expect(message).toContain('branch "pr/12" of a and pull request 12 of a');
    await box.merge([{ url: "a", pullRequests: [12], branches: ["!pr/12"] }]);
    expect(tipOf(box.out, "a/pr/12")).toBe("P");
  });

  test("keeps that branch in an update, and the pull request gets another name", async () => {
    const box = prepared.copy();
    await box.merge([{ url: "a", pullRequests: [] }]);
    const report = await box.merge([{ url: "a", pullRequests: [12] }], { update: true });
    expect(warnings(report, "branch-held")).toHaveLength(1);
    expect(tipOf(box.out, "a/pr/12")).toBe("R");
    expect(tipOf(box.out, report.repos[0].refs[0].to)).toBe("P");
    await box.verify();
  });
});

test("a number with both kinds of ref is refused, unless one of them is imported", async () => {
  const box = new Sandbox();
  const a = source(box);
  await box.merge([{ url: "a", pullRequests: [34] }]);
  a.ref(pull(34), "R");
  expect((await box.update()).status).toBe("unchanged");
  expect((await failure(box.merge(undefined, { output: box.path("new") }))).message).toContain("34 is ambiguous");
});

test("a source with pull requests and no branch is not skipped as empty", async () => {
  const box = new Sandbox();
  source(box).ref("main", null);
  box.repo("b", "x");
  expect((await failure(box.merge([{ url: "a", pullRequests: [12] }, "b"]))).message).toContain("no branch");
});

describe("a mirror whose config lists no pull requests", () => {
  let message;
  const box = Sandbox.shared(source);
  beforeAll(async () => {
    [message] = warnings(await box.merge(["a"]), "left-behind");
  });

  test("is told of the key", () => {
    expect(message).toContain('"pullRequests"');
  });

  test("is not told of the server's trial merges", () => {
    expect(message).toMatch(/^3 commits/);
  });
});

test("filters apply to a pull request, and a file that it loses to a size limit is named", async () => {
  const box = new Sandbox();
  const files = { secret: "x", big: "x".repeat(2000), text: "hunter2" };
  box.repo("a", "A").commit("P", files, { ref: pull(12) });
  const rules = { exclude: ["secret"], stripBlobsBiggerThan: "1K", replaceText: ["hunter2==>gone"] };
  const report = await box.merge([{ url: "a", pullRequests: [12], ...rules }]);
  expect(paths(box.out, "a/pr/12")).toEqual(["a/A", "a/text"]);
  expect(git(box.out, "show", "a/pr/12:a/text")).toBe("gone");
  expect(report.warnings.flatMap((warning) => warning.paths ?? [])).toContain("a/big");
  await box.verify();
});

test("push and sync bring a pull request to the server, and follow a force-push", async () => {
  const box = new Sandbox();
  const a = source(box);
  const server = box.server();
  await box.merge([{ url: `file://${a.path}`, pullRequests: [12] }]);
  await box.push(server);
  expect(tipOf(server, "a/pr/12")).toBe("P");
  a.ref(pull(12), "R");
  await box.sync(server);
  expect(subjects(server, "a/pr/12")).toBe("A R");
  a.ref(pull(12), null);
  expect(warnings(await box.sync(server), "ref-gone")).toHaveLength(1);
  expect(git(server, "for-each-ref", "refs/pull")).toBe("");
  await box.verify({ output: box.clone(server, "proof") });
});

test.runIf(installed("git-lfs", "version"))("the LFS objects of a pull request are fetched", async () => {
  const box = new Sandbox();
  const dir = box.path("a");
  git(box.dir, "init", "-b", "main", dir);
  git(dir, "lfs", "install", "--local");
  git(dir, "lfs", "track", "*.bin");
  commitFiles(dir, "A", { "data.bin": "first" });
  git(dir, "update-ref", pull(12), commitFiles(dir, "P", { "data.bin": "proposed" }));
  git(dir, "reset", "--hard", "HEAD~");
  await box.merge([{ url: `file://${dir}`, pullRequests: [12] }]);
  git(box.out, "checkout", "a/pr/12");
  expect(git(box.out, "cat-file", "--filters", "HEAD:a/data.bin")).toBe("proposed");
});

test.each([
  [{ repos: ["a"], defaults: { pullRequests: [1] } }, "each repo has its own"],
  [{ repos: [{ url: "a", pullRequests: 12 }] }, "must be a list of numbers"],
  ...["12", 0, 1.5].map((number) => [{ repos: [{ url: "a", pullRequests: [number] }] }, "must be the number of"]),
])("%j is refused", (config, message) => {
  expect(JSON.stringify(problems(config))).toContain(message);
});
