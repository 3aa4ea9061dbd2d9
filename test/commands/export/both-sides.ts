import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { exportRepos } from "../../../src/index.js";
import { allRefs, commitFiles, git, lines } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";

export const TEXT = Array.from({ length: 20 }, (_, line) => `line ${line}\n`).join("");

/**
 * The sources `a` and `b`, synced to `server.git`. `a` gets the `keys` and the `files`, and goes back to itself. The commits
 * that `commit` makes are a minute apart.
 */
export async function bothSides({ keys = {}, files = {}, more = [], prepare = () => {}, ...config } = {}) {
  const box = new Sandbox();
  const a = box.repo("a").commit("A", { f: TEXT, ...files }, { hour: 1, headers: "gpgsig not a real one\n" });
  const b = box.repo("b", "x@2");
  prepare({ a, b, box });
  const configure = (own = keys, rest = more) =>
    box.config({ repos: [{ url: "a", exportTo: "a", ...own }, "b", ...rest], ...config });
  configure();
  const server = box.server();
  await box.sync(server);

  let clock = 1_700_000_000;
  /** Runs `work` in an up-to-date clone of a repository's branch, and pushes. */
  const inClone = (repo, work, branch = "main") => {
    const clone = box.path(`${repo}-clone`);
    if (!existsSync(clone)) box.clone(box.path(repo), clone);
    git(clone, "fetch", "--prune", "--tags", "--force");
    git(clone, "checkout", "-f", "-B", branch, `origin/${branch}`);
    process.env.GIT_AUTHOR_DATE = process.env.GIT_COMMITTER_DATE = `${(clock += 60)} +0100`;
    try {
      work(clone);
    } finally {
      for (const name of ["GIT_AUTHOR_DATE", "GIT_COMMITTER_DATE"]) delete process.env[name];
    }
    git(clone, "push", "--tags", "origin", branch);
    return git(clone, "rev-parse", "HEAD");
  };
  /** A path with null is deleted. */
  const commit = (repo, message, changes, branch?) =>
    inClone(
      repo,
      (clone) => {
        for (const [path, text] of Object.entries(changes))
          if (text === null) rmSync(join(clone, path), { recursive: true });
        commitFiles(clone, message, Object.fromEntries(Object.entries(changes).filter(([, text]) => text !== null)));
      },
      branch,
    );
  const tryExport = (options?) => exportRepos(box.file, server, options);
  const send = async (options?) => {
    const report = await tryExport(options);
    expect(report.error).toBeUndefined();
    return report;
  };
  return {
    box,
    a,
    b,
    server,
    configure,
    sync: (options?) => box.sync(server, options),
    send,
    /** The message with which `a` is stopped. Nothing may have been pushed to it. */
    async stopped(options?) {
      const before = allRefs(a.path);
      const report = await tryExport(options);
      expect(report.ok).toBe(false);
      expect(allRefs(a.path)).toBe(before);
      return report.error.message;
    },
    inMonorepo: (message, changes, branch?) => commit("server.git", message, changes, branch),
    inSource: (message, changes, branch?) => commit("a", message, changes, branch),
    inClone,
    /** A sync and an export change no branch or tag, and the result verifies. */
    async expectSettled() {
      const refs = () => [server, a.path].map((dir) => lines(dir, "for-each-ref", "refs/heads", "refs/tags"));
      const before = refs();
      await box.sync(server);
      await send();
      expect(refs()).toEqual(before);
      rmSync(box.path("proof"), { recursive: true, force: true });
      return box.verify({ output: box.clone(server, "proof") });
    },
  };
}

/** The subjects in a branch's history, sorted, so that a commit which is there twice shows. */
export const history = (dir, branch = "main") => lines(dir, "log", "--format=%s", branch).sort().join(", ");
