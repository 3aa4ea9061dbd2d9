import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, realpathSync, rmSync, statSync, utimesSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { withSession } from "../../../src/core/session.js";
import { lockScratch, temporaryScratch } from "../../../src/lib/scratch/scratch.js";

const DIST = new URL("../../../dist/", import.meta.url).href;
const CONTAINER = ["unshare", "--pid", "--fork", "--mount-proc"];
const hasContainers = spawnSync(CONTAINER[0], [...CONTAINER.slice(1), "true"]).status === 0;
const REFUSAL = /^Another merge-repos \(process \d+\) is working on .*monorepo\. Wait for it to end\.$/;
/** The end of a scratch folder's name, for an owner in some other PID namespace. */
const FOREIGN_OWNER = "1-100-0123456789ab-AbC123";

function makeFolder(cleanUp = onTestFinished) {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), "merge-repos-test-")));
  cleanUp(() => rmSync(dir, { recursive: true, force: true, maxRetries: 5 }));
  return { dir, output: join(dir, "monorepo") };
}

function useAsTemporaryFolder(dir) {
  vi.stubEnv("TMPDIR", dir);
  onTestFinished(() => void vi.unstubAllEnvs());
}

/** Starts a process that holds a session, and that runs `afterwards` in it once `resume` is called. */
async function startRun({ dir, output }, { wrapper = [], afterwards = "", cleanUp = onTestFinished } = {}) {
  const script = `
    import { withSession } from "${DIST}core/session.js";
    await withSession({}, ${JSON.stringify(output)}, async (session) => {
      console.log(session.path());
      for await (const _ of process.stdin);
      ${afterwards}
    }).catch((error) => console.log(error.message));`;
  const [command, ...args] = [...wrapper, process.execPath, "--input-type=module", "--eval", script];
  const env = { ...process.env, TMPDIR: dir };
  const child = spawn(command, args, { detached: true, env, stdio: ["pipe", "pipe", "inherit"] });
  let stdout = "";
  let hasEnded = false;
  child.stdout.on("data", (chunk) => (stdout += chunk));
  const ended = once(child, "close").then(() => ((hasEnded = true), stdout));
  const signal = (name) => void (hasEnded || process.kill(-child.pid, name));
  const kill = () => (signal("SIGKILL"), ended);
  cleanUp(kill);
  await once(child.stdout, "data");
  return { scratch: stdout.trim(), signal, kill, resume: () => (child.stdin.end(), ended) };
}

async function claimAndRelease(output) {
  await (await lockScratch(output)).remove();
}

test("a second run is refused while the first works", async () => {
  const place = makeFolder();
  await startRun(place);
  await expect(lockScratch(place.output)).rejects.toThrow(REFUSAL);
});

test("exactly one of several runs that start together gets the lock", async () => {
  const { output } = makeFolder();
  const results = await Promise.allSettled(Array.from({ length: 6 }, () => lockScratch(output)));
  const winners = results.flatMap((result) => (result.status === "fulfilled" ? result.value : []));
  await Promise.all(winners.map((scratch) => scratch.remove()));
  expect(winners).toHaveLength(1);
});

test.each([0, 2020, 2500])("a run of %i ms leaves nothing, not even the output's new parent", async (duration) => {
  const { dir } = makeFolder();
  await withSession({}, join(dir, "new/monorepo"), () => sleep(duration));
  expect(readdirSync(dir)).toEqual([]);
});

test("the folder of a killed run in the same PID namespace is cleared without a wait", async () => {
  const place = makeFolder();
  await (await startRun(place)).kill();
  // Any wait would be cut short by the signal.
  await (await lockScratch(place.output, AbortSignal.abort())).remove();
  expect(readdirSync(place.dir)).toEqual([]);
});

test.each([".lock", ".abandoned"])("a leftover %s folder is cleared without a wait", async (suffix) => {
  const { dir, output } = makeFolder();
  mkdirSync(join(dir, `.monorepo.merge-repos-${FOREIGN_OWNER}${suffix}`));
  await (await lockScratch(output, AbortSignal.abort())).remove();
  expect(readdirSync(dir)).toEqual([]);
});

test("a live run of version 0.1.0 keeps the lock", async () => {
  const { dir, output } = makeFolder();
  mkdirSync(join(dir, `.monorepo.merge-repos-${process.pid}-0-AbC123`));
  await expect(lockScratch(output)).rejects.toThrow(REFUSAL);
});

test("the wait for another run's heartbeat can be interrupted", async () => {
  const { dir, output } = makeFolder();
  mkdirSync(join(dir, `.monorepo.merge-repos-${FOREIGN_OWNER}`));
  const run = withSession({ signal: AbortSignal.timeout(500) }, output, async () => {});
  await expect(run).rejects.toMatchObject({ code: "interrupted" });
});

test("a run whose folder was removed and made again knows that it lost the lock", async () => {
  const run = withSession({}, makeFolder().output, async (session) => {
    const path = session.path();
    rmSync(path, { recursive: true });
    mkdirSync(path);
    session.requireLock();
  });
  await expect(run).rejects.toThrow(/temporary folder .* was removed/);
});

test("the heartbeat goes on after the file system has changed its time stamp", async () => {
  const scratch = await lockScratch(makeFolder().output);
  onTestFinished(scratch.remove);
  await vi.waitFor(() => utimesSync(`${scratch.path}.lock`, 1, 1), { timeout: 30_000 });
  await vi.waitFor(() => expect(statSync(`${scratch.path}.lock`).mtimeMs).toBeGreaterThan(1000), { timeout: 30_000 });
});

test("holding the lock adds no signal handler to the host program", async () => {
  const afterwards = `
    const { existsSync } = await import("node:fs");
    await import("${DIST}index.js");
    while (!existsSync(session.path() + ".lock")) await new Promise((resolve) => setTimeout(resolve, 20));
    console.log("handlers:", ["SIGINT", "SIGTERM", "SIGHUP"].flatMap((name) => process.listeners(name)).length);`;
  const run = await startRun(makeFolder(), { afterwards });
  expect(await run.resume()).toContain("handlers: 0");
});

test("the temporary folder of a killed run is cleared", async () => {
  const { dir } = makeFolder();
  await (await startRun({ dir })).kill();
  useAsTemporaryFolder(dir);
  await (await temporaryScratch()).remove();
  expect(readdirSync(dir)).toEqual([]);
});

test.each([
  ["kept after an hour", 1, true],
  ["cleared after two days", 48, false],
])("a silent temporary folder from another container is %s", async (_, hours, isKept) => {
  const { dir } = makeFolder();
  const folder = join(dir, `merge-repos-${process.getuid?.() ?? 0}-${FOREIGN_OWNER}`);
  const seconds = Date.now() / 1000 - hours * 3600;
  mkdirSync(folder);
  utimesSync(folder, seconds, seconds);
  useAsTemporaryFolder(dir);
  await (await temporaryScratch()).remove();
  expect(existsSync(folder)).toBe(isKept);
});

test.runIf(hasContainers)("the temporary folder of a live run in another container is kept", async () => {
  const { dir } = makeFolder();
  const run = await startRun({ dir }, { wrapper: CONTAINER });
  useAsTemporaryFolder(dir);
  await (await temporaryScratch()).remove();
  expect(existsSync(run.scratch)).toBe(true);
});

// Two of these tests wait ten seconds for a heartbeat, so they all run at the same time.
describe.runIf(hasContainers).concurrent("a run in another container", () => {
  async function startInContainer({ onTestFinished: cleanUp }, afterwards = "") {
    const place = makeFolder(cleanUp);
    return { ...place, run: await startRun(place, { wrapper: CONTAINER, afterwards, cleanUp }) };
  }

  test("keeps the lock while it works", async (context) => {
    const { output } = await startInContainer(context);
    await context.expect(lockScratch(output)).rejects.toThrow(REFUSAL);
  });

  test("keeps the lock while its event loop is blocked", async (context) => {
    const { output, run } = await startInContainer(
      context,
      "Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);",
    );
    await vi.waitFor(() => statSync(`${run.scratch}.lock`), { timeout: 30_000 });
    void run.resume();
    await sleep(2000);
    await context.expect(lockScratch(output)).rejects.toThrow(REFUSAL);
  });

  test("is cleared away by the next run after it was killed", async (context) => {
    const { dir, output, run } = await startInContainer(context);
    await run.kill();
    await claimAndRelease(output);
    context.expect(readdirSync(dir)).toEqual([]);
  });

  test("fails if another run took over while it was paused", async (context) => {
    const { output, run } = await startInContainer(context, "session.requireLock();");
    run.signal("SIGSTOP");
    await claimAndRelease(output);
    run.signal("SIGCONT");
    context.expect(await run.resume()).toMatch(/temporary folder .* was removed/);
  });
});
