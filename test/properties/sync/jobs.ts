import { rmSync } from "node:fs";
import { execa } from "execa";
import { expect } from "vitest";
import { checkJournal } from "./check-journal.js";
import { checkLfs, storedObjects } from "./check-lfs.js";
import { checkConflict, resolveConflicts } from "./conflicts.js";
import { Fault } from "./fault.js";
import { endPullRequest, isOpen } from "./pull-request.js";
import { MAIN } from "./source.js";

/** The server runs in this process, so a git that talks to it must not block. */
const gitOverHttp = (cwd, args, options?) => execa("git", args, { cwd, ...options });

/** Makes the output a fresh clone. If the server has no default branch yet, there is no output. */
export async function cloneAfresh(world) {
  rmSync(world.box.out, { recursive: true, force: true });
  if (world.refs().has(MAIN)) await gitOverHttp(world.box.dir, ["clone", world.url, world.box.out]);
}

const JOBS = {
  sync: (world, options) => world.box.sync(world.url, { ...options, branch: world.branch }),
  async "update and push"(world, options) {
    await cloneAfresh(world);
    await world.box.update();
    if (world.fault.isRace && world.random.chance(0.5)) world.fault.race();
    await world.box.push(world.url, options);
  },
  async "update and a plain git push"(world) {
    await cloneAfresh(world);
    await world.box.update();
    world.hadPlainPush = true;
    await gitOverHttp(world.box.out, ["push", world.url, "main"], { reject: false });
  },
};

/** Runs a job of a random kind with a random fault. Returns whether it has left work for the next one. */
export async function runFaultyJob(world) {
  const { random, limits } = world;
  const kind = world.branch
    ? "sync"
    : random.weighted({ sync: 4, "update and push": 2, "update and a plain git push": 1 });
  const options = {
    ...(random.chance(0.5) && { maxRefs: 1 + random.below(3) }),
    ...(random.chance(0.3) && { maxSize: random.pick([10_000, 60_000]) }),
  };
  const isInParts = Boolean(options.maxRefs || limits.notAtomic || limits.maxRefs || limits.onlyBranchesAndTags);
  const isPlain = kind.endsWith("git push");
  const fault = (world.fault = isPlain ? undefined : new Fault(world, isInParts));
  const title = isPlain ? kind : `${kind} ${JSON.stringify(options)}, with ${fault}`;
  const error = await runJob(world, kind, title, { ...options, signal: fault?.signal });
  world.count(`jobs: ${kind}`);
  if (fault) world.count(`faults: ${fault.hasFired ? fault.kind : "never reached"}`);
  if (!error || error.code === "conflict") return isPlain;

  const lostRace = fault?.isRace && fault.hasFired && (kind !== "sync" || error.details?.blocked);
  if (!fault?.isExcuse && !lostRace) throw error;
  expect(["push", "git", "interrupted"], error.stack).toContain(error.code);
  return true;
}

/** A sync with no fault must succeed, once people have resolved any conflict that it reports. */
export async function runCleanSync(world) {
  // Each source can have one conflict that is waiting, and another with its newer commits.
  for (let left = 2 * world.sources.length; ; left--) {
    if (world.random.chance(0.3)) rmSync(world.box.path("cache"), { recursive: true, force: true });
    const error = await runJob(world, "sync", "clean sync", {});
    world.count("jobs: clean sync");
    if (!error) return;
    if (error.code !== "conflict" || left === 0) throw error;
    resolveConflicts(world, error);
    if (isOpen(world) && world.random.chance(0.3)) endPullRequest(world);
  }
}

/** Runs a job, and checks all that must hold however it ends. Returns its error, if it has one. */
async function runJob(world, kind, title, options) {
  const { fault } = world;
  const objectsBefore = storedObjects(world);
  world.log(`  JOB ${title}`);
  let error, result;
  try {
    result = await JOBS[kind](world, options);
  } catch (caught) {
    error = caught;
  }
  fault?.end();
  world.fault = undefined;
  if (fault?.error) throw fault.error;
  const codes = new Set((result?.warnings ?? error?.details?.warnings ?? []).map(({ code }) => code));
  const outcome = error ? `${error.code}: ${error.message.split("\n")[0]}` : "ok";
  world.log(`    ${outcome}${fault?.hasFired === false ? " (no fault)" : ""} [${[...codes].join(" ")}]`);

  // A job that was cut leaves its pending state, so only a plain push can have lost one.
  if (!world.hadPlainPush) expect([...codes], "the job's warnings").not.toContain("state-recovered");
  if (error?.code === "conflict") checkConflict(world, error);
  checkJournal(world);
  const isWhole = !error && !kind.endsWith("git push");
  checkLfs(world, objectsBefore, isWhole && !fault?.hasFired);
  if (isWhole) world.settled = world.refs();
  return error;
}
