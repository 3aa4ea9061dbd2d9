import { testSeeds } from "./seeded-tests.js";
import { act } from "./team/act.js";
import { playBothWays } from "./team/export/play.js";
import { playOnForge } from "./team/forge/play.js";
import { runJobs } from "./team/job.js";
import { createWorld } from "./team/world.js";

// ROUNDS makes each game longer. REPOS names a folder of bare clones, whose copies become the sources.
const ROUNDS = Number(process.env.ROUNDS ?? 2);

testSeeds("while a team works on both sides, updates lose and misplace nothing", ["linear"], async (run) => {
  const world = createWorld(run, process.env.REPOS);
  for (let step = 0; step < 8; step++) act(world, "upstream");
  await runJobs(world);

  for (let round = 1; round <= ROUNDS; round++) {
    world.log(`Round ${round}`);
    world.count("rounds");
    for (let left = 1 + world.random.below(10); left > 0; left--) act(world, world.random.pick(["upstream", "people"]));
    await runJobs(world);
  }
});

testSeeds("merges, squashes and rebases of the tool's branches undo nobody's work", ["interleave", "merge"], (run) =>
  playOnForge(run, ROUNDS + 2),
);

testSeeds("sync and export settle in any order, with each change once and nothing else", ["interleave"], (run) =>
  playBothWays(run, ROUNDS),
);
