import { describe, expect, test } from "vitest";
import { git } from "../helpers/git.js";
import { failure, Sandbox, warnings } from "../helpers/sandbox.js";
import { answer } from "./front.js";
import { start } from "./start.js";
import { useForge } from "./world.js";

const gitlab = useForge("gitlab");
const github = useForge("github");

test("from GitLab to GitHub, long texts are cut, confidential ones stay, and each token goes to its own host", async () => {
  const { api, mono, cutover, sync } = await start(gitlab, github);
  gitlab.addIssue(api, { title: "Long", body: `See !1 ![shot](/uploads/1/a.png) ${"word ".repeat(20_000)}` });
  gitlab.addComment(api, 1, "Only for us", { internal: true });
  gitlab.addIssue(api, { title: "Secret", body: "", confidential: true });
  gitlab.addRelease(api, { tag: "v1", title: "v1", files: { "my tool.zip": "Z" } });
  await sync();
  expect((await failure(cutover({ archive: true }))).message).toMatch(/cannot be archived .*issues\/2/);
  expect((await failure(cutover({ transfer: true }))).message).toContain("--transfer works only within");

  const report = await cutover();
  expect(report.warnings.map(({ code, paths }) => `${code} ${paths.length}`)).toEqual([
    "text-cut 1",
    "confidential-left 2",
  ]);
  const { issues, releases } = github.read(mono);
  expect(issues).toMatchObject([{ title: "Long", comments: [] }]);
  expect(issues[0].body).toContain(`[!1](${gitlab.url}/${api}/-/merge_requests/1) ![shot](${gitlab.url}/-/project/`);
  expect(releases).toMatchObject([{ title: "api/v1", files: { "my.tool.zip": "Z" } }]);
  const tokensAt = ({ front }) => new Set(front.log.map(({ authorization }) => authorization));
  expect([tokensAt(gitlab), tokensAt(github)]).toEqual(
    [gitlab, github].map(({ token }) => new Set([`Bearer ${token}`])),
  );
});

test("a draft and a release whose tag is left out are named, and no tag is made", async () => {
  const { api, mono, cutover, sync } = await start(github, gitlab, { config: { tags: [] } });
  github.addRelease(api, { tag: "v1", title: "One" });
  github.addRelease(api, { tag: "v2", title: "Two", draft: true });
  await sync();
  const report = await cutover({ archive: true });
  expect(report.warnings.map(({ code, paths }) => `${code} ${paths.length}`)).toEqual([
    "left-behind 1",
    "release-left 2",
  ]);
  expect(gitlab.read(mono).releases).toEqual([]);
});

describe.each([
  ["GitHub", github, /graphql/],
  ["GitLab", gitlab, /move/],
])("--transfer on %s", (_, forge, move) => {
  test("keeps the authors and the map of numbers, despite a 502", async () => {
    const { api, mono, cutover, sync } = await start(forge, forge);
    forge.addIssue(mono, { title: "Ours", body: "" });
    forge.addLabel(api, "bug");
    forge.addIssue(api, { title: "Theirs", body: "Text", author: "bob", labels: ["bug"] });
    forge.addComment(api, 1, "More");
    await sync();
    forge.front.fault = (line) => move.test(line) && { after: answer(502) };
    await cutover({ transfer: true, archive: true });
    expect(forge.read(mono).issues.slice(1)).toMatchObject([
      { title: "Theirs", author: "bob", closed: false, labels: ["bug", "repo: api"], comments: ["More"] },
    ]);
    expect((await cutover()).repos).toMatchObject([{ archived: true, numbers: [{ old: 1, new: 2 }] }]);
  });
});

test("issues that only members see are not copied to a public monorepo", async () => {
  const { api, cutover, sync } = await start(gitlab, gitlab, { visibility: "public" });
  gitlab.addIssue(api, { title: "Ours", body: "" });
  gitlab.configure(api, { issuesAccess: "private" });
  await sync();
  expect((await failure(cutover())).message).toContain("more people can read the issues");
});

test("a public repository on a forge that asks everyone to sign in counts as closed", async () => {
  const { api, mono, cutover, sync } = await start(gitlab, github, { visibility: "public" });
  gitlab.addIssue(api, { title: "Ours", body: "" });
  await sync();
  gitlab.front.fault = () => !gitlab.front.log.at(-1).authorization && { before: answer(401) };
  expect((await failure(cutover())).message).toContain("more people can read the issues");
  gitlab.front.fault = undefined;
  await cutover();
  expect(github.read(mono).issues).toHaveLength(1);
});

test("a user who may not archive is found out before anything is copied", async () => {
  const { api, mono, cutover, sync } = await start(gitlab, gitlab);
  gitlab.addIssue(api, { title: "One", body: "" });
  gitlab.configure(api, { role: "write" });
  await sync();
  expect((await failure(cutover({ archive: true }))).message).toContain("may not archive");
  expect(gitlab.read(mono).labels).toEqual([]);
});

test.each([
  [{ exportTo: "elsewhere.git" }, "exportTo"],
  [{ include: ["A"] }, "a part of its files"],
])("a repo with %j is copied, and is neither closed nor archived", async (config, reason) => {
  const { api, mono, cutover, sync } = await start(github, github, { config });
  github.addIssue(api, { title: "One", body: "" });
  await sync();
  const before = github.read(api);
  expect(warnings(await cutover({ archive: true }), "not-archived")).toEqual([expect.stringContaining(reason)]);
  expect([github.read(api), github.read(mono).issues.length]).toEqual([before, 1]);
});

test("a pull request whose branch is left out keeps its repository from being archived", async () => {
  const { api, cutover, sync } = await start(github, github, { config: { branches: [] } });
  github.addPull(api, { title: "Fix", body: "", head: "fix" });
  await sync();
  expect(warnings(await cutover(), "pull-request-left")).toHaveLength(1);
  expect((await failure(cutover({ archive: true }))).message).toMatch(/cannot be archived .*pull\/1/);
});

test("two pull requests of a shared branch become one, and a repository that is listed twice is copied once", async () => {
  const { box, api, mono, cutover, sync } = await start(github, github);
  const web = api.replace("api", "web");
  await github.publish(box.repo("web", "x@1 y@2 main=x fix=y"), web);
  for (const path of [api, web]) github.addPull(path, { title: "Fix", body: `In ${path}`, head: "fix" });
  github.addIssue(web, { title: "One", body: "" });
  const repos = [github.gitUrl(api), github.gitUrl(web), { url: github.gitUrl(web), name: "again" }];
  box.config({ forges: [github.entry], sharedBranches: ["fix"], repos });
  await sync();
  const report = await cutover({ archive: true });
  expect(github.read(mono)).toMatchObject({
    issues: [{ title: "One" }],
    pulls: [
      { head: "fix", body: expect.stringContaining(`In ${api}`), comments: [expect.stringContaining(`In ${web}`)] },
    ],
  });
  expect(github.read(web).pulls).toMatchObject([
    { closed: true, comments: [expect.stringContaining(`${mono}/pull/1`)] },
  ]);
  expect(report.repos.map(({ name }) => name)).toEqual(["api", "web"]);
});

test("a copy that the forge does not list at once is not made again, and one that people reopen stays open", async () => {
  const { api, mono, cutover, sync } = await start(github, github);
  github.addIssue(api, { title: "One", body: "", closed: true });
  await sync();
  let lists = 0;
  github.front.fault = (line) =>
    line.startsWith(`GET /api/v3/repos/${mono}/issues?`) && ++lists === 2 && { before: answer(200, []) };
  await cutover({ closed: true });
  expect(github.read(mono).issues).toMatchObject([{ closed: true }]);
  github.store.repo(mono).items[0].closed = false;
  await cutover({ closed: true });
  expect(github.read(mono).issues).toMatchObject([{ closed: false }]);
});

test("a commit that arrives at the moment of archiving is named", async () => {
  const { box, api, cutover, sync } = await start(gitlab, gitlab);
  await sync();
  gitlab.front.fault = async (line) =>
    void (line.includes("/archive") && (await gitlab.push(box.repos.api.graph("late:A"), api)));
  expect(await failure(cutover({ archive: true }))).toMatchObject({
    details: { arrived: [{ ref: "refs/heads/main", commit: box.repos.api.ids.late }] },
  });
  await sync();
  expect((await cutover({ archive: true })).repos).toMatchObject([{ archived: true }]);
});

test("cutover goes ahead once the pull request of sync is squashed", async () => {
  const { box, api, mono, cutover, sync } = await start(github, github);
  await sync();
  await github.push(box.repos.api.graph("B:A"), api);
  await box.sync(github.gitUrl(mono), { branch: "sync" });
  const { dir } = github.store.repo(mono);
  git(dir, "update-ref", "refs/heads/main", git(dir, "commit-tree", "-p", "main", "-m", "Squash", "sync^{tree}"));
  expect((await cutover({ archive: true })).repos).toMatchObject([{ archived: true }]);
});

test("sync --open keeps what people wrote in its pull request, and the warnings of earlier runs", async () => {
  const { box, api, mono, sync } = await start(github, github);
  await sync();
  const open = () => box.sync(github.gitUrl(mono), { branch: "sync", open: true });
  await github.push(box.repos.api.graph("B:A fixed=B Fixed=B"), api);
  const [once] = warnings(await open(), "case");
  const [pull] = github.store.repo(mono).items;
  pull.body = `Mine\n${pull.body}\nMine too`;
  await github.push(box.repos.api.graph("C:B"), api);
  await open();
  expect(pull.body).toMatch(/^Mine\n[^]*api: 2 commits[^]*\nMine too$/);
  expect(pull.body.split(once)).toHaveLength(2);
  expect((await open()).pullRequest.action).toBe("unchanged");
});

test.each([
  [["sync", "config.json", "mono.git", "--open"], "Name that with --branch"],
  [["sync", "config.json", "mono.git", "--branch", "sync", "--open"], "is not a repository on a known forge"],
  [["config.json"], '"open" needs the "url" of a repository on a forge'],
  [["config.json"], 'If it is on none, give it "pullRequests": []'],
  [["init", "--org", "http://127.0.0.1:1/acme"], "Say what http://127.0.0.1:1 is"],
  [["init", "api", "--topic", "x"], "either URLs and paths, or --org"],
])("%j is a usage error", async (args, words) => {
  const box = new Sandbox();
  box.config([{ url: "api", pullRequests: "open" }]);
  expect(await box.cli(args)).toMatchObject({ exitCode: 2, stderr: expect.stringContaining(words) });
});
