import { describe, expect, test, vi } from "vitest";
import { failure } from "../helpers/sandbox.js";
import { start } from "./start.js";
import { hasGitea, useForge } from "./world.js";

describe.skipIf(!hasGitea)("on a real Gitea", () => {
  const [gitea, github] = [useForge("gitea"), useForge("github")];

  test("issues are closed after those that they depend on, and one that cannot be closed is named", async () => {
    const { api, mono, cutover, sync } = await start(gitea, gitea);
    for (const title of ["First", "Second"]) await gitea.addIssue(api, { title });
    await gitea.addIssue(mono, { title: "Elsewhere" });
    const depend = (number, path, index) => {
      const [owner, repo] = path.split("/");
      return gitea.call("POST", `/repos/${api}/issues/${number}/dependencies`, { owner, repo, index });
    };
    await depend(1, api, 2);
    await depend(1, mono, 1);
    await sync();
    expect((await failure(cutover({ archive: true }))).message).toContain(`${api}/issues/1 cannot be closed`);
    expect(await gitea.read(api)).toMatchObject({ archived: false, issues: [{ closed: false }, { closed: true }] });
    await gitea.call("PATCH", `/repos/${mono}/issues/1`, { state: "closed" });
    expect((await cutover({ archive: true })).repos).toMatchObject([{ archived: true }]);
  });

  test("copied text notifies nobody, and a merged copy closes nothing", async () => {
    const { api, mono, cutover, sync } = await start(github, gitea);
    gitea.gitea.addUser("bob");
    await gitea.call("PUT", `/repos/${mono}/collaborators/bob`, { permission: "write" });
    await gitea.addIssue(mono, { title: "Ours", body: "" });
    const body = "@bob (@bob) ![@bob](x) _@bob_\n\n| a |\n| - |\n| `a | @bob ` |\n\n> @bob\n\nFixes #1";
    github.addIssue(api, { title: "For @bob", body });
    github.addComment(api, 1, body);
    github.addPull(api, { title: "Fixes #1", body, head: "fix" });
    github.addRelease(api, { tag: "v2", title: "Next", draft: true, files: { "a.zip": "A" } });
    await sync();
    await gitea.settle(mono, ["branches/api/fix"]);
    await cutover();
    await gitea.merge(mono, 3);
    expect(await gitea.read(mono)).toMatchObject({
      issues: [{ closed: false }, { closed: false }],
      pulls: [{ closed: true }],
      releases: [{ tag: "api/v2", draft: true, files: { "a.zip": "A" } }],
    });

    // The same text, unchanged, does notify. Gitea works in order, so any notification of a copy has come by then.
    await gitea.addIssue(mono, { title: "Unchanged", body });
    const token = gitea.gitea.createToken("all", "bob");
    const titles = async () =>
      (await gitea.call("GET", "/notifications", undefined, token)).map(({ subject }) => subject.title);
    await vi.waitFor(async () => expect(await titles()).toContain("Unchanged"), { timeout: 30_000, interval: 200 });
    expect(await titles()).toEqual(["Unchanged"]);
  });
});
