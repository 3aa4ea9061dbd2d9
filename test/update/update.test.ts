import { cpSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import {
  allRefs,
  commitFiles,
  fsck,
  git,
  lines,
  paths,
  refNames,
  show,
  subjects,
  timeline,
  write,
} from "../helpers/git.js";
import { failure, Sandbox, warnings } from "../helpers/sandbox.js";
import { serveHttp } from "../helpers/servers.js";

const SHAPES = ["interleave", "linear", "merge", "subtree"];
const TEXT = "1\n2\n3\n4\n5\n6\n7\n";

async function merged(config = {}) {
  const box = new Sandbox();
  const a = box.repo("a").commit("A", { f: TEXT }, { hour: 1 });
  const b = box.repo("b", "x@2");
  box.config({ repos: ["a", "b"], ...config });
  expect((await box.update()).status).toBe("merged");
  return { box, a, b };
}

test("new commits are appended and interleaved, refs follow, and earlier hashes still resolve", async () => {
  const { box, a, b } = await merged();
  const before = allRefs(box.out);
  expect((await box.update()).status).toBe("unchanged");
  expect(allRefs(box.out)).toBe(before);

  a.graph("S@3:A B@4:A")
    .commit("C", { c: "1" }, { hour: 6, message: `C\n\nAfter ${a.ids.A} and ${b.ids.x}\n` })
    .ref("open", "S")
    .tag("v2", "C");
  b.graph("y@0 z@5");
  expect(await box.update()).toMatchObject({ status: "updated", commits: 5, tags: 1 });
  expect([timeline(box.out), subjects(box.out, "a/open")]).toEqual(["A x y B z C", "A S"]);
  expect(show(box.out, "main")).toContain(`After ${box.image(a, "A")} and ${box.image(b, "x")}`);
  expect([git(box.out, "status", "--porcelain"), fsck(box.out), existsSync(`${box.out}/a/c`)]).toEqual(["", "", true]);
  await box.verify();
});

test.each(SHAPES)("%s: three cut-offs, from fresh clones, with people's commits between", async (history) => {
  const { box, a, b } = await merged({ history });
  const server = box.server();
  await box.push(server);
  for (const round of [1, 2, 3]) {
    const people = box.clone(server, `people${round}`);
    const text = readFileSync(`${people}/a/f`, "utf8");
    const theirs = commitFiles(
      people,
      `P${round}`,
      round === 2 ? { "a/f": text.replace("1", "one") } : { [`root${round}`]: "r" },
    );
    git(people, "push");
    a.commit(`B${round}`, { f: `${TEXT}${round}\n` })
      .graph(`S${round} open=S${round} main=B${round}`)
      .tag(`v${round}`, `B${round}`);
    b.graph(`y${round}`);

    const output = box.clone(server, `ci${round}`);
    await box.update({ output });
    await box.push("origin", { output });
    await box.verify({ output: box.clone(server, `check${round}`) });
    expect(lines(server, "rev-list", "--first-parent", "main")).toContain(theirs);
    expect(show(server, "main:a/f")).toBe(`${round > 1 ? TEXT.replace("1", "one") : TEXT}${round}\n`);
  }
  expect(paths(server)).toEqual(["a/S1", "a/S2", "a/f", "b/x", "b/y1", "b/y2", "b/y3", "root1", "root3"]);
});

test.each(SHAPES)("%s: a conflict moves one ref, and once it is merged the next update carries on", async (history) => {
  const { box, a, b } = await merged({ history });
  commitFiles(box.out, "Ours", { "a/f": TEXT.replace("4", "ours") });
  a.commit("B", { f: TEXT.replace("4", "theirs") });
  b.graph("y");
  const before = allRefs(box.out);
  const { exitCode, stdout, stderr } = await box.cli(["config.json", "--update", "--json"]);
  expect([exitCode, JSON.parse(stdout).error.conflicts]).toEqual([
    3,
    [{ repo: "a", branch: "merge-repos/a", files: ["a/f"] }],
  ]);
  expect(stderr).toContain("git merge merge-repos/a");
  expect(allRefs(box.out).replace(/.*heads\/merge-repos\/a\n/, "")).toBe(before);

  expect(() => git(box.out, "merge", "merge-repos/a")).toThrow();
  commitFiles(box.out, "Resolved", { "a/f": TEXT.replace("4", "both") });
  a.graph("C");
  await box.update();
  expect([show(box.out, "main:a/f"), paths(box.out)]).toEqual([
    TEXT.replace("4", "both"),
    ["a/C", "a/f", "b/x", "b/y"],
  ]);
  expect(
    subjects(box.out, "main")
      .split(" ")
      .filter((subject) => subject === "B"),
  ).toHaveLength(1);
  expect(refNames(box.out)).toEqual(["refs/heads/main"]);
  await box.verify();
});

test("a fast-forward onto an imported branch keeps its images, and a pull that flips the parents steps not back", async () => {
  const { box, a } = await merged();
  a.graph("S T topic=T main=A");
  await box.update();
  const image = box.image(a, "T");
  a.graph("U:T");
  await box.update();
  expect([timeline(box.out), box.image(a, "T"), git(box.out, "rev-parse", "main~^2")]).toEqual([
    "A x Merge a U",
    image,
    image,
  ]);
  a.graph("L:A M:L,U");
  await box.update();
  expect([timeline(box.out), subjects(box.out, "main^2")]).toEqual(["A x Merge a U M", "A L"]);
  await box.verify();
});

test.each(SHAPES)(
  "%s: new sources join someone's repository by one merge, and a dropped one keeps its folder",
  async (history) => {
    const box = new Sandbox();
    git(box.dir, "init", "-b", "main", box.out);
    const theirs = commitFiles(box.out, "Theirs", { README: "r", "taken/f": "1" });
    for (const [name, graph] of Object.entries({ a: "A@1 B@3", b: "x@2", c: "p@0" })) box.repo(name, graph);
    box.config({ history, repos: ["a", { url: "b", dir: "taken" }] });
    expect((await failure(box.update())).message).toMatch(/^b: its folder "taken" is already taken/);

    box.config({ history, repos: ["a", "b"] });
    await box.update();
    expect(git(box.out, "rev-parse", "main^1")).toBe(theirs);
    if (history === "interleave") expect(timeline(box.out, "main^2")).toBe("A x B");
    box.config({ history, repos: ["c", "a"] });
    expect(warnings(await box.update(), "dropped")).toHaveLength(1);
    expect([timeline(box.out), paths(box.out)]).toEqual([
      "Theirs Merge a, b Merge c",
      ["README", "a/A", "a/B", "b/x", "c/p", "taken/f"],
    ]);
    await box.verify();
  },
);

function newerFormat({ out }) {
  git(out, "checkout", "refs/merge-repos/state");
  git(out, "update-ref", "refs/merge-repos/state", commitFiles(out, "Future", { "state.json": '{"format":2}' }));
  git(out, "checkout", "main");
}

test.each([
  ["uncommitted changes", (box) => write(box.out, { "b/x": "edited" }), /uncommitted changes \(b\/x\)/],
  ["an untracked file in the way", (box) => write(box.out, { "a/B": "mine" }), /in the way.*a\/B/s],
  [
    "an ignored file in the way",
    (box) => write(box.out, { "a/B": "mine", ".git/info/exclude": "B" }),
    /in the way.*a\/B/s,
  ],
  ["a force-pushed source", (_, a) => a.graph("Z:"), /^a: its main was force-pushed/],
  ["a new filter", (box) => box.config([{ url: "a", exclude: ["f"] }, "b"]), /^a: the config changes "exclude"/],
  ["another folder", (box) => box.config([{ url: "a", dir: "z" }, "b"]), /^a: the config changes "dir"/],
  ["another shape", (box) => box.config({ repos: ["a", "b"], history: "linear" }), /another "history"/],
  ["a rewritten output", (box) => git(box.out, "reset", "--hard", "main~"), /where the last run left it/],
  ["a newer format", newerFormat, /newer format 2.*Upgrade/],
])("%s is refused, and nothing changes", async (_, spoil, message) => {
  const { box, a } = await merged();
  a.graph("B");
  spoil(box, a);
  const snapshot = () => [allRefs(box.out), git(box.out, "status", "--porcelain")];
  const before = snapshot();
  expect(await failure(box.update())).toMatchObject({ code: "refused", message: expect.stringMatching(message) });
  expect(snapshot()).toEqual(before);
});

test("a force-pushed branch follows unless people committed to it; moved tags and deleted refs are only reported", async () => {
  const { box, a } = await merged();
  a.graph("S:A free=S held=S gone=S tags/v1=A main=A");
  await box.update();
  git(box.out, "checkout", "a/held");
  commitFiles(box.out, "Ours", { ours: "1" });
  git(box.out, "checkout", "a/free");
  a.graph("T:A free=T held=T tags/v1=T main=A").ref("gone", null);
  const report = await box.update();
  expect(["a/free", "a/held", "a/gone", "a/v1"].map((ref) => subjects(box.out, ref))).toEqual([
    "A T",
    "A S Ours",
    "A S",
    "A",
  ]);
  expect(report.warnings.map(({ code }) => code)).toEqual(["branch-held", "tag-moved", "ref-gone"]);
  expect(readdirSync(`${box.out}/a`)).toEqual(["T", "f"]);
  await box.verify();
});

test("a branch that people deleted stays deleted, until its commits are needed", async () => {
  const { box, a } = await merged();
  a.graph("S:A topic=S main=A");
  await box.update();
  git(box.out, "branch", "-D", "a/topic");
  git(box.out, "gc", "--prune=now");
  expect((await box.update()).status).toBe("unchanged");
  a.graph("B:A M:B,S");
  await box.update();
  expect([subjects(box.out, "main^2"), refNames(box.out)]).toEqual(["A S", ["refs/heads/main"]]);
  await box.verify();
});

test("a shared branch keeps people's commits when a source joins it, and a dropped source's folder", async () => {
  const { box, a, b } = await merged({ sharedBranches: ["dev"] });
  a.graph("D dev=D main=A");
  await box.update();
  git(box.out, "checkout", "dev");
  const ours = commitFiles(box.out, "Ours", { ours: "1" });
  b.graph("d dev=d main=x");
  expect([warnings(await box.update(), "branch-held").length, git(box.out, "rev-parse", "dev")]).toEqual([1, ours]);

  git(box.out, "branch", "-m", "dev", "ours");
  await box.update();
  a.graph("E:D dev=E main=A");
  box.config({ repos: ["a"], sharedBranches: ["dev"] });
  await box.update();
  expect(paths(box.out, "dev")).toEqual(["a/D", "a/E", "a/f", "b/d", "b/x"]);
});

test("people's edit of the root .gitmodules stays, and a hoisted file is no conflict", async () => {
  const box = new Sandbox();
  const a = box
    .repo("a")
    .commit("A", { ".gitmodules": '[submodule "s"]\npath=s\nurl=https://old/s\n', CODEOWNERS: "* @a\n" });
  const root = box.repo("root").commit("R", { CODEOWNERS: "* @old\n" });
  await box.merge({ repos: ["a", { url: "root", dir: "." }], hoist: ["codeowners"] });
  commitFiles(box.out, "Ours", { ".gitmodules": `${show(box.out, "main:.gitmodules").replace("old", "new")}` });
  a.graph("B");
  root.commit("S", { CODEOWNERS: "* @new\n" });
  await box.update();
  expect(show(box.out, "main:.gitmodules")).toContain("https://new/s");
  expect(show(box.out, "main:CODEOWNERS")).toMatch(/\* @new\n.*\/a\/ @a/s);
});

test("a source may rename its default branch", async () => {
  const { box, a } = await merged();
  a.graph("B@5");
  git(a.path, "branch", "-m", "main", "trunk");
  await box.update();
  expect([timeline(box.out), refNames(box.out)]).toEqual(["A x B", ["refs/heads/main"]]);
});

test("a dry run shows what is new and changes nothing", async () => {
  const { box, a } = await merged();
  a.graph("B C");
  const before = allRefs(box.out);
  const report = await box.update({ dryRun: true });
  expect(report).toMatchObject({
    dryRun: true,
    status: "updated",
    commits: 2,
    timeline: { first: [{ subject: "B" }, { subject: "C" }] },
  });
  expect([allRefs(box.out), fsck(box.out)]).toEqual([before, ""]);
  expect((await box.update()).head).toBe(report.head);
});

test("killed at each git command that touches the output, it is as before or as after, and the next run works", async () => {
  const { box, a } = await merged();
  a.graph("B S topic=S main=B").tag("v2", "B");
  const before = allRefs(box.out);
  cpSync(box.out, box.path("pristine"), { recursive: true });
  await box.update();
  const after = allRefs(box.out);

  const outcomes = [];
  for (const [index, moment] of [
    "pack-objects*--revs",
    "read-tree*--dry-run",
    "pack-refs",
    "read-tree -m -u --no-recurse-submodules [0-9a-f]",
  ].entries()) {
    const output = box.path(`copy${index}`);
    cpSync(box.path("pristine"), output, { recursive: true });
    const lock =
      moment === "pack-refs"
        ? "packed-refs.lock"
        : moment.startsWith("read-tree")
          ? "index.lock"
          : "objects/pack/tmp_pack_x";
    const env = box.wrapGit(
      `case "$*" in *${moment.replaceAll(" ", "\\ ")}*) touch "${output}/.git/${lock}"; kill -9 $PPID; exit 1;; esac`,
    );
    expect((await box.cli(["config.json", "--update", "--output", output], { env })).signal).toBe("SIGKILL");
    outcomes.push([before, after].indexOf(allRefs(output)));
    await box.update({ output });
    expect([allRefs(output), git(output, "status", "--porcelain"), box.commitMap("a", output)[a.ids.S]]).toEqual([
      after,
      "",
      box.image(a, "S"),
    ]);
  }
  expect(outcomes).toEqual([0, 0, 0, 1]);
  expect(box.list().filter((name) => name.startsWith("."))).toEqual([]);
});

test("with cacheDir, a run fetches only what is new", async () => {
  const box = new Sandbox();
  const a = box.repo("a", "A B gone=A");
  const { url } = await serveHttp(box.dir);
  box.config({ repos: [`${url}/a`], cacheDir: "cache" });
  await box.update();
  const [clone] = readdirSync(box.path("cache"));
  const count = () =>
    git(box.path("cache", clone), "count-objects", "-v")
      .match(/(?<=^(count|in-pack): )\d+/gm)
      .map(Number);
  expect(count()).toEqual([0, 6]);
  a.graph("C").ref("gone", null);
  expect(warnings(await box.update(), "ref-gone")).toHaveLength(1);
  expect([count(), timeline(box.out)]).toEqual([[3, 6], "A B C"]);
});
