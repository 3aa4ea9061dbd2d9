import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { Git } from "../../../src/lib/git/run/git.js";
import { Processes } from "../../../src/lib/git/run/processes.js";
import { measureBlobs } from "../../../src/lib/survey/measure-blobs.js";
import { surveyTrees } from "../../../src/lib/survey/survey-trees.js";
import { gitBytes } from "../../helpers/git.js";
import { seeded } from "../../helpers/random-graphs.js";
import { failure, Sandbox } from "../../helpers/sandbox.js";

/** Surveys the trees as a line of commits, oldest first. */
async function survey(repo, trees) {
  const processes = new Processes();
  onTestFinished(() => processes.stop());
  const commits = new Map(trees.map((tree, at) => [`${at}`, { tree, parents: [`${at - 1}`] }]));
  const git = new Git(repo.path, processes, repo.format);
  const found = await surveyTrees(git, commits, [], () => {});
  return { ...found, blobs: await measureBlobs(git, found) };
}

// Few names and contents, so that trees share entries, recur at other depths, and have a name twice.
const entry = fc.record({
  name: fc.constantFrom("a", "a.c", "a0", "ab", "b", ".gitmodules", "z\nz"),
  mode: fc.oneof(
    { weight: 20, arbitrary: fc.constantFrom("100644", "100755", "40000", "40000", "120000", "160000") },
    fc.constantFrom("040000", "100664"),
  ),
  pick: fc.nat(3),
});

const edit = fc.record({
  set: fc.array(entry, { maxLength: 3 }),
  drop: fc.nat(12),
  upset: fc.oneof({ weight: 20, arbitrary: fc.constant("") }, fc.constantFrom("reverse", "repeat")),
});

const sortKey = ([mode, name]) => (/^0?40000/.test(mode) ? `${name}/` : name);

test.each(["sha1", "sha256"])(
  "a survey of random %s trees finds what git lists, and what is irregular",
  async (format) => {
    const repo = new Sandbox().repo("a", undefined, format);
    const property = fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 12, size: "max" }), async (edits) => {
      const trees = [repo.tree({ leaf: "1" })];
      const [suspects, gitmodules] = [new Set(), new Map()];
      const entries = new Map();
      for (const { set, drop, upset } of edits) {
        entries.delete([...entries.keys()][drop]);
        for (const { name, mode, pick } of set)
          entries.set(name, [
            mode,
            name,
            /^0?40000/.test(mode) ? (trees.at(-1 - pick) ?? trees[0]) : repo.blob(`${pick}`),
          ]);
        const sorted = [...entries.values()].sort((a, b) => (sortKey(a) < sortKey(b) ? -1 : 1));
        if (sorted.length === 0) continue;
        const written = { "": sorted, reverse: sorted.toReversed(), repeat: [sorted[0], ...sorted] }[upset];
        const id = repo.rawTree(written);
        trees.push(id);
        const isOdd = ([mode, , child]) => ["040000", "100664"].includes(mode) || suspects.has(child);
        if (id !== repo.rawTree(sorted) || sorted.some(isOdd)) suspects.add(id);
        const [mode, , blob] = entries.get(".gitmodules") ?? [];
        if (mode?.startsWith("100")) gitmodules.set(id, blob);
      }

      // Every other tree is reached only as a subfolder, if at all.
      const roots = trees.filter((_, at) => (trees.length - at) % 2 === 1);
      const found = await survey(repo, roots);
      const listed = `${gitBytes(repo.path, ["rev-list", "--objects", "--no-object-names", ...roots])}`
        .trim()
        .split("\n");
      const ids = (objects) => objects.map(({ id }) => id).sort();
      expect(ids(found.objects)).toEqual(listed.sort());
      expect(ids(found.irregularTrees)).toEqual(listed.filter((id) => suspects.has(id)));
      expect(found.gitmodules).toEqual(new Map([...gitmodules].filter(([id]) => roots.includes(id))));
      expect(new Set(found.blobs.map(({ size }) => size))).toEqual(new Set(found.blobs.length > 0 ? [1] : []));
    });
    await fc.assert(property, seeded(3, 60));
  },
);

test.each([
  ["cut short", (repo) => repo.object("tree", "100644 a\0short"), /cannot be parsed/],
  ["with a mode that is no number", (repo) => repo.rawTree([["10x644", "a", repo.blob("")]]), /cannot be parsed/],
  ["with an empty name", (repo) => repo.rawTree([["100644", "", repo.blob("")]]), /cannot be parsed/],
  ["with a blob for a folder", (repo) => repo.rawTree([["40000", "a", repo.blob("")]]), /as a tree, but is a blob/],
  [
    "with a tree for a file",
    (repo) => repo.rawTree([["100644", "a", repo.tree({ f: "" })]]),
    /as a file, but is a tree/,
  ],
  [
    "with a root for a file",
    (repo) => repo.rawTree([["100644", "a", repo.tree({ a: "good" })]]),
    /both as a tree and as a file/,
  ],
])("a tree %s is refused as damaged", async (_, make, message) => {
  const repo = new Sandbox().repo("a");
  const error = await failure(survey(repo, [make(repo), repo.tree({ a: "good" })]));
  expect(error).toMatchObject({ code: "source", message: expect.stringMatching(message) });
});
