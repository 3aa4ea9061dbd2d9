import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { installed } from "../helpers/git.js";
import { seeded } from "../helpers/random-graphs.js";
import { Sandbox } from "../helpers/sandbox.js";
import { Random } from "../properties/random.js";
import { playOnForge } from "../properties/team/forge/play.js";
import { startGitea } from "./gitea.js";

/** Gitea's merge styles, and the way of the game that gives the same commits. */
const STYLES = {
  merge: "merge",
  rebase: "rebase",
  "rebase-merge": "rebase",
  squash: "squash",
  "fast-forward-only": "merge",
};
const WAIT = { timeout: 60_000, interval: 300 };

describe.skipIf(!installed("gitea", "--version"))("a week of pull requests on a real Gitea", () => {
  let gitea;
  beforeAll(async () => void (gitea = await startGitea()));
  afterAll(() => gitea.stop());

  test.each(Object.keys(STYLES))("that land by %s", { timeout: 600_000 }, async (style) => {
    const repo = await gitea.createRepo(style);
    const [log, pressed] = [[], []];
    const press = async (branch, way, deletes) => {
      // Where a rebase conflicts, people squash.
      const chosen = way === STYLES[style] ? style : way;
      await mergePullRequest(repo, branch, chosen, deletes);
      pressed.push(chosen);
    };
    const random = new Random(`${style} ${seeded(1, 1).seed}`);
    const run = { box: new Sandbox(), shape: "interleave", random, count() {}, log: (line) => log.push(line) };
    await playOnForge(run, 7, { url: repo.url, way: STYLES[style], press }).catch((error) => {
      error.message += `\n\n${log.join("\n")}`;
      throw error;
    });
    if (process.env.COUNTS) process.stdout.write(`${style}: ${pressed.join(" ")}\n`);
    expect(pressed.filter((each) => each === style).length).toBeGreaterThanOrEqual(4);
  });
});

/** Gitea learns of a push and checks a pull request in the background, so each step is tried until it works. */
async function mergePullRequest({ api }, head, style, deletes) {
  const { number } = await vi.waitFor(async () => {
    const { status, body } = await api("POST", "/pulls", { head, base: "main", title: `Land ${head}` });
    expect(status, body.message).toBe(201);
    return body;
  }, WAIT);
  if (style === "fast-forward-only") await api("POST", `/pulls/${number}/update`);
  await vi.waitFor(async () => {
    const { status, body } = await api("POST", `/pulls/${number}/merge`, {
      Do: style,
      delete_branch_after_merge: deletes,
    });
    expect(status, body?.message).toBe(200);
  }, WAIT);
}
