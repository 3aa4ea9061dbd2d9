import { installed } from "../../helpers/git.js";
import { LfsServer } from "../../helpers/lfs-server.js";
import { git, readRefs } from "../plain-git.js";
import { commitOn } from "./people-actions.js";
import { createServer } from "./server.js";
import { Source } from "./source.js";

const HAS_LFS = installed("git", "lfs", "version");

/** The sources, the server, and what the test knows must be true of them. `run` is what `testSeeds` gives. */
export async function createWorld(run) {
  const { box, random } = run;
  let serial = 0;
  // Later than the sources' commits, and fixed, so that a seed always gives the same hashes.
  let seconds = 1_700_000_000;
  const world = {
    ...run,
    server: box.path("server.git"),
    defaultBranch: "main",
    lfs: HAS_LFS ? new LfsServer() : undefined,
    /** The LFS object of each pointer, by the pointer's id. */
    pointers: new Map(),
    /** The hour around which the sources' next commits are dated. */
    hour: 10,
    /** The files that people have added to the default branch or the pull request, with their text. */
    peoplesFiles: new Map(),
    /** The sources' branches that people have committed to. */
    takenBranches: new Set(),
    /** For each branch of a source that people deleted: the source's commit then, and whether it must stay deleted. */
    deleted: new Map(),
    /** The server's refs after the last job that ran to its end. */
    settled: new Map(),
    hadPlainPush: false,
    /** The tips of the pull requests that people squashed or rebased. */
    squashed: [],
    /** The image of each commit that was left out by that, by its subject. */
    leftOut: new Map(),
    /** The server's refs as far as its journal has been checked, and each `<ref> <id>` that it has ever had. */
    replayed: { pushes: 0, refs: new Map(), arrived: new Set() },
    refs: () => readRefs(world.server),
    unique: (prefix) => `${prefix}${++serial}`,
    dated(date = `${(seconds += 60)} +0000`) {
      return { env: { GIT_AUTHOR_DATE: date, GIT_COMMITTER_DATE: date } };
    },
  };
  await createServer(world);
  /** The branch of the pull requests, if the jobs must go through those. */
  world.branch = world.limits.protectsMain ? "sync" : undefined;
  world.sources = ["api", "web", "cli"].slice(0, 2 + random.below(2)).map((name) => new Source(world, name));
  world.config = chooseConfig(world);
  box.config({ ...world.config, repos: world.sources.map((source) => source.config()) });
  world.log(`Config: ${JSON.stringify(world.config)}`);
  if (random.chance(world.branch ? 0.7 : 0.25)) startByHand(world);
  return world;
}

function chooseConfig({ random, shape, limits }) {
  const rewrites = shape !== "subtree";
  return {
    history: shape,
    ...(random.chance(0.3) && { sharedBranches: ["develop"] }),
    ...(random.chance(0.3) && rewrites && !limits.onlyBranchesAndTags && { replaceRefs: true }),
    ...(random.chance(0.3) && { hoist: ["codeowners"] }),
    ...(random.chance(0.4) && { cacheDir: "cache" }),
  };
}

/** A forge offers to start a repository with a commit. */
function startByHand(world) {
  const tree = git(world.server, ["mktree"], { input: "" });
  const root = git(world.server, ["commit-tree", "-m", "Start", tree], world.dated());
  git(world.server, ["push", ".", `${root}:refs/heads/main`]);
  commitOn(world, "main", "README.md");
  world.log("The monorepo starts with commits of people's");
}
