import { ancestors, baseFiles, conflictsOf, mergeFiles, pathsOf, withChanges } from "./model.js";

export function addSource(game, name) {
  const source = { name, repo: game.box.repo(name), branches: new Map() };
  game.sources.push(source);
  const files = Object.fromEntries(["keep", "stay", "f0", "f1"].map((file) => [`${name}/${file}`, game.unique("v")]));
  commit(game, source, "main", [], files);
  setBranch(source, "develop", commit(game, source, "main", [source.branches.get("main")], edit(game, name, files)));
  return source;
}

/** Adds, changes or deletes one of a few files, so that everyone's changes meet. */
export function edit(game, dir, files, avoided = new Set()) {
  const path = game.random.pick([0, 1, 2, 3, 4, 5, 6].map((n) => `${dir}/f${n}`).filter((each) => !avoided.has(each)));
  if (!path) return files;
  return withChanges(files, { [path]: files[path] && game.random.chance(0.4) ? undefined : game.unique("v") });
}

function commit(game, source, branch, parents, files) {
  const made = { name: game.unique(`${source.name}-`), parents, files };
  const changes = pathsOf(files, ...parents.map((parent) => parent.files)).map((path) => [
    path.slice(source.name.length + 1),
    files[path] ? `${files[path]}\n` : null,
  ]);
  const options = { parents: parents.map(({ name }) => name), hour: game.nextHour(), ref: null };
  source.repo.commit(made.name, Object.fromEntries(changes), options);
  return setBranch(source, branch, made);
}

function setBranch(source, branch, tip) {
  source.repo.ref(branch, tip.name);
  source.branches.set(branch, tip);
  return tip;
}

function commitTo(game, source, branch) {
  const tip = source.branches.get(branch);
  return `${commit(game, source, branch, [tip], edit(game, source.name, tip.files)).name} on ${branch}`;
}

function merge(game, source, from, into) {
  const [ours, theirs] = [source.branches.get(into), source.branches.get(from)];
  if (ancestors([ours]).has(theirs)) return undefined;
  if (ancestors([theirs]).has(ours) && game.random.chance(0.3))
    return `${into} is fast-forwarded to ${from}, ${setBranch(source, into, theirs).name}`;
  const files = mergeFiles(baseFiles([ours], [theirs]), ours.files, theirs.files);
  const settled = Object.fromEntries(conflictsOf(files).map((path) => [path, game.unique("v")]));
  return `${commit(game, source, into, [ours, theirs], withChanges(files, settled)).name} merges ${from} into ${into}`;
}

const otherBranch = (game, source) => game.random.pick([...source.branches.keys()].filter((name) => name !== "main"));

/** Each is `[weight, function]`. The function says what it did, or returns nothing if it cannot be done now. */
export const SOURCE_ACTIONS = {
  commit: [8, (game, source) => commitTo(game, source, "main")],
  "commit to a branch": [3, (game, source) => commitTo(game, source, otherBranch(game, source))],
  "merge a branch": [2, (game, source) => merge(game, source, otherBranch(game, source), "main")],
  "catch up": [3, (game, source) => merge(game, source, "main", otherBranch(game, source))],
  revert: [
    1,
    (game, source) => {
      const tip = source.branches.get("main");
      return `${commit(game, source, "main", [tip], tip.parents[0].files).name} reverts ${tip.name}`;
    },
  ],
  branch: [
    3,
    (game, source) => {
      const [name, tip] = [game.unique("topic"), source.branches.get("main")];
      const start = setBranch(source, name, game.random.chance(0.3) ? tip.parents[0] : tip);
      return `${commitTo(game, source, name)}, from ${start.name}`;
    },
  ],
  tag: [
    1,
    (game, source) => {
      const [name, tip] = [game.unique("tag"), game.random.pick(source.branches.values())];
      source.repo.ref(`tags/${name}`, tip.name);
      return `${name} at ${tip.name}`;
    },
  ],
};
