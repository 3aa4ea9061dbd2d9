import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { git, lines, paths, refNames } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";
import { paste } from "./paste.js";
import { analyze, everyPath, settle, text } from "./settle.js";

const KEY = ["-----BEGIN", "RSA PRIVATE KEY-----\nmade up\n"].join(" ");
const by = (who) => ({ author: `${who} 1 +0000`, committer: `${who} 1 +0000` });
const tagsOf = (dir) => lines(dir, "tag");

test("sources with nothing to decide get a plain answer, and no tables of files", async () => {
  const box = new Sandbox();
  box.repo("a", "A B topic=A tags/v1.0=A");
  box.repo("b", "x tags/v2.0=x");
  const printed = text(await analyze(box, ["a", "b"]));
  expect(printed).toMatch(/^Nothing needs a decision\.\n/);
  expect(printed).not.toContain("Largest files");
});

describe("files that look like secrets", () => {
  const SECRET = {
    ".env": "TOKEN=abc\n",
    "config/.env.production": "export DB='postgres://x'\n",
    "deploy/id_ed25519": KEY,
    "certs/server.pem": KEY,
    "config/master.key": "0123456789abcdef0123456789abcdef",
    ".npmrc": "//registry.example.com/:_authToken=abc\n",
    "release.jks": "\0\x01",
    "service-account.json": JSON.stringify({ private_key: KEY }),
    "glob:odd/.env": "A=b",
  };
  const HARMLESS = {
    ".env.example": "TOKEN=abc\n",
    "empty/.env": "# Fill in\nTOKEN=\nOTHER=${OTHER}\n",
    "certs/ca.pem": "-----BEGIN CERTIFICATE-----\n",
    "deploy/id_ed25519.pub": "ssh-ed25519 AAAA",
    "test/fixtures/server.key": KEY,
    "web/.npmrc": "package-lock=false\n//registry.example.com/:_authToken=${TOKEN}\n",
    "android/debug.keystore": "\0\x01",
    "slides.key": "PK\x03\x04",
    "link/.env": ["120000", "A=b"],
  };

  test("are found by name and content, in all of history, and the lines drop them", async () => {
    const box = new Sandbox();
    box
      .repo("a")
      .commit("A", { ...SECRET, ...HARMLESS, junk: "x" })
      .commit("B", { ".env": null });
    const decisions = await settle(box, { defaults: { exclude: ["junk"] }, repos: ["a"] });
    expect(decisions[0].rows.map(([, path]) => path)).toEqual(Object.keys(SECRET).sort());
    expect(JSON.stringify(decisions)).not.toContain("abc");
    expect(everyPath(box.out)).toEqual(
      Object.keys(HARMLESS)
        .map((path) => `a/${path}`)
        .sort(),
    );
  });

  test.each([{ include: ["src"] }, { subdirectory: "src" }, { exclude: ["glob:*.env"] }])(
    "are not raised where %j drops them",
    async (rules) => {
      const box = new Sandbox();
      box.repo("a").commit("A", { ".env": "A=b", "src/f": "x" });
      const { decisions, repos } = await analyze(box, [{ url: "a", ...rules }]);
      expect(decisions).toEqual([]);
      expect(repos[0].secretFiles).toEqual([{ name: ".env", what: "an environment file", isSample: false }]);
    },
  );

  test("need another history than subtree, which the lines set", async () => {
    const box = new Sandbox();
    box.repo("a").commit("A", { ".env": "A=b", f: "x" });
    await settle(box, { history: "subtree", repos: ["a"] });
    expect(paths(box.out)).toEqual(["a/f"]);
  });
});

describe("tag spellings", () => {
  const tagged = (box, name, tags, files = { f: name }) => {
    const repo = box.repo(name).commit("A", files);
    for (const tag of tags.split(" ")) repo.ref(`tags/${tag}`, "A");
    return repo;
  };

  test.each([
    ["most have a v", "v1.0 v1.1", "2.0", {}, "a/v1.0 a/v1.1 b/v2.0"],
    ["most have none", "v1.0 1.1", "2.0 latest", {}, "a/1.0 a/1.1 b/2.0 b/latest"],
    ["another tag must not get a v", "v1.0 v1.1 v1.2", "2.0 latest", {}, "a/1.0 a/1.1 a/1.2 b/2.0 b/latest"],
    ["only a repo that needs no change has other tags", "v1.0 v1.1 latest", "2.0", {}, "a/latest a/v1.0 a/v1.1 b/v2.0"],
    ["a version has both", "v1.0+(x) 1.0+(x) 1.1 1.2", "2.0", { tags: ["!1.2"] }, "a/1.0+(x) a/1.1 b/2.0"],
    ["the config has a template", "v1.0 1.1", "2.0", { tagName: "{name}@{tag}" }, "a@1.0 a@1.1 b/2.0"],
  ])("become one where %s", async (_, inA, inB, own, expected) => {
    const box = new Sandbox();
    tagged(box, "a", inA);
    tagged(box, "b", inB);
    await settle(box, { repos: [{ url: "a", ...own }, "b"] });
    expect(tagsOf(box.out).join(" ")).toBe(expected);
  });

  test("keep the v that Go requires, and two tags of a version at different commits are named", async () => {
    const box = new Sandbox();
    tagged(box, "a", "v1.0 0.1 0.2", { "go.mod": "module a\n" }).graph("B tags/1.0=B");
    const [{ advice }] = await settle(box, { repos: ["a"] });
    expect(advice).toContain("1.0 of a, where they point at different commits");
    expect(tagsOf(box.out)).toEqual(["a/v0.1", "a/v0.2", "a/v1.0"]);
  });
});

describe("people", () => {
  const authors = (dir) => [...new Set(lines(dir, "log", "--format=%an <%ae>"))].sort();
  const authored = (box, name, people, files = {}) => {
    const repo = box.repo(name);
    for (const [index, who] of people.entries()) repo.commit(`${name}${index}`, { f: who, ...files }, by(who));
  };

  test("get one name across the repos, and those who only share a first name stay apart", async () => {
    const box = new Sandbox();
    authored(box, "a", ["Ada Byron <ada@x>", "Ada Byron <ada@x>", "Sam <sam@x>", "Bo Li <bo@x>", "Bo Li <bo@y>"]);
    authored(box, "b", ['ada "B" <ADA@x>', " <ada@x>", "ada byron <home@y>", "Sam <sam@y>"]);
    const [{ rows }] = await settle(box, { repos: ["a", "b"] });
    expect(rows).toHaveLength(1);
    expect(authors(box.out)).toEqual([
      "Ada Byron <ada@x>",
      "Bo Li <bo@x>",
      "Bo Li <bo@y>",
      "Sam <sam@x>",
      "Sam <sam@y>",
    ]);
  });

  test("get the name that a repo's own .mailmap gives, which is enough if that is hoisted", async () => {
    const box = new Sandbox();
    authored(box, "a", ["ada <a@x>", "ada <a@x>", "al <a@y>"], {
      ".mailmap": "Ada L <a@z> <a@x>\nAda L <a@z> <a@y>\n",
    });
    expect((await analyze(box, { hoist: ["mailmap"], repos: ["a"] })).decisions).toEqual([]);
    await settle(box, { repos: ["a"] });
    expect(authors(box.out)).toEqual(["Ada L <a@z>"]);
  });

  test("a mailmap's lines can move from the config into a file between updates", async () => {
    const box = new Sandbox();
    authored(box, "a", ["ada <a@x>"]);
    const mailmap = ["Ada <a@x>", "Bo <b@x>"];
    await box.merge([{ url: "a", mailmap }]);
    box.write({ people: `${mailmap.join("\n")}\n` });
    box.config([{ url: "a", mailmap: "people" }]);
    expect((await box.verify()).commits).toBe(1);
  });

  test("a long config is left out whole without --verbose", async () => {
    const box = new Sandbox();
    authored(
      box,
      "a",
      Array.from({ length: 30 }, (_, index) => `name${index} <a@x>`),
    );
    const printed = text(await analyze(box, ["a"]));
    expect(printed).toContain("The config for this has 32 lines");
    expect(printed).not.toContain("<a@x>");
  });
});

test("branches of one name become one, apart from those of bots, of a few repos' versions, and those in the way", async () => {
  const box = new Sandbox();
  const common = "develop=A {x,y}(1)=A !wip=A dependabot/npm/x=A gh-pages=A 1.x=A a=A";
  for (const name of ["a", "b"]) box.repo(name, `A ${common} release/2.0=A`);
  box.repo("c", "A release/2.0=A");
  box.repo("d", "A");
  await settle(box, { repos: ["a", "b", "c", "d"] });
  const shared = refNames(box.out).filter((ref) => !/^refs\/heads\/[a-d]\//.test(ref));
  expect(shared.map((ref) => ref.slice("refs/heads/".length))).toEqual([
    "!wip",
    "develop",
    "main",
    "release/2.0",
    "{x,y}(1)",
  ]);
  expect(git(box.out, "ls-tree", "--name-only", "develop")).toContain("a\nb");
});

test("the lines that decline a suggestion settle it too", async () => {
  const box = new Sandbox();
  for (const name of ["a", "b"])
    box
      .repo(name)
      .commit("A", {}, by(`${name} <a@x>`))
      .ref("develop", "A");
  expect((await analyze(box, ["a", "b"])).decisions.map(({ code }) => code)).toEqual(["people", "common-branches"]);
  const declined = { sharedBranches: [], defaults: { mailmap: false }, repos: ["a", "b"] };
  expect((await analyze(box, declined)).decisions).toEqual([]);
});

test("odd names are escaped in the terminal and on the page, and the printed lines still work", async () => {
  const box = new Sandbox();
  const odd = '\x1b[2J\u009b\u202e\udcff&"';
  box
    .repo("a")
    .commit("A", { [`<b>${odd}/.env`]: "A=b", f: "x" }, by("Ada <a@x>"))
    .commit("B", { f: "y" }, by(`${odd}x <a@x>`));
  const config = { repos: ["a"] };
  const { stdout } = await box.cli(["analyze", box.config(config), "--report", "a.html"]);
  const page = readFileSync(box.path("a.html"), "utf8");
  for (const shown of [stdout, page]) expect(shown).not.toMatch(/[\x1b\u009b\u202e\ufffd]/);
  expect(page).not.toContain("<b>");
  expect(page).toContain("<pre>// In the repo &#34;a&#34;:\n");
  await box.merge(paste(config, stdout));
  expect(everyPath(box.out)).toEqual(["a/f"]);
  expect(new Set(lines(box.out, "log", "--format=%an")).size).toBe(1);
});
