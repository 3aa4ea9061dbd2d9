import { beforeEach, describe, expect, test, vi } from "vitest";
import { analyzeSources, exportRepos, lookupHashes } from "../../../src/index.js";
import {
  allObjects,
  commitFiles,
  fsck,
  git,
  installed,
  messageOf,
  paths,
  show,
  subjects,
  timeline,
} from "../../helpers/git.js";
import { LfsServer } from "../../helpers/lfs-server.js";
import { failure, Sandbox, warnings } from "../../helpers/sandbox.js";
import { ALLOW_FILES, blamed, filesAt, gitmodules, link, pinnedFiles } from "./superproject.js";

beforeEach(() => Object.entries(ALLOW_FILES).forEach(([name, value]) => vi.stubEnv(name, value)));

const NOWHERE = ["160000", "1".repeat(40)];
const INLINE = { url: "app", submodules: "inline" };

/** `app` starts with `lib` at L1, and moves it to L2. `lib` has a later commit that nothing pins. */
function setUp(url = "../lib") {
  const box = new Sandbox();
  const lib = box.repo("lib", "L1@1 L2@3 Unpinned@9");
  const app = box
    .repo("app")
    .commit(
      "A",
      { a: "a", ".gitmodules": gitmodules({ "vendor/lib": url }), "vendor/lib": link(lib, "L1") },
      { hour: 2 },
    );
  app.commit("B", { "vendor/lib": link(lib, "L2") }, { hour: 4 }).tag("v1", "A");
  box.repo("other", "x@0 y@5");
  return { box, lib, app };
}

test.each(["interleave", "merge", "linear"])(
  "%s: every commit has the files that it pinned, and blame leads to their commits",
  async (history) => {
    const { box, lib, app } = setUp();
    await box.merge({ repos: [INLINE, "other"], history });
    for (const name of ["A", "B"])
      expect(filesAt(box.out, `${box.image(app, name)}:app`)).toEqual(pinnedFiles([app, lib], app.ids[name]));
    expect(paths(box.out)).toEqual(["app/a", "app/vendor/lib/L1", "app/vendor/lib/L2", "other/x", "other/y"]);
    expect(allObjects(box.out)).not.toContain("Unpinned");
    expect(["L1", "L2"].map((name) => blamed(box.out, `app/vendor/lib/${name}`))).toEqual(
      history === "linear" ? ["A", "B"] : ["L1", "L2"],
    );
    if (history !== "merge") expect(timeline(box.out)).toBe("x A B y");
    expect((await lookupHashes(box.file, [lib.ids.L2]))[0].status).toBe("found");
    expect((await box.verify()).compared.join()).toContain("inlined submodule");
    expect(fsck(box.out)).toBe("");
  },
);

test("a first commit with a submodule can be the monorepo's first", async () => {
  const { box } = setUp();
  await box.merge([INLINE]);
  expect(blamed(box.out, "app/vendor/lib/L1")).toBe("L1");
  await box.verify();
});

test("an update follows a new pin, and merges it with people's changes", async () => {
  const { box, lib, app } = setUp();
  await box.merge([INLINE, "other"]);
  commitFiles(box.out, "Ours", { "app/vendor/lib/L1": "edited" });
  app.commit("C", { "vendor/lib": link(lib, "Unpinned") });
  expect((await box.update()).commits).toBe(2);
  expect([show(box.out, "main:app/vendor/lib/L1"), blamed(box.out, "app/vendor/lib/Unpinned")]).toEqual([
    "edited",
    "Unpinned",
  ]);
  expect((await box.update()).status).toBe("unchanged");
  await box.verify();
});

test("a list inlines only its paths, and filters see them", async () => {
  const { box, lib, app } = setUp();
  app.commit("C", {
    ".gitmodules": gitmodules({ "vendor/lib": "../lib", kept: "https://example.com/kept.git" }),
    kept: NOWHERE,
  });
  const report = await box.merge([
    { url: "app", submodules: ["vendor", "typo"], exclude: ["vendor/lib/L1"], rename: { "vendor/": "third/" } },
  ]);
  expect(paths(box.out)).toEqual([".gitmodules", "app/.gitmodules", "app/a", "app/kept", "app/third/lib/L2"]);
  expect(show(box.out, "main:.gitmodules") + show(box.out, "main:app/.gitmodules")).not.toContain("vendor");
  expect(warnings(report, "unused-rule")).toEqual(['"submodules" names "typo", where no commit has a submodule.']);
  expect((await lookupHashes(box.file, [lib.ids.L1]))[0].status).toBe("pruned");
  await box.verify();
});

test("a submodule's issue references lead to its own repository", async () => {
  const { box, lib, app } = setUp();
  lib.commit("Fix", { fix: "" }, { message: "Fixes #1\n" });
  app.commit("C", { "vendor/lib": link(lib, "Fix") }, { message: "Fixes #2\n" });
  await box.merge([{ ...INLINE, issueReferences: "acme/app" }]);
  expect([messageOf(box.out, "main"), messageOf(box.out, "main^2")]).toEqual([
    "Fixes acme/app#2\n",
    "Fixes acme/lib#1\n",
  ]);
});

describe("a pin that exists nowhere", () => {
  test("stays a link in old history, even once it has turned up", async () => {
    const { box, lib, app } = setUp();
    const late = box.repo("late").graph("L1@1 L2@3 Late@4");
    app.commit("C", { "vendor/lib": link(late, "Late") }).commit("D", { "vendor/lib": link(lib, "L2") });
    const [message] = warnings(await box.merge([INLINE]), "missing-pins");
    expect(message).toContain(
      `1 commit keeps a submodule's link, as 1 pin exists nowhere: for example, ${app.ids.C.slice(0, 12)} pins "vendor/lib"`,
    );
    expect(git(box.out, "rev-parse", "main^:app/vendor/lib")).toBe(late.ids.Late);
    expect(show(box.out, "main^:.gitmodules")).toContain("app/vendor/lib");

    git(late.path, "push", lib.path, "main:late");
    app.commit("E", { "vendor/lib": link(late, "Late") });
    expect(warnings(await box.update(), "missing-pins")).toEqual([]);
    expect(blamed(box.out, "app/vendor/lib/Late")).toBe("Late");
    await box.verify();
  });

  test("is an error at the tip, until submoduleUrls names a repository that has it", async () => {
    const { box, app } = setUp("../gone");
    const { message } = await failure(box.merge([INLINE]));
    expect(message).toMatch(
      /pins "vendor\/lib" to \w{40}, which no repository of that submodule has\. .*gone could not be cloned: /,
    );
    for (const key of ["vendor/lib", "../gone"]) {
      await box.merge([{ ...INLINE, submoduleUrls: { [key]: "lib" } }], { force: true });
      expect(paths(box.out, box.image(app, "A"))).toEqual(["app/a", "app/vendor/lib/L1"]);
    }
  });

  test("any more stops verify, and not an update", async () => {
    const { box, lib, app } = setUp();
    lib.commit("Side", { side: "" }, { parents: ["L1"], ref: "side" });
    app.commit("C", { "vendor/lib": link(lib, "Side") }).commit("D", { "vendor/lib": link(lib, "L2") });
    await box.merge([INLINE]);
    lib.ref("side", null);
    git(lib.path, "prune", "--expire=now");
    app.commit("E", { e: "" });
    await box.update();
    expect((await failure(box.verify())).message).toContain(`has the commit ${lib.ids.Side} any more`);
  });
});

test("the newest URL is tried first, and an older one for what that lacks", async () => {
  const { box, app } = setUp();
  const fork = box.repo("fork", "F@5");
  app.commit("C", { ".gitmodules": gitmodules({ "vendor/lib": "../fork" }), "vendor/lib": link(fork, "F") });
  expect((await box.merge([INLINE])).warnings).toEqual([]);
  expect(subjects(box.out).split(" ").sort().join(" ")).toBe("A B C F L1 L2");
});

test("a source's .gitmodules gets no path on this machine, and no helper program, that git would not give it", async () => {
  vi.unstubAllEnvs();
  for (const url of ["../lib", "ext::sh -c touch% ran"]) {
    const { box } = setUp(url);
    expect((await failure(box.merge([INLINE]))).message).toMatch(/transport '(file|ext)' not allowed/);
    expect(box.list()).not.toContain("ran");
  }
});

test("credentials go to the source's own host, and to no other", async () => {
  const { box, lib, app } = setUp();
  const asking = (seen) => (request, response) => {
    if (request.headers.authorization) return void seen.push(request.url);
    response.writeHead(401, { "WWW-Authenticate": "Basic" }).end();
    return true;
  };
  const [own, foreign] = [[], []];
  const [home, other] = [await box.serve(asking(own)), await box.serve(asking(foreign))];
  app.commit("C", { ".gitmodules": gitmodules({ "vendor/lib": "../lib", old: `${other.url}/lib` }), old: NOWHERE });
  app.commit("D", {
    old: null,
    ".gitmodules": gitmodules({ "vendor/lib": `${home.url}/lib` }),
    "vendor/lib": link(lib, "L1"),
  });
  const report = await box.merge([{ ...INLINE, url: `${home.url.replace("//", "//user:secret-token@")}/app` }]);
  expect([own.some((url) => url.startsWith("/lib/")), foreign]).toEqual([true, []]);
  expect(JSON.stringify(report) + allObjects(box.out)).not.toContain("secret-token");
});

test.runIf(installed("git-lfs", "version"))("a submodule's LFS objects come from its own server", async () => {
  const { box, lib, app } = setUp();
  const lfs = new LfsServer();
  const { url } = await box.serve(lfs.intercept);
  lib.commit("Big", { ".gitattributes": "*.bin filter=lfs -text\n", "big.bin": lfs.add("lib.git", "content") });
  app.commit("C", { "vendor/lib": link(lib, "Big") });
  expect((await box.merge([{ ...INLINE, url: `${url}/app` }])).repos[0].lfsObjects).toBe(1);
});

test("export sends what is beside a submodule, keeps its link, and refuses a change inside it", async () => {
  const { box, lib, app } = setUp();
  await box.merge([{ ...INLINE, exportTo: "app" }]);
  commitFiles(box.out, "Beside", { "app/vendor/new": "" });
  expect((await exportRepos(box.file)).ok).toBe(true);
  expect(git(app.path, "rev-parse", "main:vendor/lib", "main^")).toBe(`${lib.ids.L2}\n${app.ids.B}`);
  await box.update();
  await box.verify();
  expect(subjects(box.out).match(/Beside/g)).toHaveLength(1);
  commitFiles(box.out, "Inside", { "app/vendor/lib/L1": "edited" });
  expect((await exportRepos(box.file)).error.message).toContain(
    '"app/vendor/lib/L1", which lies in the inlined submodule "vendor/lib"',
  );
});

test("analyze offers the key until it is set, and subtree history refuses it", async () => {
  const { box } = setUp();
  const offered = async (repo) =>
    (await analyzeSources(box.config([repo]))).decisions.flatMap(({ settings }) => settings);
  expect(await offered("app")).toEqual([{ place: "repo", repo: "app", key: "submodules", value: "inline" }]);
  for (const submodules of ["inline", "keep"]) expect(await offered({ url: "app", submodules })).toEqual([]);
  expect((await failure(box.merge({ repos: [INLINE], history: "subtree" }))).message).toContain(
    "repos[0].submodules: rewrites commits",
  );
});
