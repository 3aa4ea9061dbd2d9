import { cpSync, rmSync } from "node:fs";
import { expect } from "vitest";
import { readRefs } from "../plain-git.js";
import { act } from "./act.js";
import { checkArrivals } from "./check-arrivals.js";
import { checkFolders, checkNewCommits } from "./check-folders.js";
import { changedRefs, checkOnlyConflictsMoved, checkPeoplesWork } from "./check-peoples-work.js";
import { checkVerify } from "./check-verify.js";
import { makeClone, pickClone } from "./clones.js";
import { forecastFolder } from "./forecast.js";
import { arrivalsOf } from "./ref-names.js";
import { leaveUnsavedEdit, updateUntilAccepted } from "./refusals.js";
import { markResolved, resolveConflict } from "./resolve-conflict.js";
import { snapshotSource, takeSnapshot } from "./snapshot.js";

/** Runs the nightly job, and again after each conflict that people resolve. Now and then they leave one for later. */
export async function runJobs(world) {
  for (;;) {
    const conflictMessage = await runJob(world);
    if (!conflictMessage) return;
    const open = world.sources.filter(({ conflict }) => conflict);
    if (open.length > 0 && world.random.chance(0.2)) return;
    for (const source of open) resolveConflict(world, source, conflictMessage);
    if (world.random.chance(0.4)) act(world, world.random.pick(["upstream", "people"]));
  }
}

/** Updates a clone, pushes it, and checks the server. Returns the message of a conflict, if there is one. */
async function runJob(world) {
  const before = takeSnapshot(world.server);
  const upstreams = world.sources.map((source) => snapshotSource(world, source));
  const forecasts = new Map(upstreams.map((upstream) => [upstream.source, forecastFolder(world, upstream, before)]));
  if (world.appliedConfig && world.random.chance(0.4)) await checkVerify(world, upstreams, before);

  const { report, conflict } = await updateAndPush(world);
  const job = { upstreams, forecasts, before, after: takeSnapshot(world.server), report };
  checkNewCommits(world, job);
  if (conflict) {
    checkOnlyConflictsMoved(before, job.after, conflict.details.conflicts);
    recordConflicts(world, job, conflict);
    return conflict.message;
  }
  checkFolders(world, job);
  checkArrivals(world, job);
  checkPeoplesWork(world, job);
  recordSuccess(world, job);
  const settled = upstreams.map((upstream) => ({ ...upstream, pendingRefs: new Map() }));
  await checkVerify(world, settled, job.after);
  return undefined;
}

async function updateAndPush(world) {
  const twinServer = world.box.path("twin.git");
  rmSync(twinServer, { recursive: true, force: true });
  cpSync(world.server, twinServer, { recursive: true });

  const clone = pickClone(world, "job");
  world.log(`  update and push in ${clone.title}`);
  for (const what of ["steps", "updates", `updates: ${clone.kind} clone`, `updates: ${clone.settings}`])
    world.count(what);
  if (clone.kind !== "bare" && world.random.chance(0.1)) leaveUnsavedEdit(world, clone);
  const { result: report, error: conflict } = await updateUntilAccepted(world, clone);
  world.log(`    ${report?.status ?? conflict.message.replaceAll("\n", "\n      ")}`);
  if (clone.kind !== "bare")
    expect(clone.git("status", "--porcelain", "--", ":!*.bat"), "the work tree after the update").toBe("");
  await push(world, clone);

  // The result depends neither on how the monorepo was cloned nor on the user's settings.
  if (clone.kind !== "full" || clone.settings !== "no settings") {
    const twin = makeClone(world, twinServer, "twin");
    const { error } = await twin.run((options) => world.box.update(options));
    expect(error?.code, `the same update in ${twin.title}: ${error?.message}`).toBe(conflict?.code);
    await push(world, twin);
    expect(readRefs(world.server), `the server, against the same job in ${twin.title}`).toEqual(readRefs(twinServer));
  }
  return { report, conflict };
}

async function push(world, clone) {
  const { error } = await clone.run((options) => world.box.push("origin", options));
  expect(error?.message, `the push from ${clone.title}`).toBeUndefined();
}

function recordConflicts(world, { upstreams, forecasts }, { message, details }) {
  for (const { source, tip } of upstreams) {
    const conflict = details.conflicts.find(({ repo }) => repo === source.name);
    const outcomes = forecasts.get(source);
    source.conflict = undefined;
    if (!conflict) {
      const isHidden = outcomes.every(({ conflicts }) => conflicts);
      expect(isHidden, `${source.name}: git has a conflict, and the update names none`).toBe(false);
    } else {
      if (source.resolution?.isPromised === false && markResolved(world, source, message)) continue;
      const isReal = outcomes.some(({ conflicts }) => conflicts);
      expect(isReal, `${source.name}: git has no conflict, but the update says: ${message}`).toBe(true);
      source.conflict = { ...conflict, tip };
      world.count("conflicts");
    }
  }
}

function recordSuccess(world, { upstreams, before, after }) {
  for (const ref of changedRefs(before, after)) world.written.set(ref, after.refs.get(ref)?.id);
  for (const upstream of upstreams) {
    const { source, tip, refs, pendingRefs } = upstream;
    for (const [ref, { id }] of pendingRefs) {
      source.delivered.set(ref, id);
      source.arrivedAt.set(ref, arrivalsOf(upstream, ref, after));
    }
    source.imported = { tip, defaultBranch: source.defaultBranch, notes: refs.get("refs/notes/commits")?.id };
    Object.assign(source, { syncedTip: tip, conflict: undefined, resolution: undefined });
  }
  world.appliedConfig = world.config();
  world.tagDeleted = false;
}
