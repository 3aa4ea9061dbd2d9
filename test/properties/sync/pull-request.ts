import { git, isAncestor, lines } from "../plain-git.js";
import { openDesk } from "../team/desk.js";
import { mergeByHand } from "./conflicts.js";
import { commitOn, remove } from "./people-actions.js";
import { MAIN } from "./source.js";

/** Each action is `[weight, function]`, as `act` describes. */
export const PULL_REQUEST_ACTIONS = {
  "end the pull request": [6, (world) => isOpen(world) && endPullRequest(world)],
  "commit to the pull request": [
    2,
    (world) => isOpen(world) && commitOn(world, world.branch, world.unique("docs/review-")),
  ],
  "close the pull request": [
    2,
    (world) => {
      // People's own commits would go with the branch, and no job could bring those back.
      if (!isOpen(world) || git(world.server, ["log", "--committer=Person", `${MAIN}..${world.branch}`])) return;
      return `the pull request is closed, and ${remove(world, `refs/heads/${world.branch}`)}`;
    },
  ],
};

export function isOpen(world) {
  const tip = world.branch && world.refs().get(`refs/heads/${world.branch}`);
  return Boolean(tip) && !world.squashed.includes(tip) && !isAncestor(world.server, tip, MAIN);
}

/** Each takes the pull request into the default branch, and returns false if a forge would not offer that. */
const WAYS = {
  merged(world, desk, tip) {
    mergeByHand(world, desk, ["merge", "--no-ff", tip]);
    return true;
  },
  squashed(world, desk, tip, tree) {
    if (!tree) return false;
    desk.git("reset", "--hard", desk.git("commit-tree", "-p", "HEAD", "-m", "Update from the sources", tree));
    return true;
  },
  rebased(world, desk, tip, tree) {
    const base = desk.git("rev-parse", "HEAD");
    if (!tree) return false;
    const { ok } = desk.tryGit("rebase", "--force-rebase", base, tip);
    if (ok && desk.git("rev-parse", "HEAD^{tree}") === tree) return true;
    if (!ok) desk.git("rebase", "--abort");
    desk.git("checkout", "--force", "--detach", base);
    return false;
  },
};

/** People take the open pull request into the default branch in a random way, and may delete its branch. */
export function endPullRequest(world) {
  const { random, server } = world;
  const [refs, ref] = [world.refs(), `refs/heads/${world.branch}`];
  const tip = refs.get(ref);
  let way = "made the default branch";
  if (refs.has(MAIN)) {
    const waiting = lines(server, ["log", "--committer=Ada", "--format=%s %H", `${MAIN}..${tip}`]);
    const desk = openDesk(world);
    const { ok, stdout } = desk.tryGit("merge-tree", "--write-tree", "HEAD", tip);
    do way = random.weighted({ merged: 2, squashed: 1, rebased: 1 });
    while (!WAYS[way](world, desk, tip, ok ? stdout : undefined));
    desk.push();
    if (way !== "merged") {
      world.squashed.push(tip);
      for (const row of waiting) world.leftOut.set(...row.split(" "));
    }
  } else git(server, ["push", ".", `${tip}:${MAIN}`]);

  const deletes = random.chance(0.5);
  if (deletes) remove(world, ref);
  world.log(`  monorepo: the pull request is ${way}${deletes ? ", and its branch deleted" : ""}`);
  world.count(`pull requests ${way}`);
  return true;
}
