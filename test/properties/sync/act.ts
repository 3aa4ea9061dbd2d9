import { PEOPLE_ACTIONS } from "./people-actions.js";
import { PULL_REQUEST_ACTIONS } from "./pull-request.js";
import { MAIN } from "./source.js";
import { UPSTREAM_ACTIONS } from "./upstream-actions.js";

const SIDES = { upstream: UPSTREAM_ACTIONS, people: { ...PEOPLE_ACTIONS, ...PULL_REQUEST_ACTIONS } };

/**
 * Takes one random action in a source (`upstream`) or in the monorepo (`people`). Each action is `[weight, function]`.
 * The function says what it did, or returns true if it has logged that itself. If it cannot be done now, it returns
 * nothing, and another is drawn.
 */
export function act(world, side) {
  const refs = side === "people" ? world.refs() : undefined;
  if (refs && !refs.has(MAIN)) return;
  const weights = Object.fromEntries(Object.entries(SIDES[side]).map(([kind, [weight]]) => [kind, weight]));
  for (;;) {
    // Trouble needs several actions on the same source, so the first one gets more than its share.
    const source = world.random.chance(0.3) ? world.sources[0] : world.random.pick(world.sources);
    const kind = world.random.weighted(weights);
    const done = SIDES[side][kind][1](world, source, refs);
    if (!done) continue;
    if (done !== true) world.log(`  ${side === "people" ? "monorepo" : source.name}: ${done}`);
    world.count(`${side}: ${kind}`);
    return;
  }
}
