import { setTimeout as sleep } from "node:timers/promises";
import type { Warning } from "../../core/warning.js";
import { MergeReposError, restate } from "../../lib/errors.js";
import { ForgeError } from "../forge/model/connection.js";
import { findAccessProblems, findScopeProblems } from "./check-access.js";
import type { Plan, Step } from "./model.js";
import { requireNoNewCommits } from "./old-repos.js";
import { planCutover } from "./plan-cutover.js";
import { type Cutover, readContents } from "./read-contents.js";
import { Writer } from "./writer.js";

export interface Outcome {
  /** The last plan, which after `--apply` has no steps. */
  readonly plan: Plan;
  readonly steps: readonly Step[];
  readonly warnings: readonly Warning[];
}

/** The pauses after failures in a row. A write that timed out may still land during one. */
const PAUSE_SECONDS = [1, 4, 15];

const GO_ON = "What was done so far stays. Run the same command again, and it does only the rest.";

/** Reads both sides and plans, or refuses. */
export async function preparePlan(cutover: Cutover, outcome = "Nothing was changed."): Promise<Plan> {
  const plan = planCutover(await readContents(cutover), cutover);
  refuseIfAny([...plan.obstacles, ...(await findAccessProblems(cutover, plan))], outcome);
  return plan;
}

/**
 * Writes, reads both sides again, and goes on until nothing is left. That one loop confirms the copies before anything is
 * closed, takes along what people write meanwhile, and finds out whether a write that failed went through.
 */
export async function applyCutover(cutover: Cutover, first: Plan): Promise<Outcome> {
  const { session } = cutover;
  refuseIfAny(await findScopeProblems(first), "Nothing was changed.");
  const tried = new Map<string, Step>();
  const confirmed = new Set<string>();
  const warnings = new Map<string, Warning>();
  let failures = 0;
  for (let plan = first; ; plan = await preparePlan(cutover, GO_ON)) {
    for (const each of plan.warnings) warnings.set(`${each.repo} ${each.message}`, each);
    const [stage, steps] =
      plan.copying.length > 0 ? (["copy", plan.copying] as const) : (["archive", plan.retiring] as const);
    if (stage === "archive") session.finished("copy", tried.size);
    if (steps.length === 0) {
      const outcome = cutover.archive
        ? "The rest is done, and an archived repository can still be read."
        : "The copies are made.";
      for (const old of cutover.olds) await requireNoNewCommits(old, cutover, outcome);
      return {
        plan,
        steps: [...tried.values()],
        warnings: [...warnings.values()].filter(({ code }) => code !== "release-events"),
      };
    }
    const writer = new Writer(plan, session);
    try {
      for (const [done, step] of steps.entries()) {
        const id = `${step.type} ${step.key}`;
        // GitHub's lists can lag behind its writes, and to write again would make a second copy.
        if (confirmed.has(id)) throw new ForgeError(`The forge accepted a write (${id}), but does not show it.`, 0);
        if (stage === "archive" && (step.type === "archive" || step.old !== steps[done - 1]?.old))
          await requireNoNewCommits(step.old, cutover, "It is not archived.");
        session.onProgress({ stage, step: step.old.name, done, total: steps.length });
        tried.set(id, step);
        await writer.write(step);
        confirmed.add(id);
        failures = 0;
      }
    } catch (error) {
      const pause = error instanceof ForgeError && error.isTemporary && PAUSE_SECONDS[failures++];
      if (!pause)
        return restate(({ code, message }) => (code === "forge" ? { message: `${message}\n${GO_ON}` } : {}))(error);
      await sleep(pause * 1000, undefined, { signal: session.processes.signal });
    }
  }
}

function refuseIfAny(problems: readonly string[], outcome: string): void {
  if (problems.length > 0) throw new MergeReposError("refused", `${problems.join("\n")}\n${outcome}`, { problems });
}
