import { readdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { git } from "../plain-git.js";
import { Source } from "./source.js";

/** The sources, the server, and what the test knows must be true of them. `run` is what `testSeeds` gives. */
export function createWorld(run, realRepos?) {
  const { box, shape } = run;
  let serial = 0;
  // Later than any real commit, and fixed, so that a seed always gives the same hashes.
  let seconds = 2_000_000_000;
  const world = {
    ...run,
    server: box.path("server.git"),
    /** Borrows the objects of the server and of the sources, to compare and merge them. */
    judge: box.path("judge.git"),
    sources: [],
    defaultBranch: "main",
    /** The `defaultBranch` of the config, which lags behind after a rename. */
    configuredBranch: "main",
    /** The config of the last update that succeeded. */
    appliedConfig: undefined,
    /** Where the tool last put each ref on the server. */
    written: new Map(),
    /** Every commit that a source ever had, by its fingerprint. */
    originals: new Map(),
    /** The id that each blob with a secret must have in the monorepo. */
    redacted: new Map(),
    /** Whether people deleted a tag since the last update. */
    tagDeleted: false,
    unique: (prefix) => `${prefix}${++serial}`,
    now: () => `${(seconds += 60)} +0000`,
    /** Options for a git command that writes a date. */
    dated(date = world.now()) {
      return { env: { GIT_AUTHOR_DATE: date, GIT_COMMITTER_DATE: date } };
    },
    config: () => ({
      history: shape,
      defaultBranch: world.configuredBranch,
      repos: world.sources.map((source) => source.config()),
    }),
  };

  world.sources = realRepos
    ? readdirSync(realRepos).map((name) => new Source(world, name.replace(/\.git$/, ""), resolve(realRepos, name)))
    : ["api", "web", "cli"].slice(0, 2 + run.random.below(2)).map((name) => new Source(world, name));

  for (const path of [world.server, world.judge]) git(box.dir, ["init", "--bare", "--template=", "-b", "main", path]);
  git(world.server, ["config", "uploadpack.allowFilter", "true"]);
  // Real histories have faults that `subtree` must keep.
  git(world.server, ["config", "receive.fsckObjects", String(!realRepos)]);
  const lenders = [world.server, ...world.sources.map(({ path }) => path)];
  writeFileSync(join(world.judge, "objects/info/alternates"), lenders.map((path) => `${path}/objects\n`).join(""));
  box.write({ "judge.git/info/attributes": "lock -merge\n" });
  return world;
}
