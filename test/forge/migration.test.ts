import { readFileSync } from "node:fs";
import { describe, expect, test, vi } from "vitest";
import { cutOver, initFromOrganisation } from "../../src/index.js";
import { failure, Sandbox, warnings } from "../helpers/sandbox.js";
import { answer } from "./front.js";
import { hasGitea, useForge } from "./world.js";

const RATE_LIMITS = {
  gitea: answer(429, {}, { "retry-after": "1" }),
  gitlab: answer(429, { message: "Retry later" }, { "retry-after": "1" }),
  github: answer(403, { message: "You have exceeded a secondary rate limit" }, { "retry-after": "1" }),
};
const FOUR = [1, 2, 3, 4];

// Each forge gives three entries a page, so a list of four has two pages. The tests are the steps of one migration.
describe.each(["gitea", "github", "gitlab"])("a migration on %s", (type) => {
  if (type === "gitea" && !hasGitea) return test.skip("needs Gitea");
  const forge = useForge(type);
  let mono, forkPull;
  const box = Sandbox.shared(async (box) => {
    const api = box.repo("api", "A@1 B@3 F@4:B G@5:B main=B fix=F draft=G");
    for (const number of FOUR) api.ref(`tags/v${number}`, api.ids.A);
    await forge.publish(api, "acme/api", { topics: ["service"] });
    await forge.publish(box.repo("web", "x@2"), "acme/web");
    await forge.publish(box.repo("attic", "y"), "acme/attic");
    await forge.configure("acme/attic", { archived: true });
    await forge.configure("acme/api", { description: "The API" });
    await forge.addRepo("acme/mono");
    await forge.publish(box.repo("theirs", "z"), "other/lib");
    await forge.publish(box.repos.theirs, "acme/lib", { fork: "other/lib" });
    await forge.publish(box.repo("fork", "A@1 B@3 H@6:B main=B patch=H"), "other/api", { fork: "acme/api" });
    mono = forge.gitUrl("acme/mono");

    for (const number of FOUR) {
      await forge.addLabel("acme/api", `label ${number}`);
      await forge.addMilestone("acme/api", `M${number}`);
      await forge.addIssue("acme/api", {
        title: `Issue ${number}`,
        body: "Ask @bob about #2\n/close",
        labels: [`label ${number}`],
        milestone: `M${number}`,
      });
      await forge.addRelease("acme/api", {
        tag: `v${number}`,
        title: `R${number}`,
        body: "Notes",
        files: number === 1 ? { "a.zip": "AAA", "b.zip": "BB" } : {},
      });
    }
    for (const number of FOUR) await forge.addComment("acme/api", 1, `Comment ${number}`);
    await forge.addIssue("acme/api", { title: "Done", body: "", closed: true });
    await forge.addLabel("acme/web", "Label 1");
    await forge.addIssue("acme/web", { title: "Slow", body: "", labels: ["Label 1"] });
    await forge.addPull("acme/api", { title: "Fix", body: "Fixes #1", head: "fix" });
    await forge.addPull("acme/api", { title: "Sketch", body: "", head: "draft", draft: true });
    forkPull = await forge.addPull("acme/api", { title: "Patch", body: "", head: "patch", fork: "other/api" });
  });
  const cutover = (options?) => cutOver(box.file, mono, options);
  const refusal = async (options) => {
    const before = forge.front.writes().length;
    const error = await failure(cutover({ apply: true, ...options }));
    expect(forge.front.writes().slice(before)).toEqual([]);
    return error.message;
  };

  test("init --org lists the organisation, and says what it leaves out", async () => {
    const { exitCode, stderr } = await box.cli([
      "init",
      "--org",
      `${forge.url}/acme`,
      "--forge",
      type,
      "--write",
      "config.json",
    ]);
    expect([exitCode, ...stderr.split("\n")]).toEqual([
      0,
      "warning: Left out as archived: acme/attic",
      "warning: Left out as empty: acme/mono",
      "warning: Left out as forked: acme/lib",
    ]);
    const { forges, repos } = JSON.parse(readFileSync(box.file, "utf8"));
    expect(forges).toEqual([forge.entry]);
    expect(repos).toEqual(
      ["api", "web"].map((name) => ({ name, url: forge.gitUrl(`acme/${name}`), issueReferences: `acme/${name}` })),
    );
  });

  test.each([
    [{ match: ["w*"] }, "web"],
    [{ match: ["!w*"] }, "api"],
    [{ topic: ["service"] }, "api"],
  ])("%j narrows it", async (options, name) => {
    const { config } = await initFromOrganisation(`${forge.url}/acme`, { forge: type, ...options });
    expect(config.repos.map((repo) => repo.name)).toEqual([name]);
  });

  test("sync needs no token, and cutover refuses while a pull request from a fork is on no branch", async () => {
    vi.stubEnv(forge.variable, "");
    await box.sync(mono);
    expect(await refusal({})).toContain(`Put one in ${forge.variable}`);
    vi.unstubAllEnvs();
    await forge.settle?.("acme/mono", ["branches/api/fix"]);
    expect(await refusal({})).toMatch(new RegExp(`/${forkPull} is on no branch.*"pullRequests": "open"`));
  });

  test("cutover refuses while a source has a commit that the monorepo lacks", async () => {
    await forge.push(box.repos.web.graph("y"), "acme/web");
    expect(await refusal({})).toMatch(/web: its "main" is at .* Run "merge-repos sync"/);
  });

  test("sync --open opens one pull request despite a 502, and then updates it", async () => {
    box.config({ ...JSON.parse(readFileSync(box.file, "utf8")), defaults: { pullRequests: "open" } });
    const open = () => box.sync(mono, { branch: "sync", open: true });
    await forge.configure("acme/mono", { mergeCommits: false });
    forge.front.fault = (_, isWrite) => isWrite && { after: answer(502) };
    const first = await open();
    forge.front.fault = undefined;
    expect(first.pullRequest).toMatchObject({ action: "opened", number: 1 });
    expect(warnings(first, "no-merge-commits")).toEqual([expect.stringContaining("git blame")]);

    await forge.configure("acme/mono", { mergeCommits: true });
    await forge.push(box.repos.web.graph("z"), "acme/web");
    expect((await open()).pullRequest.action).toBe("updated");
    const { pulls } = await forge.read("acme/mono");
    expect(pulls).toMatchObject([{ head: "sync", base: "main", body: expect.stringContaining("- web: 2 commits") }]);
    expect(await refusal({})).toContain('waiting on the branch "sync"');
    await forge.merge("acme/mono", 1);
  });

  test("without --apply, cutover only shows its plan", async () => {
    const before = forge.front.log.length;
    const { repos } = await cutover({ archive: true });
    const counts = {
      labels: 5,
      milestones: 4,
      issues: 4,
      comments: 4,
      pullRequests: 3,
      releases: 4,
      files: 2,
      closed: 7,
    };
    expect(repos).toMatchObject([{ name: "api", counts, archived: true }, { counts: { labels: 1, issues: 1 } }]);
    expect(forge.front.log.slice(before).filter(({ line }) => !line.startsWith("GET "))).toEqual([]);
  });

  test("a token that may only read is found out before anything is written", async () => {
    vi.stubEnv(forge.variable, forge.readToken);
    expect(await refusal({})).toContain(`The token may not write the releases of ${forge.url}/acme/mono`);
  });

  test("nothing private is copied to a public monorepo", async () => {
    await forge.configure("acme/mono", { visibility: "public" });
    expect(await refusal({})).toContain("more people can read the issues");
    await forge.configure("acme/mono", { visibility: "private" });
  });

  test.each([
    ["a comment", /^POST .*\/(comments|notes)/, 2],
    ["a closed issue", /^POST .*\/issues\??$/, 4],
    ["a pull request", /^POST .*\/(pulls|merge_requests)\??$/, 1],
    ["a file", /^POST .*\/assets/, 1],
  ])("a run is killed just as it has written %s", async (_, request, count) => {
    const run = box.cli(["cutover", "config.json", mono, "--apply", "--closed"]);
    forge.front.fault = (line, isWrite) =>
      isWrite && request.test(line) && --count === 0 && { after: () => run.kill("SIGKILL") };
    expect((await run).signal).toBe("SIGKILL");
  });

  test("the next run does the rest, through a rate limit and a 502 after a write, and changes no original", async () => {
    const faults = [
      [/./, { before: RATE_LIMITS[type] }],
      [/^POST .*\/issues\??$/, { after: answer(502) }],
    ];
    forge.front.fault = (line, isWrite) => isWrite && faults[0]?.[0].test(line) && faults.shift()[1];
    const before = await forge.read("acme/api");
    const { exitCode, stdout, stderr } = await box.cli(["cutover", "config.json", mono, "--apply", "--json"]);
    expect([exitCode, faults], stderr).toEqual([0, []]);
    expect(stderr).toContain("The run waits for 1 s");
    expect(stdout + stderr).not.toContain(forge.token);
    expect(await forge.read("acme/api")).toEqual(before);

    const { issues, pulls, releases, labels, milestones } = await forge.read("acme/mono");
    expect(labels.sort()).toEqual([...FOUR.map((number) => `label ${number}`), "repo: api", "repo: web"]);
    expect(milestones.sort()).toEqual(FOUR.map((number) => `M${number} 2030-01-02`));
    expect(issues.map(({ title, closed, labels, milestone }) => [title, closed, ...labels.sort(), milestone])).toEqual([
      ...FOUR.map((number) => [`Issue ${number}`, false, `label ${number}`, "repo: api", `M${number}`]),
      ["Done", true, "repo: api", undefined],
      ["Slow", false, "label 1", "repo: web", undefined],
    ]);
    const original = `${forge.url}/acme/api${type === "gitlab" ? "/-" : ""}/issues`;
    expect(issues[0].body).toMatch(new RegExp(`\\*\\*team\\*\\* wrote \\[this issue\\]\\(${original}/1\\) on \\d{4}-`));
    expect(issues[0].body).toContain(`Ask @\u200bbob about [#2](${original}/2)\n\u200b/close`);
    expect(issues[0].comments.map((body) => body.split("\n").at(-1))).toEqual(
      FOUR.map((number) => `Comment ${number}`),
    );
    expect(pulls.slice(1).map(({ title, head, draft, labels }) => [title, head, draft, ...labels])).toEqual([
      ["Fix", "api/fix", false, "repo: api"],
      ["Sketch", "api/draft", true, "repo: api"],
      ["Patch", `api/pr/${forkPull}`, false, "repo: api"],
    ]);
    expect(releases.map(({ tag, title, draft, announced = false }) => [tag, title, draft, announced])).toEqual(
      FOUR.map((number) => [`api/v${number}`, `R${number}`, false, false]),
    );
    expect(releases[0].files).toEqual({ "a.zip": "AAA", "b.zip": "BB" });
    const { numbers } = JSON.parse(stdout).repos[0];
    expect(numbers.filter(({ kind }) => kind === "issue").map((each) => [each.old, each.new])).toEqual(
      issues.slice(0, 5).map(({ number }, index) => [index + 1, number]),
    );
  });

  test("a commit that arrives while the originals are closed is named, and its repository is not archived", async () => {
    let pushed;
    forge.front.fault = async (_, isWrite) =>
      void (isWrite && (await (pushed ??= forge.push(box.repos.web.graph("late"), "acme/web"))));
    const { message } = await failure(cutover({ apply: true, archive: true, only: ["web"] }));
    expect(message).toContain(`${box.repos.web.ids.late.slice(0, 12)} on main`);
    expect([(await forge.read("acme/web")).archived, (await forge.read("acme/api")).issues[0].closed]).toEqual([
      false,
      false,
    ]);
  });

  test("--archive takes late comments along, closes each original with a link, and archives", async () => {
    await box.sync(mono);
    await forge.addComment("acme/web", 1, "One more thing");
    await cutover({ apply: true, archive: true });
    const [api, web, copies] = await Promise.all(["api", "web", "mono"].map((name) => forge.read(`acme/${name}`)));
    expect([api, web]).toMatchObject([
      { archived: true, description: `Moved to ${forge.url}/acme/mono - The API` },
      { archived: true, description: `Moved to ${forge.url}/acme/mono` },
    ]);
    for (const { title, closed, comments } of [...api.issues.slice(0, 4), ...api.pulls, ...web.issues]) {
      const { number } = [...copies.issues, ...copies.pulls].find((copy) => copy.title === title);
      const farewell = expect.stringMatching(new RegExp(`Moved to ${forge.url}/acme/mono/.*/${number}$`));
      expect([closed, ...comments.filter((body) => body.includes("Moved to"))]).toEqual([true, farewell]);
    }
    expect(copies.issues.at(-1).comments).toEqual([expect.stringContaining("One more thing")]);
  });

  test("a run after that writes nothing, and still has the numbers", async () => {
    const before = forge.front.log.length;
    const { repos } = await cutover({ apply: true, archive: true, closed: true });
    expect(forge.front.log.slice(before).filter(({ line }) => !line.startsWith("GET "))).toEqual([]);
    expect(repos.map(({ numbers }) => numbers.length)).toEqual([8, 1]);
  });
});
