import { execa } from "execa";
import { describe, expect, test } from "vitest";
import { exportRepos } from "../../../src/index.js";
import { commitFiles, git, installed, paths, refNames, show, timeline } from "../../helpers/git.js";
import { lfsOid, LfsServer } from "../../helpers/lfs-server.js";
import { SHAPES, warnings } from "../../helpers/sandbox.js";
import { bothSides, history } from "./both-sides.js";

test.each(SHAPES)("%s: tags with the repo's prefix go under their old names, and do not come back", async (shape) => {
  const { a, send, inMonorepo, inClone, expectSettled } = await bothSides({
    history: shape,
    prepare: ({ a }) => a.tag("v1", "A"),
  });
  inClone("server.git", (clone) => git(clone, "tag", "a/old"));
  inMonorepo("Ours", { "a/g": "" });
  inMonorepo("Only b", { "b/g": "" });
  inClone("server.git", (clone) => {
    git(clone, "tag", "-m", "Release\n\n-----BEGIN PGP SIGNATURE-----\n\niQ\n-----END PGP SIGNATURE-----", "a/v2");
    for (const name of ["a/light", "b/v2", "v2"]) git(clone, "tag", name);
  });
  await send();
  const tip = git(a.path, "rev-parse", "main");
  expect(refNames(a.path).slice(1)).toEqual(["light", "old", "v1", "v2"].map((name) => `refs/tags/${name}`));
  expect(git(a.path, "rev-parse", "light", "old", "v1").split("\n")).toEqual([tip, a.ids.A, a.ids.v1]);
  expect(show(a.path, "v2")).toMatch(
    new RegExp(`^object ${tip}\\ntype commit\\ntag v2\\ntagger Person .*\\n\\nRelease\\n\\n$`),
  );
  await expectSettled();
  a.ref("tags/v2", null);
  await send();
  expect(refNames(a.path)).not.toContain("refs/tags/v2");
});

test.each([
  [{ tagName: "{name}@{version}" }, "a@2.0", ["v2.0"]],
  [{ tagRename: "v:a-v" }, "a-v2", ["v2"]],
  [{ tagName: "{tag}" }, "v2", []],
  [{ tagName: "b{tag}" }, "b/v2", []],
])("with %j, the tag %s becomes %j", async (keys, name, expected) => {
  const { a, send, inClone } = await bothSides({ keys });
  inClone("server.git", (clone) => git(clone, "tag", name));
  await send();
  expect(refNames(a.path).slice(1)).toEqual(expected.map((tag) => `refs/tags/${tag}`));
});

test("a tag that the old repository has is not moved", async () => {
  const { a, send, inMonorepo, inClone } = await bothSides();
  inMonorepo("Ours", { "a/g": "" });
  inClone("server.git", (clone) => git(clone, "tag", "a/v2"));
  a.ref("tags/v2", "A");
  expect(warnings(await send(), "export-tag")[0]).toContain("with other files");
  expect(git(a.path, "rev-parse", "v2")).toBe(a.ids.A);
});

describe.each(["interleave", "merge"])("%s: a shared branch", (shape) => {
  const start = () =>
    bothSides({
      history: shape,
      sharedBranches: ["develop", "release/*"],
      prepare: ({ a, b }) => [
        a.commit("D", { d: "" }, { ref: "develop" }),
        b.commit("y", { y: "" }, { ref: "develop" }),
      ],
    });

  test("keeps all that people did on it when the source builds on their commit", async () => {
    const { a, server, sync, send, inMonorepo, inSource, expectSettled } = await start();
    inMonorepo("Ours", { "a/ours": "", "b/ours": "", root: "" }, "develop");
    await send();
    expect(timeline(a.path, "develop")).toBe("A D Ours");
    await expectSettled();
    inSource("Theirs", { theirs: "" }, "develop");
    await sync();
    expect(paths(server, "develop")).toEqual(["a/d", "a/f", "a/ours", "a/theirs", "b/ours", "b/x", "b/y", "root"]);
    expect(history(server, "develop").match(/Ours/g)).toHaveLength(1);
    await expectSettled();
  });

  test("that the source merges into its default branch does not swallow another source's part", async () => {
    const { b, server, sync, send, inMonorepo, inClone, expectSettled } = await start();
    inMonorepo("Ours", { "a/ours": "" }, "develop");
    await send();
    await sync();
    inClone("a", (clone) => git(clone, "merge", "--no-ff", "--no-edit", "origin/develop"));
    inMonorepo("In b", { "b/more": "" });
    inMonorepo("In a", { "a/more": "" });
    await sync();
    b.ref("main", "y");
    await sync();
    expect(paths(server)).toEqual(["a/d", "a/f", "a/more", "a/ours", "b/more", "b/x", "b/y"]);
    await send();
    await expectSettled();
  });

  test("stops the export while it lacks the source's commits", async () => {
    const { a, sync, send, stopped, inMonorepo, inSource, inClone, expectSettled } = await start();
    inMonorepo("Ours", { "a/ours": "" }, "develop");
    inSource("Theirs", { theirs: "" }, "develop");
    expect(await stopped()).toContain('"develop" of a has commits that the monorepo lacks');
    await sync();
    expect(await stopped()).toContain('Merge "merge-repos-upstream/develop" into it');
    inClone(
      "server.git",
      (clone) => git(clone, "merge", "-m", "Merge", "origin/merge-repos-upstream/develop"),
      "develop",
    );
    await send();
    expect(history(a.path, "develop")).toBe("A, D, Merge, Ours, Theirs");
    await expectSettled();
  });

  test("that was rewritten after its export goes on once the old repository has let go of those commits", async () => {
    const { a, sync, send, stopped, inMonorepo, inClone, expectSettled } = await start();
    inMonorepo("Ours", { "a/ours": "" }, "develop");
    await send();
    await sync();
    inClone(
      "server.git",
      (clone) => [git(clone, "commit", "--amend", "-m", "Reworded"), git(clone, "push", "-f", "origin", "develop")],
      "develop",
    );
    expect(await stopped()).toContain("force-push that branch back");
    a.ref("develop", "D");
    await sync();
    await send();
    expect(timeline(a.path, "develop")).toBe("A D Reworded");
    await expectSettled();
  });

  test("that people have made is made in the old repository, and not again once it is deleted there", async () => {
    const { a, send, inMonorepo, inClone, expectSettled } = await start();
    inMonorepo("Ours", { "a/ours": "" });
    inClone("server.git", (clone) => git(clone, "push", "origin", "main:release/2", "main:private"));
    await send();
    expect(refNames(a.path)).toEqual(["develop", "main", "release/2"].map((name) => `refs/heads/${name}`));
    await expectSettled();
    a.ref("release/2", null);
    await send();
    expect(refNames(a.path)).toHaveLength(2);
  });
});

describe("a protected default branch", () => {
  const start = async () => {
    const sides = await bothSides();
    sides.box.script("a/hooks/update", '[ "$1" != refs/heads/main ] || [ -e open ]');
    sides.inMonorepo("One", { "a/one": "" });
    sides.inClone("server.git", (clone) => git(clone, "tag", "a/v1"));
    expect(await sides.stopped()).toContain("merge-repos export --branch NAME");
    expect(warnings(await sides.send({ branch: "export" }), "export-tag")).toHaveLength(1);
    sides.box.write({ "a/open": "" });
    return sides;
  };

  test("gets a branch that grows until it is merged, and then the tag", async () => {
    const { a, server, sync, send, inMonorepo, inClone } = await start();
    inMonorepo("Two", { "a/two": "" });
    await sync();
    await send({ branch: "export" });
    expect([timeline(a.path), timeline(a.path, "export")]).toEqual(["A", "A One Two"]);
    inClone("a", (clone) => git(clone, "merge", "--no-ff", "-m", "Merge", "origin/export"));
    await sync();
    expect((await send({ branch: "export" })).repos[0].refs.map(({ ref }) => ref)).toEqual(["refs/tags/v1"]);
    expect(history(server)).toBe("A, Merge, One, Two, x");
  });

  test("gets a change and its revert that follow a merged pull request", async () => {
    const { a, sync, send, inMonorepo, inClone } = await start();
    inClone("a", (clone) => git(clone, "merge", "--no-ff", "-m", "Merge", "origin/export"));
    inMonorepo("Two", { "a/two": "" });
    inMonorepo("Undo", { "a/two": null });
    await sync();
    await send({ branch: "export" });
    expect(history(a.path, "export")).toMatch(/One, Two, Undo$/);
  });

  test("is not offered the same commits after a squash", async () => {
    const { a, sync, send, inMonorepo, inClone } = await start();
    inClone("a", (clone) => [git(clone, "merge", "--squash", "origin/export"), git(clone, "commit", "-m", "Squash")]);
    a.ref("export", null);
    await sync();
    expect((await send({ branch: "export" })).repos[0]).toMatchObject({ commits: [], refs: [{ ref: "refs/tags/v1" }] });
    inMonorepo("Two", { "a/two": "" });
    await send({ branch: "export" });
    expect(history(a.path, "export")).toBe("A, Squash, Two");
  });

  test("is not offered commits again whose squash was empty", async () => {
    const { a, sync, send, inClone } = await start();
    inClone("server.git", (clone) => {
      git(clone, "checkout", "--detach", "main^");
      commitFiles(clone, "Two", { "a/two": "" });
      git(
        clone,
        "checkout",
        "-B",
        "main",
        git(clone, "commit-tree", "-m", "Undo both", "-p", "main", "-p", "HEAD", "main^^{tree}"),
      );
    });
    await send({ branch: "export" });
    inClone("a", (clone) => git(clone, "commit", "--allow-empty", "-m", "Squash"));
    a.ref("export", null);
    await sync({ branch: "sync" });
    inClone("server.git", (clone) => [
      git(clone, "merge", "--squash", "origin/sync"),
      git(clone, "commit", "-m", "Squash"),
    ]);
    await sync({ branch: "sync" });
    expect((await send({ branch: "export" })).repos[0].commits).toEqual([]);
  });

  test("does not get a branch that has someone's work moved", async () => {
    const { stopped, inMonorepo, inSource } = await start();
    inSource("Review", { review: "" }, "export");
    inMonorepo("Two", { "a/two": "" });
    expect(await stopped({ branch: "export" })).toContain("Merge its pull request and run sync, or delete that branch");
  });
});

test("a second repository gets the source's history and tags, and follows both sides", async () => {
  const { box, a, sync, send, inMonorepo, inSource, expectSettled } = await bothSides({
    keys: { exportTo: "mirror.git" },
    prepare: ({ a, box }) => [a.tag("v1", "A"), box.server("mirror.git")],
  });
  const mirror = box.path("mirror.git");
  inMonorepo("Ours", { "a/g": "" });
  await send();
  inSource("Theirs", { h: "" });
  await sync();
  await send();
  expect([history(mirror), history(a.path)]).toEqual(["A, Merge a, Ours, Theirs", "A, Theirs"]);
  expect(git(mirror, "rev-parse", "v1")).toBe(a.ids.v1);
  await expectSettled();
});

test("a commit that arrives during the push is not overwritten", async () => {
  const { box, a, server, inMonorepo, inSource } = await bothSides();
  inMonorepo("Ours", { "a/g": "" });
  const onProgress = ({ step }) => step === "pushing" && inSource("Theirs", { h: "" });
  expect((await exportRepos(box.file, server, { onProgress })).error.message).toContain("someone changed main");
  expect(history(a.path)).toBe("A, Theirs");
});

test("a push in parts leaves none of its own refs behind", async () => {
  const { a, send, inMonorepo } = await bothSides();
  for (const name of ["g", "h", "i"]) inMonorepo(name, { [`a/${name}`]: name });
  await send({ maxSize: 400 });
  expect([history(a.path), git(a.path, "for-each-ref", "--format=%(refname)")]).toEqual([
    "A, g, h, i",
    "refs/heads/main",
  ]);
});

test("a submodule that the folder's .gitmodules lacks is named", async () => {
  const { a, send, inClone } = await bothSides();
  inClone("server.git", (clone) => [
    git(clone, "update-index", "--add", "--cacheinfo", `160000,${a.ids.A},a/sub`),
    git(clone, "commit", "-m", "Sub"),
  ]);
  expect(warnings(await send(), "export-submodules")[0]).toContain("a/sub");
});

test.runIf(installed("git-lfs", "version"))("LFS objects go first, and only the folder's", async () => {
  const { box, a, configure, inClone } = await bothSides({ files: { ".gitattributes": "*.bin filter=lfs -text\n" } });
  const lfs = new LfsServer();
  const { url } = await box.serve(lfs.intercept);
  configure({ url: `${url}/a`, exportTo: `${url}/a` });
  const files = {
    "a/one.bin": lfs.add("server.git", "one"),
    "a/two.bin": lfs.add("server.git", "two"),
    "b/x.bin": lfs.add("server.git", "of b"),
  };
  inClone("server.git", (clone) => commitFiles(clone, "Ours", files));
  lfs.objects("server.git").delete(lfsOid("two"));
  const run = () => exportRepos(box.file, `${url}/server.git`);
  expect((await run()).error.message).toMatch(/1 LFS object could not be fetched.*two.bin/);
  expect(history(a.path)).toBe("A");
  lfs.add("server.git", "two");
  expect((await run()).repos[0].lfsObjects).toBe(2);
  expect([...lfs.objects("a.git").values()].map(String).sort()).toEqual(["one", "two"]);
  expect((await execa("git", ["ls-remote", `${url}/a`, "main"])).stdout).not.toContain(a.ids.A);
});
