import { expect } from "vitest";
import { checkArrivals } from "./check-arrivals.js";
import { cloneAfresh, runCleanSync } from "./jobs.js";
import { isOpen } from "./pull-request.js";
import { ownKind } from "./server.js";

/** Once everything is on the default branch, another sync changes nothing, and `verify` passes in a fresh clone. */
export async function checkAtRest(world) {
  if (world.branch) await confirmPullRequest(world);
  const before = world.refs();
  await runCleanSync(world);
  expect(world.refs(), "the server's refs after a sync with nothing new").toEqual(before);

  world.log("  verify");
  await cloneAfresh(world);
  // It throws if it finds a fault.
  await world.box.verify();
}

/** The state follows a pull request only in the sync after it has ended. */
async function confirmPullRequest(world) {
  await runCleanSync(world);
  expect(isOpen(world), "a sync with nothing new needs a pull request").toBe(false);
  checkArrivals(world);
  const proposals = [...world.refs().keys()].filter((ref) => ownKind(ref) === "proposed");
  if (!world.limits.deniesDeletes) expect(proposals, "proposals that have been merged").toEqual([]);
}
