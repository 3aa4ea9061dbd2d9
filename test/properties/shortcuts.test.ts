import { expect, test } from "vitest";
import { hashObject } from "../../src/lib/git/format/object-id.js";
import { fsck, git } from "../helpers/git.js";
import { seeded } from "../helpers/random-graphs.js";
import { Sandbox } from "../helpers/sandbox.js";
import { Random } from "./random.js";

const { seed: first, numRuns } = seeded(1, 3);
/** These sort around each other, and the same name is a file at one time and a folder at another. */
const NAMES = ["a", "a.c", "a0", "po", "src", "\u00e4\udcff", "x".repeat(130)];
const MODES = ["100644", "100644", "100644", "100755", "120000", "160000"];
const RULES = [
  { exclude: ["po"] },
  { exclude: ["glob:*/a", "a/"] },
  { rename: { "po/": "lang/all/" }, stripBlobsBiggerThan: 1 },
  { rename: { "src/a/": "top/", "po/": "top/po/" }, stripBlobsBiggerThan: 1, stripOnlyIn: ["po/a"] },
  { subdirectory: "src" },
  { rename: { "regex:^src/(.*)\\.c$": "po/new/\\1", a0: "src/a/new" }, exclude: ["a"] },
  { stripBlobsBiggerThan: 1, stripKeepsTip: true, stripOnlyIn: ["!po"] },
  { stripBlobIds: [hashObject("sha1", "blob", Buffer.from("1"))], replaceText: ["2==>0"] },
  { rename: { "src/": "" }, exclude: ["glob:*a*"] },
  { rename: { "po/": "src/a/moved/" } },
  { followRenames: true },
  { include: ["src", "regex:\\.c$"] },
  { subdirectory: "src/a", exclude: ["po"] },
  { replaceText: ["1==>2"] },
  { replaceText: ["1==>one"], replaceTextOnlyIn: ["src"], exclude: ["po"] },
];

/** Hooks that change nothing, and rule a shortcut out. With the last, each run filters the whole fast-export stream. */
const WAYS = { shortcuts: {}, "only new commits": { filename() {} }, general: { blob() {} } };

test.each(Array.from({ length: numRuns }, (_, index) => first + index))(
  "seed %i: the filter's shortcuts give the hashes that its general way gives, run after run",
  async (seed) => {
    const [box, random] = [new Sandbox(), new Random(`shortcuts ${seed}`)];
    const a = box.repo("a");
    // A folder that has ever had a nonstandard mode is built anew.
    const modes = random.chance(0.5) ? MODES : [...MODES, "100664"];
    const commits = [];
    const files = new Map();
    const randomPath = () => Array.from({ length: random.pick([1, 2, 2, 3]) }, () => random.pick(NAMES)).join("/");
    const isWithin = (path, folder) => `${path}/`.startsWith(`${folder}/`);

    function change(before) {
      const path =
        before.length > 0 && random.chance(0.4)
          ? random.pick(before)[0]
          : random.pick(["", "", "po/", "src/", "src/a/"]) + randomPath();
      const others = before.filter(([other]) => !isWithin(other, path) && !isWithin(path, other));
      const [mode, copied] = [random.pick(modes), random.pick(NAMES)];
      if (random.chance(0.15)) return before.filter(([other]) => !isWithin(other, copied));
      if (random.chance(0.15))
        return [
          ...others,
          ...before.flatMap(([other, file]) =>
            other.startsWith(`${copied}/`) ? [[path + other.slice(copied.length), file]] : [],
          ),
        ];
      return [...others, [path, [mode, mode === "160000" ? "1".repeat(40) : random.pick(["0", "1", "2", "11", "22"])]]];
    }
    function commit(parents, ref, edit = random.chance(0.85) ? change : (same) => same) {
      const name = `c${commits.length}`;
      files.set(name, edit(files.get(random.pick(parents)) ?? []));
      a.commit(name, {}, { parents, ref, tree: a.tree(Object.fromEntries(files.get(name))) });
      commits.push(name);
      return name;
    }

    const rules = RULES[seed % RULES.length];
    const pruning = {
      pruneEmpty: random.pick(["auto", "auto", "always"]),
      pruneDegenerate: random.pick(["auto", "always"]),
    };
    box.config({
      bare: true,
      history: random.pick(["interleave", "merge"]),
      repos: [{ url: "a", ...rules, ...pruning }],
    });
    let tip = commit([], "main", () => [["src/a/kept.c", "1"]]);
    for (let round = 0; round < 3; round++) {
      for (let step = 0; step < 14; step++) {
        const other = random.pick(commits.slice(random.chance(0.7) ? -4 : 0));
        if (random.chance(0.3)) commit([other], `topic${commits.length}`);
        else if (random.chance(0.5) || other === tip) tip = commit([tip], "main");
        else tip = commit(random.shuffle([tip, other]), "main", random.chance(0.7) ? (same) => same : change);
      }
      a.tag(`v${round}`, random.pick(commits));
      // A new tag of a tree makes an update read the whole history.
      if (round === 0 || random.chance(0.3))
        a.tag(`tree${round}`, a.tree(Object.fromEntries(files.get(random.pick(commits)))), { type: "tree" });

      const results = [];
      for (const [output, hooks] of Object.entries(WAYS)) {
        const result = await box.update({ output: box.path(output), hooks }).then(
          ({ warnings, repos }) => [
            round === 0 && { warnings, bytes: repos[0].bytes },
            git(box.path(output), "for-each-ref", "refs/heads", "refs/tags"),
            box.commitMap("a", box.path(output)),
          ],
          (error) => (error.code === "filter" ? "two files clash" : Promise.reject(error)),
        );
        results.push(result);
      }
      expect(results[0]).toEqual(results[2]);
      expect(results[1]).toEqual(results[2]);
      if (results[2] === "two files clash") return;
    }
    expect(fsck(box.path("shortcuts"))).toBe("");
    await box.verify({ output: box.path("shortcuts") });
  },
);
