import { mkdirSync, readdirSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { git, gitIsAtLeast, refNames, timeline, write } from "../../helpers/git.js";
import { failure, Sandbox } from "../../helpers/sandbox.js";

/** The cache's one clone of a source, or its mirror of the monorepo. */
function cacheOf(box) {
  const [name] = readdirSync(box.path("cache"));
  return name.startsWith("monorepo-") ? box.path("cache", name, "mirror.git") : box.path("cache", name);
}

describe.each([
  ["2.46", "reftable", "reftable/tables.list.lock"],
  ["2.54", "reftable://elsewhere", "elsewhere/reftable/tables.list.lock"],
  ["2.54", "files://elsewhere", "elsewhere/packed-refs.lock"],
])("since git %s, refs stored as %s", (version, storage, lock) => {
  test.runIf(gitIsAtLeast(version))("are updated, after a killed run's lock is cleared", async () => {
    const box = new Sandbox();
    const a = box.repo("a", "A");
    await box.merge({ bare: true, repos: ["a"], output: "first" });
    const [format, place] = storage.split("://");
    const source = box.path("first");
    git(box.dir, "init", "--bare", `--ref-format=${format}`, "-b", "main", box.out);
    if (place) {
      git(box.dir, "init", "--bare", `--ref-format=${format}`, "-b", "main", box.path("monorepo", place));
      git(box.out, "config", "core.repositoryformatversion", "1");
      git(box.out, "config", "extensions.refStorage", storage);
    }
    git(box.out, "fetch", source, "refs/*:refs/*");
    write(box.out, { "merge-repos/journal.json": "{}", [lock]: "" });
    a.graph("B topic=A");
    await box.update({ output: box.out });
    expect(timeline(box.out)).toBe("A B");
    expect(refNames(box.out)).toEqual(["refs/heads/a/topic", "refs/heads/main"]);
  });
});

test.runIf(gitIsAtLeast("2.46"))("a killed fetch's lock is cleared in a cache that uses reftable", async () => {
  const box = new Sandbox();
  const a = box.repo("a", "A");
  await box.merge({ cacheDir: "cache", repos: [`file://${a.path}`] });
  if (git(cacheOf(box), "rev-parse", "--show-ref-format") !== "reftable")
    git(cacheOf(box), "refs", "migrate", "--ref-format=reftable");
  write(cacheOf(box), { "reftable/tables.list.lock": "" });
  a.graph("B");
  await box.update();
  expect(timeline(box.out)).toBe("A B");
});

describe.runIf(gitIsAtLeast("2.46"))("a clone that uses reftable", () => {
  async function cloneOfServer(graph) {
    const box = new Sandbox();
    box.repo("a", graph);
    box.config(["a"]);
    const server = box.server();
    await box.sync(server);
    git(box.dir, "clone", "--ref-format=reftable", server, box.out);
    return { box, server };
  }

  test("loses a branch that was deleted on origin, to make room for one below its name", async () => {
    const { box, server } = await cloneOfServer("A fix=A");
    git(box.out, "branch", "a/fix", "origin/a/fix");
    git(server, "branch", "-D", "a/fix");
    box.repos.a.ref("fix", null).graph("B fix/typo=B");
    await box.update();
    expect(refNames(box.out).filter((ref) => ref.startsWith("refs/heads/"))).toEqual([
      "refs/heads/a/fix/typo",
      "refs/heads/main",
    ]);
  });

  test("is not updated in the middle of a cherry-pick", async () => {
    const { box } = await cloneOfServer("A B");
    expect(() => git(box.out, "cherry-pick", "HEAD")).toThrow("empty");
    box.repos.a.graph("C");
    expect((await failure(box.update())).message).toContain("in the middle of a cherry-pick");
  });

  test("has the lock cleared of a run that was killed while it took origin's state", async () => {
    const { box } = await cloneOfServer("A");
    box.repos.a.graph("B");
    const env = box.wrapGit(
      `case "$*" in *update-ref*) touch "${box.out}/.git/reftable/tables.list.lock"; kill -9 $PPID; exit 1;; esac`,
    );
    expect((await box.cli(["config.json", "--update"], { env })).signal).toBe("SIGKILL");
    await box.update();
    expect(timeline(box.out)).toBe("A B");
  });

  test("keeps another program's lock, which the refusal names", async () => {
    const { box } = await cloneOfServer("A");
    write(box.out, { ".git/reftable/tables.list.lock": "" });
    expect((await failure(box.update())).message).toContain("tables.list.lock exists");
  });

  test("has a killed run's lock cleared in a linked work tree", async () => {
    const { box } = await cloneOfServer("A");
    git(box.out, "switch", "--detach");
    git(box.out, "worktree", "add", box.path("linked"), "main");
    write(`${box.out}/.git`, { "merge-repos/journal.json": "{}", "worktrees/linked/reftable/tables.list.lock": "" });
    box.repos.a.graph("B");
    await box.update({ output: box.path("linked") });
    expect(timeline(box.out)).toBe("A B");
  });
});

test("a folder named reftable does not make the refs a reftable", async () => {
  const box = new Sandbox();
  const a = box.repo("a", "A");
  await box.merge({ bare: true, repos: ["a"] });
  mkdirSync(`${box.out}/reftable`);
  a.graph("B");
  await box.update();
  expect(timeline(box.out)).toBe("A B");
  expect(readdirSync(`${box.out}/refs/heads`)).toEqual([]);
});

describe("on a disk that ignores case, with refs that differ only by case", () => {
  /** Git sets this itself on such a disk. */
  const ignoreCase = (dir) => {
    if (gitIsAtLeast("2.46") && git(dir, "rev-parse", "--show-ref-format") !== "files")
      git(dir, "refs", "migrate", "--ref-format=files");
    git(dir, "config", "core.ignorecase", "true");
  };

  test("a cached source is cloned again, and not fetched", async () => {
    const box = new Sandbox();
    const a = box.repo("a", "A fix=A");
    await box.merge({ cacheDir: "cache", repos: [`file://${a.path}`] });
    ignoreCase(cacheOf(box));
    a.graph("B Fix=B");
    await box.update();
    expect(git(cacheOf(box), "config", "--default=unset", "core.ignorecase")).toBe("unset");
    expect(timeline(box.out, "a/Fix")).toBe("A B");
  });

  test("sync refuses to fetch them", async () => {
    const box = new Sandbox();
    box.repo("a", "A fix=A Fix=A");
    box.config({ cacheDir: "cache", repos: ["a"] });
    const server = box.server();
    await box.sync(server);
    await box.sync(server);
    ignoreCase(cacheOf(box));
    expect((await failure(box.sync(server))).message).toContain(
      "refs/heads/a/Fix, refs/heads/a/fix differ only by case",
    );
  });
});
