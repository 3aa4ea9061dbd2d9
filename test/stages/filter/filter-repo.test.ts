import { createHash } from "node:crypto";
import { describe, expect, test } from "vitest";
import { git, gitBytes, installed, lines, showAll, subjects } from "../../helpers/git.js";
import { person } from "../../helpers/repo.js";
import { Sandbox } from "../../helpers/sandbox.js";

function source(box) {
  const repo = box.repo("a");
  const old = `Old Name <old@example.com> ${person().split("> ")[1]}`;
  repo
    .commit(
      "A",
      { "src/a.py": "token = hunter2/&\\\n", "docs/a.md": "Key: abc\r\n", "bin.dat": "\0hunter2", README: "r" },
      { author: old },
    )
    .tag("v1", "A", { tagger: old, message: "hunter2\n" });
  repo.commit("Empty").commit("Docs", { "docs/b.md": "b" }).commit("EmptyAfterDocs").tag("v2", "Docs");
  repo
    .commit("SideDocs", { "docs/side.md": "s" })
    .commit("B", { "src/b.py": "b hunter2", big: "small" }, { parents: ["EmptyAfterDocs"] })
    .commit("M1", {}, { parents: ["B", "SideDocs"] });
  repo
    .commit("SideSrc", { "src/deep/c.py": "c" })
    .commit("Docs2", { "docs/c.md": "c", big: "x".repeat(3000) }, { parents: ["M1"] })
    .commit("M2", {}, { parents: ["Docs2", "SideSrc"] });
  repo.commit("NoFF", { "src/d.py": "d" }).commit("M3", {}, { parents: ["M2", "NoFF"] });
  repo.commit("Root", { "docs/root.md": "r" }, { parents: [] }).commit("M4", {}, { parents: ["M3", "Root"] });
  repo.commit("Open", { "docs/open.md": "o" }, { ref: "open" });
  return repo.commit(
    "Last",
    { "src/b.py": null },
    { parents: ["M4"], message: "caf\udce9 hunter2\n", headers: "encoding ISO-8859-1\n" },
  );
}

const EMPTY_TREE = "4b825dc642cb6eb9a060e54bf8d69288fbee4904";

/** Each ref with a digest of its whole history: trees, people, messages and graph. */
function describeRefs(dir, folder) {
  const rows = lines(dir, "log", "--branches", "--tags", "--topo-order", "--reverse", "--format=%H %T %P").map((row) =>
    row.trim().split(" "),
  );
  const commits = showAll(
    dir,
    rows.map(([id]) => id),
  );
  // A comparison with the empty tree lists every file, and one process can make them all.
  const pairs = rows.map(([, tree]) => `${EMPTY_TREE} ${tree}\n`).join("");
  const listings = `${gitBytes(dir, ["diff-tree", "--stdin", "-r"], pairs)}`
    .split(new RegExp(`^${EMPTY_TREE} .*\n`, "m"))
    .slice(1);
  const digests = {};
  for (const [at, [id, , ...parents]] of rows.entries()) {
    const content = [
      listings[at].replaceAll(`\t${folder}`, "\t"),
      commits[at].replace(/^(tree|parent) .*\n/gm, ""),
      parents.map((parent) => digests[parent]),
    ];
    digests[id] = createHash("sha1").update(JSON.stringify(content)).digest("hex");
  }
  const format = "--format=%(refname)|%(objectname)|%(*objectname)|%(tagger) %(subject)";
  return lines(dir, "for-each-ref", format, "refs/heads", "refs/tags").map((row) => {
    const [ref, id, tagged, text] = row.split("|");
    return { ref, text, subjects: subjects(dir, ref), digest: digests[tagged || id] };
  });
}

const FILES = {
  paths: "# kept\nsrc/\nglob:*b.md\nregex:^READ\n\nregex:^src/(\\w+)\\.py$==>lib/\\1.py\nREADME==>README.md\n",
  expressions: "hunter2/&\\==>$1$&\\1\nhunter2\nregex:(?im)^(?P<k>key): (\\w+)==>\\g<k>=\\2\\2\nglob:tok?n==>t\n",
  mailmap: "New Name <new@example.com> Old Name <old@example.com>\nLady Ada <ada@example.com>\n",
};

const SRC = [{ include: ["src"] }, "--path src"];
const withSrc = (keys, flags) => [{ ...SRC[0], ...keys }, `${SRC[1]} ${flags}`];

describe.skipIf(!installed("git-filter-repo", "--version"))("the same as git-filter-repo", () => {
  test.each([
    SRC,
    [{ include: ["glob:*.py", "regex:^docs/[ab]"] }, "--path-glob *.py --path-regex ^docs/[ab]"],
    [{ exclude: ["src/", "big"] }, "--invert-paths --path src/ --path big"],
    [{ subdirectory: "docs" }, "--subdirectory-filter docs"],
    [
      { rename: { "src/": "lib/x/", README: "docs/README" } },
      "--path-rename src/:lib/x/ --path-rename README:docs/README",
    ],
    [{ pathsFile: "paths" }, "--paths-from-file ../paths"],
    [{ replaceText: "expressions" }, "--replace-text ../expressions"],
    [{ replaceMessage: "expressions" }, "--replace-message ../expressions"],
    [{ stripBlobsBiggerThan: "2K" }, "--strip-blobs-bigger-than 2K"],
    [{ stripBlobIds: "ids" }, "--strip-blobs-with-ids ../ids"],
    [{ mailmap: "mailmap" }, "--mailmap ../mailmap"],
    [{ reencode: true, tagRename: "v:r-" }, "--tag-rename v:r-"],
    withSrc({ pruneEmpty: "never" }, "--prune-empty never"),
    withSrc({ pruneEmpty: "always" }, "--prune-empty always"),
    withSrc({ pruneDegenerate: "never" }, "--prune-degenerate never"),
    withSrc({ pruneDegenerate: "always" }, "--prune-degenerate always"),
    withSrc({ noFastForward: true }, "--no-ff"),
  ])("%j", async (keys, flags) => {
    const box = new Sandbox();
    const repo = source(box);
    box.write({ ...FILES, ids: `${repo.blob("b")}\n` });
    git(box.dir, "clone", "--bare", "--no-local", "a", "peer");
    git(
      box.path("peer"),
      "filter-repo",
      "--force",
      ...flags.split(" "),
      ...(keys.reencode ? [] : ["--preserve-commit-encoding"]),
    );
    await box.merge({
      bare: true,
      defaults: { tagName: "{tag}", branchName: "{branch}" },
      repos: [{ url: "a", ...keys }],
    });
    expect(describeRefs(box.out, "a/")).toEqual(describeRefs(box.path("peer"), ""));
  });
});
