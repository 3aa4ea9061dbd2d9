// "Before" is each source on its own, and "after" is one checkout of the monorepo for all.

import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import type { LimitFunction } from "p-limit";
import type { Config } from "../../core/config/config.js";
import type { Session } from "../../core/session.js";
import { warning, type Warning } from "../../core/warning.js";
import { removeRecursively } from "../../lib/scratch/scratch-folders.js";
import { checkOut, type Original } from "./check-out.js";
import { planCommands, type PlanInput, type ProjectPlan } from "./plan-commands.js";
import { CheckoutTester, logName, NO_COMMAND } from "./test-checkout.js";
import type { TestRun } from "./test-report.js";

export interface TestContext {
  readonly config: Config;
  readonly session: Session;
  /** The folder for all logs. */
  readonly logs: string;
  /** The time limit of each command. */
  readonly seconds: number;
  /** Decides how many projects run at once. */
  readonly limit: LimitFunction;
  readonly warnings: Warning[];
}

/** A commit to test, with the projects in it. */
export interface Side extends Original, Pick<PlanInput, "folders" | "rootSetup"> {
  /** The repo that it is about, if it is a source. */
  readonly name?: string;
}

/** Results come in the order of the sources. */
export function testSources(context: TestContext, sources: readonly (Side & { name: string })[]): Promise<TestRun[]> {
  const { session, limit, logs } = context;
  return session.forEachSource("before", sources, (source, onStep, index) =>
    limit(async () => {
      const place = {
        scratch: session.path("before", String(index)),
        logs: join(logs, "before", logName(source.name)),
      };
      const run = await withCheckout(context, source, place, onStep, (tester, [plan]) => tester.test(plan!, onStep));
      onStep((run ?? NO_COMMAND).status);
      await removeRecursively(place.scratch);
      return run ?? NO_COMMAND;
    }),
  );
}

/** Gives the result of each project by its name, unless none has a command. */
export function testMonorepo(context: TestContext, monorepo: Side): Promise<Map<string, TestRun> | undefined> {
  const { session, limit, logs } = context;
  const place = { scratch: session.path("after"), logs: join(logs, "after") };
  const onRootStep = (step: string): void => session.onProgress({ stage: "after", step, done: 0, total: 0 });
  return withCheckout(context, monorepo, place, onRootStep, async (tester, plans) => {
    // A project's own set-up may undo the shared one, as "npm ci" in a member removes what the others need.
    const ordered = plans.toSorted((a, b) => Number(a.hasOwnSetup) - Number(b.hasOwnSetup));
    const usingShared: Promise<unknown>[] = [];
    const runs = await session.forEachSource("after", ordered, async (plan, onStep) => {
      if (plan.hasOwnSetup) await Promise.all(usingShared);
      const running = limit(() => tester.test(plan, onStep));
      if (!plan.hasOwnSetup) usingShared.push(running);
      const run = await running;
      onStep(run.status);
      return [plan.name, run] as const;
    });
    return new Map(runs);
  });
}

/** Gives undefined, and checks nothing out, if no project has a command. */
async function withCheckout<T>(
  { config, session, seconds, warnings }: TestContext,
  side: Side,
  { scratch, logs }: Record<"scratch" | "logs", string>,
  onStep: (step: string) => void,
  work: (tester: CheckoutTester, plans: readonly ProjectPlan[]) => Promise<T>,
): Promise<T | undefined> {
  const plan = await planCommands({ ...side, config, git: side.repository.git, scratch: join(scratch, "tools") });
  if (plan.projects.every(({ steps }) => steps.length === 0)) return undefined;
  // Some tools take a project's name from its folder.
  const root = join(scratch, "checkout", logName(side.name ?? "monorepo"));
  onStep("checking out");
  const lacking = await checkOut(side, root);
  if (lacking) warnings.push(warning("lfs-pointers", lacking, side.name));
  await mkdir(logs, { recursive: true });
  const tester = new CheckoutTester(plan, { root, logs, seconds, signal: session.processes.signal });
  try {
    await tester.prepare(onStep);
    return await work(tester, plan.projects);
  } finally {
    await tester.stop();
  }
}
