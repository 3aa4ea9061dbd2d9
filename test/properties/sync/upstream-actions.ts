import { COMMON_FILE, MAIN, noise } from "./source.js";

/** Each action is `[weight, function]`, as `act` describes. */
export const UPSTREAM_ACTIONS = {
  commit: [6, (world, source) => commitOn(world, source, MAIN, source.tip)],
  "change the common file": [
    2,
    (world, source) => {
      const changes = { [COMMON_FILE]: world.unique("upstream "), CODEOWNERS: `* @${world.unique("owner")}\n` };
      return `${source.commit(MAIN, [source.tip], changes)} changes ${COMMON_FILE}`;
    },
  ],
  "add large files": [
    2,
    (world, source) => {
      const names = Array.from({ length: 1 + world.random.below(3) }, () => world.unique("large-"));
      const changes = Object.fromEntries(names.map((name) => [name, noise(name)]));
      return `${source.commit(MAIN, [source.tip], changes)} adds ${names.length} large files`;
    },
  ],
  "new branch": [
    4,
    (world, source) => {
      const ref = `refs/heads/${world.random.chance(0.3) ? "develop" : world.unique("topic")}`;
      return !source.refs.has(ref) && commitOn(world, source, ref, world.random.pick(source.mainline()));
    },
  ],
  "move a branch": [
    3,
    (world, source) => {
      const ref = world.random.pick(source.selected("refs/heads/"));
      return ref && commitOn(world, source, ref, source.refs.get(ref));
    },
  ],
  "force a branch": [
    2,
    (world, source) => {
      const ref = world.random.pick(source.selected("refs/heads/"));
      return ref && `by force, ${commitOn(world, source, ref, world.random.pick(source.mainline()))}`;
    },
  ],
  merge: [
    3,
    (world, source) => {
      const side = source.refs.get(world.random.pick(source.selected("refs/heads/")));
      if (!side || source.ancestors(source.tip).has(side)) return;
      return `${source.commit(MAIN, [source.tip, side])} merges ${side}`;
    },
  ],
  tag: [
    3,
    (world, source) => {
      const { random } = world;
      const [name, isAlone] = [world.unique("v"), random.chance(0.3)];
      const base = random.pick(source.mainline());
      const commit = isAlone ? source.commit(undefined, [base], someFiles(world, source)) : base;
      source.tag(name, commit, random.chance(0.5));
      return `tag ${name} at ${commit}${isAlone ? `, which stands on ${base} and on no branch` : ""}`;
    },
  ],
  note: [
    2,
    (world, source) => {
      if (world.limits.onlyBranchesAndTags) return;
      const commit = world.random.pick(source.wanted());
      source.note(commit);
      return `a note on ${commit}`;
    },
  ],
};

function commitOn(world, source, ref, parent) {
  const changes = someFiles(world, source);
  const subject = source.commit(ref, [parent], changes);
  return [`${subject} on ${parent} as ${ref.replace("refs/heads/", "")}`, ...Object.keys(changes)].join(", with ");
}

/** An LFS file may replace an earlier one, whose object only the history then reaches. */
function someFiles({ random, unique }, source) {
  const name = unique("file-");
  return {
    ...(source.usesLfs && random.chance(0.5) && { [`${random.pick([name, "logo"])}.bin`]: source.storeInLfs() }),
    ...(random.chance(0.15) && { [name]: noise(name) }),
  };
}
