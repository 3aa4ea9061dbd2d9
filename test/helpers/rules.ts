import { expect } from "vitest";
import { fsck, git, gitBytes, lines } from "./git.js";

// The history rules, checked with git alone. Sources are in folders named after them.

export function readGraph(dir) {
  const rows = git(
    dir,
    "log",
    "--branches",
    "--tags",
    "--topo-order",
    "--reverse",
    "--date=raw",
    "-z",
    "--format=%H|%T|%P|%ct|%an %ae %ad %cn %ce %cd %B",
  );
  const commits = rows
    .split("\0")
    .filter(Boolean)
    .map((row) => row.split("|"));
  return new Map(
    commits.map(([id, tree, parents, date, text]) => [
      id,
      { tree, parents: parents.split(" ").filter(Boolean), date: Number(date), text },
    ]),
  );
}

const readRefs = (dir) =>
  new Map(lines(dir, "for-each-ref", "--format=%(refname) %(objectname)").map((row) => row.split(" ")));

function firstParents(graph, tip) {
  const chain = [];
  for (let id = tip; id; id = graph.get(id).parents[0]) chain.unshift(id);
  return chain;
}

export function expectRules(box, names, history = "interleave") {
  const out = readGraph(box.out);
  const refs = readRefs(box.out);
  const head = refs.get("refs/heads/main");
  const line = firstParents(out, head);
  const hasTimeline = history === "interleave" || history === "linear";
  const anchors = new Map();
  for (const [id, { parents }] of out) {
    const inherited = Math.max(-1, ...parents.map((parent) => anchors.get(parent).own));
    anchors.set(id, { inherited, own: hasTimeline && line.includes(id) ? line.indexOf(id) : inherited });
  }
  const questions = names.flatMap((name) => [...out.keys()].map((id) => `${id}:${name}\n`));
  const answers = `${gitBytes(box.out, ["cat-file", "--batch-check=%(objectname)"], questions.join(""))}`.split("\n");
  const trees = answers.map((answer) => (answer.endsWith("missing") ? undefined : answer));
  const folders = Object.fromEntries(
    names.map((name, index) => [name, new Map([...out.keys()].map((id, at) => [id, trees[index * out.size + at]]))]),
  );

  const images = new Set();
  const dated = [];
  for (const [order, name] of names.entries()) {
    const [source, map] = [readGraph(box.path(name)), box.commitMap(name)];
    const sourceRefs = readRefs(box.path(name));
    const mainline = firstParents(source, sourceRefs.get("refs/heads/main"));
    expect(Object.keys(map).sort()).toEqual([...source.keys()].sort());
    expect(folders[name].get(head)).toBe(source.get(mainline.at(-1)).tree);

    for (const [id, old] of source) {
      const image = out.get(map[id]);
      if (history === "linear" && image.text !== old.text) {
        expect(line).toContain(map[id]);
        continue;
      }
      images.add(map[id]);
      expect(image.text).toBe(old.text);
      if (history === "subtree") {
        expect(map[id]).toBe(id);
        continue;
      }
      expect(folders[name].get(map[id])).toBe(old.tree);
      const skip = hasTimeline && line.includes(map[id]) ? 1 : 0;
      expect(image.parents.slice(skip)).toEqual(
        history === "linear" && skip ? [] : old.parents.slice(skip).map((parent) => map[parent]),
      );
      for (const other of names.filter((each) => each !== name)) {
        expect(folders[other].get(map[id])).toBe(folders[other].get(line[anchors.get(map[id]).inherited]));
      }
    }
    for (const [ref, id] of sourceRefs) {
      if (ref === "refs/heads/main") continue;
      const tip = refs.get(ref.replace(/^refs\/\w+\//, `$&${name}/`));
      expect(tip).toBe(map[id]);
      expect(out.get(tip).text).toBe(source.get(id).text);
    }
    if (!hasTimeline) continue;

    const places = mainline.map((id) => line.indexOf(map[id]));
    expect(places).not.toContain(-1);
    expect(places).toEqual(places.toSorted((a, b) => a - b));
    const own = [...source].filter(([id, { text }]) => line.includes(map[id]) && out.get(map[id]).text === text);
    own.sort(([a], [b]) => line.indexOf(map[a]) - line.indexOf(map[b]));
    for (const [at, [id, { date }]] of own.entries()) {
      if (own.every(([, other], index) => (index < at ? other.date <= date : other.date >= date)))
        dated.push({ place: line.indexOf(map[id]), date, order });
    }
  }
  dated.sort((a, b) => a.place - b.place);
  expect(dated).toEqual(dated.toSorted((a, b) => a.date - b.date || a.order - b.order));
  expect([...out.keys()].filter((id) => !images.has(id))).toEqual(hasTimeline ? [] : [head]);
  expect(fsck(box.out)).toBe("");
}
