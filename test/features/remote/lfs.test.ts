import { existsSync, rmSync } from "node:fs";
import { execa } from "execa";
import { describe, expect, test, vi } from "vitest";
import { lfsObjectPath } from "../../../src/lib/lfs/store.js";
import { allRefs, commitFiles, git, installed, refNames } from "../../helpers/git.js";
import { lfsOid, lfsPointer, LfsServer } from "../../helpers/lfs-server.js";
import { failure, Sandbox, warnings } from "../../helpers/sandbox.js";

const ATTRIBUTES = { ".gitattributes": "*.bin filter=lfs diff=lfs merge=lfs -text\n" };

/** A sandbox with the source `a`, whose commit A has "first" in LFS, and the empty `server.git` at `url`. */
async function setUp() {
  const box = new Sandbox();
  const lfs = new LfsServer();
  const { url: host } = await box.serve(lfs.intercept);
  /** Stores an object in a git directory, and returns its pointer. */
  const store = (content, gitDir = "a") => {
    box.write({ [lfsObjectPath(`${gitDir}/lfs`, lfsOid(content))]: content });
    return lfsPointer(content);
  };
  const a = box.repo("a").commit("A", { ...ATTRIBUTES, "first.bin": store("first") });
  const objectsOn = (name = "server.git") => [...lfs.objects(name).values()].map(String).sort();
  return { box, lfs, a, store, objectsOn, host, server: box.server(), url: `${host}/server.git` };
}

/** Puts a clone in the output's place. The server runs in this process, so git must not block. */
async function cloneAsOutput(box, url) {
  rmSync(box.out, { recursive: true });
  await execa("git", ["clone", url, box.out]);
}

describe.runIf(installed("git-lfs", "version"))("a push with LFS objects", () => {
  test("sends one that only an annotated tag reaches", async () => {
    const { box, a, store, objectsOn, url } = await setUp();
    a.commit("T", { "tagged.bin": store("tagged") }, { ref: null }).tag("v1", "T");
    await box.merge(["a"]);
    await box.push(url);
    expect(objectsOn()).toEqual(["first", "tagged"]);
  });

  test("names the setting that lets git-lfs into a bare repository on this machine", async () => {
    const { box, server } = await setUp();
    await box.merge(["a"]);
    box.write({ "config/git/config": "[safe]\nbareRepository = explicit\n" });
    vi.stubEnv("XDG_CONFIG_HOME", box.path("config"));
    vi.stubEnv("HOME", box.dir);
    expect((await failure(box.push(server))).message).toContain("git config --global safe.bareRepository all");
    box.write({ ".gitconfig": "[safe]\nbareRepository = all\n" });
    expect((await box.push(server)).lfsObjects).toBe(1);
  });

  test("does not send one that only a withheld branch, a stash or no ref reaches", async () => {
    const { box, store, objectsOn, url } = await setUp();
    await box.merge(["a"]);
    await box.push(url);
    await cloneAsOutput(box, url);
    git(box.out, "checkout", "-b", "draft");
    commitFiles(box.out, "Draft", { "a/draft.bin": store("draft", "monorepo/.git") });
    git(box.out, "checkout", "main");
    box.write({ "monorepo/a/first.bin": store("stashed", "monorepo/.git") });
    git(box.out, "stash");
    store("loose", "monorepo/.git");
    commitFiles(box.out, "Ours", { "a/ours.bin": store("ours", "monorepo/.git") });

    expect(await box.push(url)).toMatchObject({ lfsObjects: 1 });
    expect(objectsOn()).toEqual(["first", "ours"]);
  });

  describe("from a clone to a new server", () => {
    async function cloned() {
      const world = await setUp();
      const { box, a, store, host, url } = world;
      a.commit("B", { "first.bin": store("second") });
      await box.merge(["a"]);
      await box.push(url);
      await cloneAsOutput(box, url);
      return { ...world, next: box.server("next.git"), nextUrl: `${host}/next.git` };
    }

    test("fetches those that it lacks, whatever lfs.fetchExclude says", async () => {
      const { box, objectsOn, nextUrl } = await cloned();
      git(box.out, "config", "lfs.fetchExclude", "*");
      await box.push(nextUrl);
      expect(objectsOn("next.git")).toEqual(["first", "second"]);
    });

    test("fails before any ref moves if origin has lost one", async () => {
      const { box, lfs, next, nextUrl } = await cloned();
      lfs.objects("server.git").delete(lfsOid("first"));
      const { details } = await failure(box.push(nextUrl));
      expect(details.missing).toEqual([`a/first.bin (${lfsOid("first").slice(0, 12)})`]);
      expect(allRefs(next)).toBe("");
    });

    test("does without one that origin has lost, if the new server has it", async () => {
      const { box, lfs, objectsOn, nextUrl } = await cloned();
      lfs.objects("server.git").delete(lfsOid("first"));
      lfs.add("next.git", "first");
      await box.push(nextUrl);
      expect(objectsOn("next.git")).toEqual(["first", "second"]);
    });
  });

  describe("and lfs.storage", () => {
    test.each(["absolute", "relative"])("sends them from the %s folder of the user's config", async (kind) => {
      const { box, objectsOn, url } = await setUp();
      box.write({ gitconfig: `[lfs]\nstorage = ${kind === "absolute" ? box.path("shared") : "../../shared"}\n` });
      vi.stubEnv("GIT_CONFIG_GLOBAL", box.path("gitconfig"));
      await box.merge(["a"]);
      await box.push(url);
      expect(existsSync(lfsObjectPath(box.path("shared"), lfsOid("first")))).toBe(true);
      expect(objectsOn()).toEqual(["first"]);
    });

    test("sends old and new ones to a server on the same machine, after the output has set a folder", async () => {
      const { box, server } = await setUp();
      await box.merge(["a"]);
      git(box.out, "lfs", "uninstall", "--local");
      git(box.out, "config", "lfs.storage", box.path("shared"));
      box.write({
        [lfsObjectPath("shared", lfsOid("second"))]: "second",
        "monorepo/a/second.bin": lfsPointer("second"),
      });
      git(box.out, "add", "a/second.bin");
      git(box.out, "commit", "-m", "Ours");
      await box.push(server);
      const hasArrived = (content) => existsSync(lfsObjectPath(`${server}/lfs`, lfsOid(content)));
      expect(["first", "second"].filter(hasArrived)).toEqual(["first", "second"]);
    });
  });

  describe("and an .lfsconfig at the root", () => {
    const lfsConfig = (host, name) => ({ ".lfsconfig": `[lfs]\nurl = ${host}/${name}/info/lfs\n` });

    test("ignores a source's, and says so", async () => {
      const { box, a, objectsOn, host, url } = await setUp();
      a.commit("B", lfsConfig(host, "old.git"));
      await box.merge([{ url: "a", dir: "." }]);
      const result = await box.push(url);
      expect(objectsOn()).toEqual(["first"]);
      expect(objectsOn("old.git")).toEqual([]);
      expect(warnings(result, "lfsconfig")).toEqual([expect.stringMatching(/old\.git.*was ignored/)]);
    });

    test("obeys one that people have changed, and names its server", async () => {
      const { box, a, objectsOn, host, url } = await setUp();
      a.commit("B", lfsConfig(host, "old.git"));
      await box.merge([{ url: "a", dir: "." }]);
      commitFiles(box.out, "Move the objects", lfsConfig(host, "store.git"));
      const result = await box.push(url);
      expect(objectsOn("store.git")).toEqual(["first"]);
      expect(objectsOn()).toEqual([]);
      expect(warnings(result, "lfsconfig")).toEqual([expect.stringMatching(/sends its LFS objects to .*store\.git/)]);
    });
  });

  describe("and a pointer without its object", () => {
    const LOST = lfsPointer("lost");

    test('goes on if its source has "lfs": false', async () => {
      const { box, objectsOn, url } = await setUp();
      box.repo("b").commit("x", { ...ATTRIBUTES, "lost.bin": LOST });
      await box.merge(["a", { url: "b", lfs: false }]);
      expect(warnings(await box.push(url), "lfs-pointers")).toEqual([expect.stringContaining("b/lost.bin")]);
      expect(objectsOn()).toEqual(["first"]);
    });

    test('is named once when "lfs" is true again', async () => {
      const { box, a, url } = await setUp();
      box.config([{ url: "a", lfs: false }]);
      await box.sync(url);
      box.config(["a"]);
      a.graph("B");
      expect(warnings(await box.sync(url), "lfs-pointers")).toEqual([expect.stringContaining("git lfs fetch --all")]);
      expect(warnings(await box.sync(url), "lfs-pointers")).toEqual([]);
    });

    test("fails if the output has only a part of the object", async () => {
      const { box, server } = await setUp();
      await box.merge(["a"]);
      box.write({ [lfsObjectPath("monorepo/.git/lfs", lfsOid("first"))]: "fir" });
      expect((await failure(box.push(server))).details.missing).toEqual([expect.stringContaining("a/first.bin")]);
    });

    test.each([
      ["no LFS", {}],
      ["LFS for other files", ATTRIBUTES],
    ])("goes on if the file only looks like a pointer, in a source with %s", async (_, attributes) => {
      const { box, server, url } = await setUp();
      box.repo("b").commit("x", { ...attributes, "sample.txt": LOST });
      await box.merge(["a", "b"]);
      expect(warnings(await box.push(url), "lfs-pointers")).toEqual([expect.stringContaining("b/sample.txt")]);
      expect(refNames(server)).toEqual(["refs/heads/main"]);
    });

    test.each([
      ["has the attribute", [{ "b/lost.bin": LOST }], "b/lost.bin"],
      ["had the attribute", [{ "b/lost.bin": LOST }, { "b/.gitattributes": "" }], "b/lost.bin"],
      ["got the attribute later", [{ "lost.bin": LOST }, ATTRIBUTES], "lost.bin"],
      ["also has a copy without the attribute", [{ "b/copy.txt": LOST, "b/lost.bin": LOST }], "b/lost.bin"],
      ['also has a copy in a source with "lfs": false', [{ "a/lost.bin": LOST, "b/lost.bin": LOST }], "b/lost.bin"],
    ])("fails if people's file %s", async (_, commits, path) => {
      const { box, server, url } = await setUp();
      box.repo("b").commit("x", ATTRIBUTES);
      await box.merge([{ url: "a", lfs: false }, "b"]);
      for (const files of commits) commitFiles(box.out, "Ours", files);
      const { details } = await failure(box.push(url));
      expect(details.missing).toEqual([`${path} (${lfsOid("lost").slice(0, 12)})`]);
      expect(allRefs(server)).toBe("");
    });
  });
});
