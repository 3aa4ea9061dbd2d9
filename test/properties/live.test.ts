import { expect, test } from "vitest";
import { git, lines, show } from "../helpers/git.js";
import { seeded } from "../helpers/random-graphs.js";
import { Sandbox, shapes } from "../helpers/sandbox.js";
import { land, pushCommit, serverOf, verifyServer } from "../commands/sync/served.js";
import { Random } from "./random.js";

// A source commits, rewrites its default branch and gets other rules, while people commit to its folder. They change
// different lines, so there is never a conflict, and the right files follow from the source's tip and people's edits.

const RULES = [
  [{}, (path) => path],
  [{ exclude: ["junk"] }, (path) => (path.startsWith("junk/") ? undefined : path)],
  [{ rename: { "junk/": "kept/" } }, (path) => path.replace("junk/", "kept/")],
  [{ include: ["f", "src"] }, (path) => (path === "f" || path.startsWith("src/") ? path : undefined)],
  [{ exclude: ["src"], stripBlobsBiggerThan: "1K" }, (path) => (path.startsWith("src/") ? undefined : path)],
];
const text = (ours, theirs) => `${ours}\n1\n2\n3\n4\n5\n${theirs}\n`;
// In each of these games, dropped commits come back: after a squash, under other rules, and before a second rewrite.
const HARD_SEEDS = [4, 6, 23];
const { seed: first, numRuns } = seeded(1, 1);
const seeds =
  process.env.SEED || process.env.RUNS ? Array.from({ length: numRuns }, (_, index) => first + index) : HARD_SEEDS;

test.each(shapes("interleave").flatMap((history) => seeds.map((seed) => [history, seed])))(
  "rewrites and new rules leave the source's files and people's: %s, seed %i",
  async (history, seed) => {
    const random = new Random(seed);
    const box = new Sandbox();
    const a = box.repo("a").commit("c0", { f: text("", "") });
    const b = box.repo("b", "x");
    const [names, dropped] = [["c0"], []];
    const ours = new Map();
    let [tip, rules, ourLine, flags] = ["c0", RULES[0], "", {}];
    const landing = random.pick([undefined, undefined, "merge", "squash"]);
    const commit = (parents, ref = "main") => {
      const name = `c${names.length}`;
      const change = random.pick([{ f: text("", name) }, { [`junk/${name}`]: name }, { [`src/${name}`]: name }]);
      a.commit(name, change, { parents, ref });
      names.push(name);
      return name;
    };
    const actions = [
      () => (tip = commit([tip])),
      () => (tip = commit([tip])),
      () => (tip = commit([...new Set([tip, random.pick(names)])])),
      () => (tip = commit([...new Set([tip, ...dropped.splice(0, 1)])])),
      () => commit([random.pick(names)], `topic${names.length}`),
      () => a.ref(`tags/v${names.length}-${ours.size}`, tip),
      () => b.graph(`x${names.length}-${random.pick([1, 2, 3, 4, 5])}`),
      () => (dropped.push(tip), a.ref("main", (tip = random.pick(names))), (flags.acceptRewrite = ["a"])),
      () => (dropped.push(tip), (tip = commit([random.pick(names)])), (flags.acceptRewrite = ["a"])),
      () => history !== "subtree" && ((rules = random.pick(RULES)), (flags.acceptRules = ["a"])),
      () => pushCommit(box, "Ours", { [`a/ours${ours.set(`ours${ours.size}`, "1").size - 1}`]: "1" }),
      () => {
        const theirs = show(serverOf(box), "main:a/f").split("\n")[6];
        pushCommit(box, "Ours", { "a/f": text((ourLine += "+"), theirs) });
      },
    ];
    box.config({ history, repos: ["a", "b"] });
    await box.sync(box.server());

    for (let night = 0; night < Number(process.env.NIGHTS ?? 8); night++) {
      for (let count = 0; count < 3; count++) random.pick(actions)();
      box.config({ history, repos: [{ url: "a", ...rules[0] }, "b"] });
      const { pullRequest } = await box.sync(serverOf(box), { ...flags, branch: landing && "sync" });
      if (pullRequest?.needed) land(box, landing);
      flags = {};

      const files = Object.keys(a.files[tip]).flatMap((path) => rules[1](path) ?? []);
      expect(lines(serverOf(box), "ls-tree", "-r", "--name-only", "main:a")).toEqual([...files, ...ours.keys()].sort());
      expect(show(serverOf(box), "main:a/f")).toBe(ourLine + a.files[tip].f);
      expect(git(serverOf(box), "rev-parse", "main:b")).toBe(git(b.path, "rev-parse", "main^{tree}"));
    }
    await box.sync(serverOf(box), { branch: landing && "sync" });
    await verifyServer(box);
  },
);
