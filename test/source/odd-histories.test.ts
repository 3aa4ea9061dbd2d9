import { rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { toBytes } from "../../src/text/bytes.js";
import { allRefs, fsck, git, gitBytes, lines, paths, show, timeline, write } from "../helpers/git.js";
import { person } from "../helpers/repo.js";
import { failure, Sandbox, warnings } from "../helpers/sandbox.js";

const signature = (kind) => `-----BEGIN ${kind}-----\nAAAA\n-----END ${kind}-----\n`;

const CASES = {
  "a file that becomes a folder": (repo) =>
    repo
      .commit("A", { f: "1" })
      .commit("B", { f: null, "f/a": "2" })
      .commit("C", { "f/a": null, f: ["120000", "x"] })
      .commit("D", { f: null, "f/b/c": "3" }),
  "odd paths": (repo) => {
    const names = [
      "a b",
      "t\tab",
      "line\nbreak",
      '"q"',
      "back\\slash",
      "文件",
      "latin\udce9",
      "-dash",
      " edge ",
      "readme",
    ];
    repo
      .commit("A", Object.fromEntries(names.map((name) => [name, "1"])))
      .commit("B", { readme: null, README: "1", "a b": ["100755", "1"] });
  },
  "a path longer than git's line buffers": (repo) => {
    const path = `${`${"d".repeat(200)}/`.repeat(30)}f`;
    repo.commit("A", { [path]: "long" }).commit("B", { [path]: null, f: "1" });
  },
  "odd messages": (repo) => {
    for (const message of [
      "",
      "no newline",
      "done\ncommit refs/heads/x\ndata 3\n",
      "\n\nblank\r\n",
      "bad \udcff\udcfe\n",
      "nul\0after\n",
    ])
      repo.commit(message || "none", { n: message }, { message });
    repo.commit("L", { n: "l" }, { message: "caf\udce9\n", headers: "encoding ISO-8859-1\n" });
  },
  "empty commits and trees": (repo) =>
    repo.commit("A").commit("B", { a: "1" }).commit("C").commit("D", { a: null }).commit("E", { b: "1" }),
  "roots and an octopus": (repo) => repo.graph("A R: S:A P: M:A,R,S pages=P"),
  "broken people": (repo) => {
    for (const author of ["Bo<bo@x> <none@none> 1 +0200", "<bo@x> 1 +0000", "Bo 1 +0000", "Bo <bo@x>", null])
      repo.commit(`${author}`, { n: `${author}` }, { author });
    repo.commit("N", { n: "n" }, { committer: null });
  },
  "broken trees": (repo) => {
    const file = repo.blob("1");
    const padded = repo.rawTree([["040000", "d", repo.tree({ f: "1" })]]);
    const unsorted = repo.rawTree([
      ["100644", "z", file],
      ["100664", "a", file],
      ["100644", "z", file],
    ]);
    const above = repo.rawTree([["40000", "p", padded]]);
    repo.commit("A", {}, { tree: repo.rawTree([["40000", "x", above]]) });
    repo
      .commit(
        "B",
        {},
        {
          tree: repo.rawTree([
            ["40000", "u", unsorted],
            ["40000", "y", above],
          ]),
        },
      )
      .commit("C", { ok: "1" });
  },
  "odd tags": (repo) => {
    repo.graph("A B H:A tags/hotfix=H twin=B tags/twin=A main=B").tag("v1", "A").tag("outer", "v1", { type: "tag" });
    repo.tag("no-tagger", "A", { tagger: null }).tag("no-date", "A", { tagger: "Ada <ada@example.com>" });
    repo
      .tag("key", repo.blob("key"), { type: "blob" })
      .tag("snapshot", repo.tree({ "only/here": "x" }), { type: "tree" })
      .ref("tags/light", repo.blob("light"));
  },
};

test.each(Object.keys(CASES))("%s: both ways give the same hashes, and a checking server takes them", async (name) => {
  const box = new Sandbox();
  const repo = box.repo("a");
  CASES[name](repo);
  box.repo("b", "x@0 y@3");
  await box.merge([{ url: "a", exclude: ["nothing"] }, "b"], { output: box.path("lists") });
  await box.merge(["a", "b"]);
  const refs = (dir) => git(dir, "for-each-ref", "refs/heads", "refs/tags");
  expect(refs(box.path("lists"))).toBe(refs(box.out));
  for (const [old, image] of Object.entries(box.commitMap("a"))) {
    const listing = (dir, ...args) => [...new Set(lines(dir, "ls-tree", "-r", "-z", ...args))].sort();
    expect(listing(box.out, image, "a").map((row) => row.replace("\ta/", "\t"))).toEqual(listing(repo.path, old));
  }
  expect([fsck(box.out), fsck(box.path("lists"))]).toEqual(["", ""]);
  git(box.out, "push", "--mirror", box.server());
  await box.verify();
});

test("a very long path survives the repack that nested sources need", async () => {
  const box = new Sandbox();
  CASES["a path longer than git's line buffers"](box.repo("a"));
  box.repo("b", "x");
  await box.merge([{ url: "a", dir: "." }, "b"]);
  expect([paths(box.out), fsck(box.out)]).toEqual([["b/x", "f"], ""]);
});

test("messages and encodings keep their bytes", async () => {
  const box = new Sandbox();
  const repo = box.repo("a");
  CASES["odd messages"](repo);
  const { repairs } = await box.merge(["a"]);
  const body = (dir, id) => show(dir, id).replace(/^(tree|parent) .*\n/gm, "");
  for (const [old, image] of Object.entries(box.commitMap("a")))
    expect(body(box.out, image)).toBe(body(repo.path, old).replace("\0", ""));
  expect(repairs).toEqual([
    { repo: "a", object: repo.ids["nul\0after\n"], what: "removed NUL bytes from the message" },
  ]);
});

test("each repair is in the report", async () => {
  const box = new Sandbox();
  CASES["broken trees"](box.repo("a"));
  box
    .repo("b")
    .commit("A", { f: "1" }, { author: "Bo<b@x> 5 +051800", headers: "change-id abc\n" })
    .tag("t", "A", { tagger: null });
  const { repairs } = await box.merge(["a", "b"]);
  expect(repairs.map(({ what }) => what)).toEqual([
    'rewrote the mode 100664 as 100644 in the folder "u"',
    'rewrote the zero-padded mode 040000 as 40000 in the folder "y/p"',
    'dropped the extra header "change-id", which fast-import cannot write',
    'repaired the author: "Bo<b@x> 5 +051800" became "Bo <b@x> 5 +0518"',
    `added the missing tagger: "unknown <> ${person(1).split("> ")[1]}"`,
  ]);
});

test("tags of tags, blobs and trees are carried, and signatures are removed and counted", async () => {
  const box = new Sandbox();
  const repo = box.repo("a");
  CASES["odd tags"](repo);
  const kinds = ["PGP SIGNATURE", "SSH SIGNATURE", "SIGNED MESSAGE"];
  for (const [index, kind] of kinds.entries()) repo.tag(`s${index}`, "A", { message: `Signed\n${signature(kind)}` });
  repo.commit("G", {}, { parents: ["B"], headers: `gpgsig ${signature(kinds[0]).trim().replaceAll("\n", "\n ")}\n` });
  const report = await box.merge(["a"]);
  expect(report.repos[0].signaturesRemoved).toBe(4);
  for (const index of kinds.keys()) expect(show(box.out, `a/s${index}`)).toMatch(/\n\nSigned\n$/);
  expect(show(box.out, "main")).not.toContain("gpgsig");
  expect(show(box.out, "a/outer")).toContain(`object ${git(box.out, "rev-parse", "a/v1")}\ntype tag\ntag a/outer\n`);
  expect([show(box.out, "a/key^{}"), show(box.out, "a/light"), paths(box.out, "a/snapshot")]).toEqual([
    "key",
    "light",
    ["only/here"],
  ]);
});

test("a source with so many files that they are copied during the import loses none", async () => {
  const box = new Sandbox();
  const files = Array.from(
    { length: 50_001 },
    (_, index) => `M 644 inline ${index % 250}/${index}\ndata <<E\n${index}\nE\n`,
  );
  box.write({ "a.fi": `commit refs/heads/main\ncommitter ${person()}\ndata 0\n${files.join("")}` });
  await box.merge({ repos: ["a.fi"], bare: true });
  expect([paths(box.out).length, fsck(box.out)]).toEqual([50_001, ""]);
});

test("a ref's name need not be UTF-8", async () => {
  const box = new Sandbox();
  const repo = box.repo("a", "A");
  gitBytes(repo.path, ["update-ref", "--stdin"], toBytes(`create refs/tags/caf\udce9 ${repo.ids.A}\n`));
  await box.merge(["a"]);
  const server = box.server();
  await box.push(server);
  expect(allRefs(server)).toContain("refs/tags/a/caf\udce9");
});

test("what only a change of content could mend is reported with its commit and path, and exclude drops it", async () => {
  const box = new Sandbox();
  const repo = box
    .repo("a", "A")
    .commit("B", { "d/.GIT/config": "x", ".gitmodules": ["120000", "x"] })
    .commit("C", { "d/.GIT/config": null, ".gitmodules": null });
  const twice = repo.rawTree([
    ["100644", "f", repo.blob("1")],
    ["100644", "f.c", repo.blob("1")],
    ["40000", "f", repo.tree({ g: "1" })],
  ]);
  expect(warnings(await box.merge(["a"]), "unrepairable")).toEqual([
    expect.stringContaining(`".gitmodules" in commit ${repo.ids.B}`),
    expect.stringContaining(`"d/.GIT" in commit ${repo.ids.B}`),
  ]);
  expect((await box.verify()).notCompared.join()).toContain("could not be repaired");
  expect((await box.merge([{ url: "a", exclude: ["d/.GIT", ".gitmodules"] }], { force: true })).warnings).toEqual([]);
  expect(fsck(box.out)).toBe("");
  repo.commit("D", {}, { tree: twice, ref: "twice" });
  expect(warnings(await box.merge(["a"], { force: true }), "unrepairable")).toContainEqual(
    expect.stringContaining(`"f" in commit ${repo.ids.D} is there twice`),
  );
});

test("SHA-256 sources give a SHA-256 output, with filters and updates too", async () => {
  const box = new Sandbox();
  const a = box.repo("a", "A@1 B@3", "sha256").tag("v1", "A");
  box.repo("b", "x@2 y@4", "sha256");
  await box.merge([`file://${a.path}`, { url: "b", exclude: ["y"] }]);
  a.commit("C", { c: "1" }, { message: `C\n\nAfter ${a.ids.B}\n` });
  await box.update();
  expect([git(box.out, "rev-parse", "--show-object-format"), timeline(box.out), fsck(box.out)]).toEqual([
    "sha256",
    "A x B C",
    "",
  ]);
  expect(show(box.out, "main")).toContain(`After ${box.image(a, "B")}`);
  await box.verify();
});

describe("sources that cannot be merged", () => {
  test.each([
    ["mixed formats", (box) => box.repo("a", "A", "sha256"), /SHA-1 \(ok\) and SHA-256 \(a\)/],
    [
      "a shallow clone",
      (box) => git(box.dir, "clone", "--depth=1", `file://${box.path("ok")}`, "a"),
      /^a: .*shallow.*--unshallow/,
    ],
    [
      "a partial clone",
      (box) =>
        git(
          box.dir,
          "clone",
          "--bare",
          "--filter=blob:none",
          "-u",
          "git -c uploadpack.allowFilter=true upload-pack",
          `file://${box.path("ok")}`,
          "a",
        ),
      /^a: .*missing.*without --filter/s,
    ],
    [
      "a missing blob",
      (box, a = box.repo("a", "A B")) => rmSync(a.objectPath(a.blob("A"))),
      /^a: .*missing.*git fsck/s,
    ],
    [
      "a missing tree",
      (box, a = box.repo("a", "A B")) => rmSync(a.objectPath(a.tree({ A: "A" }))),
      /^a: .*missing.*git fsck/s,
    ],
    ["a missing commit", (box, a = box.repo("a", "A B")) => rmSync(a.objectPath(a.ids.A)), /^a: .*missing.*git fsck/s],
    ["a broken ref", (box) => box.repo("a", "A").ref("bad", "nonsense"), /^a: .*refs\/heads\/bad/s],
    ["no such path", () => {}, /^a: .*does not exist/],
    ["a plain folder", (box) => box.write({ "a/file": "" }), /^a: .*not a git repository/],
    ["a cut stream", (box) => box.write({ a: "feature done\nblob\ndata 1\nx\n" }), /^a: .*fast-import stream/],
  ])("%s", async (_, make, message) => {
    const box = new Sandbox();
    box.repo("ok", "x y");
    make(box);
    const before = [...box.list(), "config.json"].sort();
    expect((await failure(box.merge({ repos: ["ok", "a"], output: "deep/er/out" }))).message).toMatch(message);
    expect(box.list()).toEqual(before);
  });

  test("a branch that does not exist", async () => {
    const box = new Sandbox();
    box.repo("a", "A dev=A");
    expect((await failure(box.merge([{ url: "a", branch: "master" }]))).message).toBe(
      'a: it has no branch "master". Set "branch" to one of: dev, main.',
    );
  });
});

test("an empty source is skipped, and a HEAD that is detached or names no branch gets a choice", async () => {
  const box = new Sandbox();
  box.repo("empty");
  const detached = box.repo("detached", "A@1 B@2 main=A other=B");
  write(detached.path, { HEAD: `${detached.ids.B}\n` });
  box.repo("unborn", "x@3 y@4 aaa=y master=x").ref("main", null);
  const report = await box.merge(["empty", "detached", "unborn"]);
  expect(timeline(box.out)).toBe("A x");
  expect(report.warnings.map(({ repo, code }) => `${repo} ${code}`)).toEqual([
    "empty empty",
    "detached head",
    "unborn head",
  ]);
  await box.verify();
});

test.each(["replace", "grafts"])("%s count only with applyReplaceRefs", async (kind) => {
  const box = new Sandbox();
  const a = box.repo("a", "Old A: B");
  if (kind === "replace") git(a.path, "replace", "--graft", a.ids.A, a.ids.Old);
  else write(a.path, { "info/grafts": `${a.ids.A} ${a.ids.Old}\n` });
  expect(warnings(await box.merge(["a"]), "replace-refs")).toHaveLength(1);
  expect(timeline(box.out)).toBe("A B");
  await box.merge([{ url: "a", applyReplaceRefs: true, exclude: ["B"] }], { force: true });
  expect([timeline(box.out), paths(box.out)]).toEqual(["Old A", ["a/A"]]);
  await box.verify();
});
