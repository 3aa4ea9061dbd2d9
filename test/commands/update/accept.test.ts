import { rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { commitFiles, git, lines, paths, show, timeline } from "../../helpers/git.js";
import { failure, Sandbox, shapes, warnings } from "../../helpers/sandbox.js";
import {
  cloneServer,
  filesOn,
  imported,
  land,
  propose,
  pushCommit,
  served,
  serverOf,
  verifyServer,
} from "../sync/served.js";
import { firstRun, refusal, TEXT } from "./first-run.js";

const REWRITE = { acceptRewrite: ["a"] };
const RULES = { acceptRules: ["a"] };

/** The source `a` gets a secret in S and a later commit B, and both are imported. */
async function withSecret(config = {}) {
  const box = new Sandbox();
  const { a } = await firstRun(box, config);
  a.commit("S", { conf: "key=hunter2\n" }).commit("B", { g: "g" });
  await box.update();
  return { box, a };
}

/** The source drops S, and loses its objects. */
function purge(a) {
  a.commit("S2", { conf: "key=env\n" }, { parents: ["A"] }).commit("B2", { g: "g", f: TEXT.replace("7", "seven") });
  for (const name of ["S", "B"]) rmSync(a.objectPath(a.ids[name]));
}

describe("--accept-rewrite", () => {
  test.each(shapes("interleave"))("follows a purge, and keeps people's changes: %s", async (history) => {
    const { box, a } = await withSecret({ history });
    const [before, image] = [commitFiles(box.out, "Ours", { "a/f": TEXT.replace("1", "one") }), box.image(a, "A")];
    purge(a);
    expect(await refusal(box)).not.toMatch(/git merge/);
    const report = await box.update(REWRITE);
    expect(warnings(report, "rewrite-accepted")).toEqual([expect.stringMatching(/still has.*secret.*new output/)]);
    expect(show(box.out, "main:a/conf")).toBe("key=env\n");
    expect(show(box.out, "main:a/f")).toBe(TEXT.replace("1", "one").replace("7", "seven"));
    expect([git(box.out, "rev-parse", "main~"), box.image(a, "A")]).toEqual([before, image]);
    a.graph("C");
    await box.update();
    expect(imported(box.out).replace(/Follow .* of a /, "")).toBe("A B B2 C Ours S S2 x");
    expect((await box.verify()).notCompared).toContain("a: the imported commits that it has dropped in a rewrite");
  });

  test("a commit that is dropped and later pushed again comes back", async () => {
    const { box, a } = await withSecret();
    a.ref("main", "S");
    await box.update(REWRITE);
    expect(timeline(box.out)).toBe("A x S B Follow the rewritten history of a");
    expect(paths(box.out)).not.toContain("a/g");
    commitFiles(box.out, "Ours", { "a/ours": "1" });
    a.ref("main", "B");
    await box.update();
    expect(paths(box.out)).toEqual(["a/conf", "a/f", "a/g", "a/ours", "b/x"]);
    await box.verify();
  });

  test.each(["merge", "--squash"])("a conflict can be resolved by %s, while the source moves on", async (how) => {
    const { box, a } = await withSecret();
    commitFiles(box.out, "Ours", { "a/conf": "key=ours\n" });
    purge(a);
    expect(await failure(box.update(REWRITE))).toMatchObject({ details: { conflicts: [{ files: ["a/conf"] }] } });
    expect(() => git(box.out, "merge", ...(how === "merge" ? [] : [how]), "merge-repos/a")).toThrow();
    commitFiles(box.out, "Resolve", { "a/conf": "key=both\n" });
    a.graph("C");
    await box.update(REWRITE);
    expect(show(box.out, "main:a/conf")).toBe("key=both\n");
    expect(paths(box.out)).toEqual(["a/C", "a/conf", "a/f", "a/g", "b/x"]);
    await box.verify();
  });

  test.each(shapes("merge"))("so does one that is merged some updates later: %s", async (history) => {
    const { box, a } = await withSecret({ history });
    commitFiles(box.out, "Ours", { "a/ours": "1" });
    a.commit("C", { c: "c" }, { parents: ["S"] });
    await box.update(REWRITE);
    a.graph("D");
    await box.update();
    a.graph("M:D,B");
    await box.update();
    expect(paths(box.out)).toEqual(["a/D", "a/M", "a/c", "a/conf", "a/f", "a/g", "a/ours", "b/x"]);
    await box.verify();
  });

  test("a branch that has a dropped commit is named, with its files", async () => {
    const { box, a } = await withSecret();
    a.commit("T", { t: "t" }, { ref: "topic" }).commit("U", { u: "u" }, { parents: ["S"], ref: "older" });
    await box.update();
    a.ref("main", "S");
    expect(warnings(await box.update(REWRITE), "branch-undoes")).toEqual([
      expect.stringMatching(/"a\/topic".*files: a\/g\./),
    ]);
  });

  test("a conflict that is rebased in spite of its advice has the lost changes named", async () => {
    const { box, a } = await withSecret();
    commitFiles(box.out, "Ours", { "a/new": "ours" });
    a.commit("N", { new: "theirs" }, { parents: ["S"] });
    const { message } = await failure(box.update(REWRITE));
    expect(message).toMatch(/Do not rebase.*again, with --accept-rewrite a\./s);
    git(box.out, "rebase", "-X", "theirs", "main", "merge-repos/a");
    git(box.out, "checkout", "-B", "main");
    expect(warnings(await box.update(REWRITE), "conflict-resolved")).toEqual([expect.stringContaining("did to a/g,")]);
  });

  describe("of commits that only a resolved conflict has brought", () => {
    async function resolved(history, ...flags) {
      const box = new Sandbox();
      const { a } = await firstRun(box, { history });
      commitFiles(box.out, "Ours", { "a/new": "ours" });
      a.commit("N", { new: "theirs" }).commit("S", { conf: "key=hunter2\n" });
      await failure(box.update());
      expect(() => git(box.out, "merge", ...flags, "merge-repos/a")).toThrow();
      commitFiles(box.out, "Resolve", { "a/new": "both" });
      rmSync(a.objectPath(a.ids.S));
      return { box, a };
    }

    test.each(shapes("interleave"))("is not needed to undo them: %s", async (history) => {
      const { box, a } = await resolved(history);
      a.graph("C:N");
      expect(warnings(await box.update(), "rewrite-accepted")).toHaveLength(1);
      expect([paths(box.out), show(box.out, "main:a/new")]).toEqual([["a/C", "a/f", "a/new", "b/x"], "both"]);
      a.graph("D");
      await box.update();
      await box.verify();
    });

    test.each(shapes("interleave"))("may conflict again: %s", async (history) => {
      const { box, a } = await resolved(history);
      a.ref("main", "A");
      await failure(box.update());
      expect(() => git(box.out, "merge", "merge-repos/a")).toThrow();
      commitFiles(box.out, "Resolve again", { "a/new": "ours" });
      a.graph("C:A");
      await box.update();
      expect([paths(box.out), show(box.out, "main:a/new")]).toEqual([["a/C", "a/f", "a/new", "b/x"], "ours"]);
      await box.verify();
    });

    test("cannot undo a squash, which is said", async () => {
      const { box, a } = await resolved("interleave", "--squash");
      git(box.out, "branch", "-D", "merge-repos/a");
      git(box.out, "reflog", "expire", "--expire=now", "--all");
      git(box.out, "gc", "--prune=now");
      a.graph("C:A");
      expect(warnings(await box.update(), "conflict-dropped")).toHaveLength(1);
    });
  });

  test.each([[[]], [["A"]]])("a rewrite may not move the folder that the filters take (lost: %j)", async (lost) => {
    const box = new Sandbox();
    const a = box.repo("a").commit("A", { "pkg/p": "p", "pkg/q": "q" });
    await box.merge([{ url: "a", subdirectory: "pkg" }]);
    a.commit("A2", { "lib/p": "p", "lib/q": "q" }, { parents: [] });
    for (const name of lost) rmSync(a.objectPath(a.ids[name]));
    const { message } = await failure(box.update(REWRITE));
    box.config([{ url: "a", ...JSON.parse(`{${/"include": .*\}/.exec(message)[0]}}`) }]);
    await box.update({ ...REWRITE, ...RULES });
    expect(paths(box.out)).toEqual(["a/p", "a/q"]);
    await box.verify();
  });

  test("stripKeepsTip goes by the rewritten tip", async () => {
    const box = new Sandbox();
    const a = box.repo("a").commit("A", { big: "1".repeat(2000) });
    await box.merge([{ url: "a", stripBlobsBiggerThan: "1K", stripKeepsTip: true }]);
    a.commit("A2", { old: "2".repeat(2000), f: "f" }, { parents: [] }).commit("B2", {
      old: null,
      big: "3".repeat(2000),
    });
    rmSync(a.objectPath(a.ids.A));
    await box.update(REWRITE);
    expect([paths(box.out, box.image(a, "A2")), paths(box.out)]).toEqual([["a/f"], ["a/big", "a/f"]]);
    a.graph("C");
    await box.update();
    await box.verify();
  });
});

describe("--accept-rules", () => {
  test("one commit brings the folder in line, and verify goes on checking the earlier ones", async () => {
    const { box, a } = await withSecret();
    box.config([{ url: "a", exclude: ["conf"] }, "b"]);
    a.graph("C");
    expect(await refusal(box)).toContain('"--accept-rules a"');
    const report = await box.update(RULES);
    expect(warnings(report, "rules-accepted")).toHaveLength(1);
    expect(timeline(box.out)).toBe("A x S B Apply the new filter rules of a C");
    expect(lines(box.out, "log", "-2", "--name-status", "--format=")).toEqual(["A\ta/C", "D\ta/conf"]);
    expect((await box.verify()).notCompared).toEqual([]);

    box.config([{ url: "a", rename: { g: "h" } }, "b"]);
    await box.update(RULES);
    expect(paths(box.out)).toEqual(["a/C", "a/conf", "a/f", "a/h", "b/x"]);
    expect((await box.verify()).notCompared).toEqual(["a: the files of 2 commits that earlier filter rules made"]);
    box.config([{ url: "a", rename: { g: "i" } }, "b"]);
    expect(await refusal(box)).toMatch(/would alter "h"/);
  });

  test.each(["interleave", "merge"])(
    "a branch of the old rules does not bring their files back: %s",
    async (history) => {
      const { box, a } = await withSecret({ history });
      a.commit("T", { t: "t" }, { ref: "topic" });
      await box.update();
      box.config({ history, repos: [{ url: "a", exclude: ["conf"] }, "b"] });
      await box.update(RULES);
      a.ref("main", "T");
      await box.update();
      expect(paths(box.out)).toEqual(["a/f", "a/g", "a/t", "b/x"]);
      await box.verify();
    },
  );

  test("a branch that would apply the change of rules again is named", async () => {
    const box = new Sandbox();
    const a = box.repo("a").commit("A", { f: "f", g: "g", h: "h" });
    await box.merge([{ url: "a", exclude: ["g"] }]);
    box.config([{ url: "a", exclude: ["h"] }]);
    await box.update(RULES);
    a.commit("T", { t: "t" }, { ref: "topic" });
    expect(warnings(await box.update(), "branch-undoes")).toEqual([expect.stringMatching(/"a\/topic".*files: a\/g\./)]);
  });

  test("a file that the new rules add, and that people then delete, stays deleted", async () => {
    const box = new Sandbox();
    const a = box.repo("a").commit("A", { f: "f", g: "g" });
    await box.merge([{ url: "a", exclude: ["g"] }]);
    box.config(["a"]);
    await box.update(RULES);
    git(box.out, "rm", "a/g");
    commitFiles(box.out, "Delete", {});
    a.graph("B");
    await box.update();
    expect(paths(box.out)).toEqual(["a/B", "a/f"]);
    await box.verify();
  });

  test("the root .gitmodules follows", async () => {
    const box = new Sandbox();
    const gitmodules = '[submodule "s"]\n\tpath = s\n\turl = https://example.com/s\n';
    box.repo("a").commit("A", { f: "f", ".gitmodules": gitmodules, s: ["160000", "1".repeat(40)] });
    await box.merge(["a"]);
    box.config([{ url: "a", rename: { s: "t" } }]);
    await box.update(RULES);
    expect(show(box.out, "main:.gitmodules")).toContain("path = a/t");
    await box.verify();
  });

  test("a squashed pull request that only has new rules has landed, even with an edit", async () => {
    const box = new Sandbox();
    await served(box);
    box.config([{ url: "a", rename: { f: "g" } }, "b"]);
    await propose(box, RULES);
    const forge = cloneServer(box);
    git(forge, "merge", "--squash", "origin/sync");
    commitFiles(forge, "Squash", { "a/g": "edited" });
    git(forge, "push", "origin", "main", ":sync");
    expect((await propose(box)).pullRequest.needed).toBe(false);
    expect(filesOn(box)).toEqual(["a/g", "b/x"]);
    await verifyServer(box);
  });
});

test("both work together in a pull request, even if they leave nothing of the source", async () => {
  const box = new Sandbox();
  const { a } = await served(box);
  pushCommit(box, "Ours", { "a/ours": "1" });
  a.commit("A2", { f: "new", junk: "1" }, { parents: [] });
  box.config([{ url: "a", exclude: ["junk", "f"] }, "b"]);
  expect(warnings(await propose(box, { ...REWRITE, ...RULES }), "pull-request")[0]).toContain("Do not rebase");
  land(box, "squash");
  a.graph("C");
  await box.sync(serverOf(box));
  expect(filesOn(box)).toEqual(["a/C", "a/ours", "b/x"]);
  await verifyServer(box);
});

test("the flags need an update and a repo's name, and say when they were not needed", async () => {
  const box = new Sandbox();
  await firstRun(box);
  expect((await failure(box.merge(undefined, REWRITE))).message).toMatch(/Add --update/);
  expect((await failure(box.update({ acceptRules: ["c"] }))).message).toMatch(/no repo is named "c".*a, b/);
  const flags = ["--accept-rewrite", "a", "--accept-rewrite", "b", "--accept-rules", "a"];
  const report = JSON.parse((await box.cli(["config.json", "--update", "--json", ...flags])).stdout);
  expect([report.status, warnings(report, "nothing-to-accept").length]).toEqual(["unchanged", 3]);
});

test("verify passes once new rules have given a pruned root commit an image", async () => {
  const box = new Sandbox();
  const a = box.repo("a", "R A side=R");
  await box.merge([{ url: "a", include: ["A"] }]);
  box.config({ repos: [{ url: "a", include: ["A", "R", "S"] }] });
  await box.update(RULES);
  a.graph("S:R M:A,S side=S");
  await box.update();
  expect(paths(box.out)).toEqual(["a/A", "a/R", "a/S"]);
  expect(await box.verify()).toMatchObject({ commits: 4 });
});
