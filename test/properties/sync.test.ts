import { testSeeds } from "./seeded-tests.js";
import { act } from "./sync/act.js";
import { checkArrivals } from "./sync/check-arrivals.js";
import { checkAtRest } from "./sync/check-at-rest.js";
import { runCleanSync, runFaultyJob } from "./sync/jobs.js";
import { endPullRequest, isOpen } from "./sync/pull-request.js";
import { createWorld } from "./sync/world.js";

// ROUNDS makes each game longer. The first run is a round of its own, before these.
const ROUNDS = Number(process.env.ROUNDS ?? 1);

testSeeds("whatever happens to a push, the next sync ends with everything there once", ["interleave"], async (run) => {
  const world = await createWorld(run);
  const { random } = world;
  const moveOn = (steps) => {
    for (let left = steps; left > 0; left--) act(world, random.weighted({ upstream: 3, people: 2 }));
  };

  for (let round = 0; round <= ROUNDS; round++) {
    world.log(`Round ${round}`);
    world.count("rounds");
    act(world, "upstream");
    moveOn(3 + random.below(8));
    do {
      if (!(await runFaultyJob(world))) act(world, "upstream");
      moveOn(random.below(4));
    } while (random.chance(0.35));

    const isLast = round === ROUNDS;
    await runCleanSync(world);
    if (isOpen(world) && (isLast || random.chance(0.6))) endPullRequest(world);
    checkArrivals(world);
    if (isLast || (!isOpen(world) && random.chance(0.2))) await checkAtRest(world);
  }
});
