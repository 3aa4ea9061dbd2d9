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

/** The steps of all passes, by their types and keys. One that failed may have gone through. */
interface Log {
  readonly tried: Map<string, Step>;
  readonly accepted: Set<string>;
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
  refuseIfAny(await findScopeProblems(first), "Nothing was changed.");
  const log: Log = { tried: new Map(), accepted: new Set() };
  const warnings = new Map<string, Warning>();
  let [plan, failures] = [first, 0];
  for (; ; plan = await preparePlan(cutover, GO_ON)) {
    for (const each of plan.warnings)
      if (each.code !== "release-events") warnings.set(`${each.repo} ${each.message}`, each);
    if (plan.copying.length + plan.retiring.length === 0) break;
    const before = log.accepted.size;
    await writeSteps(cutover, plan, log).catch(async (error: unknown) => {
      if (log.accepted.size > before) failures = 0;
      const pause = error instanceof ForgeError && error.isTemporary && PAUSE_SECONDS[failures++];
      if (!pause)
        return restate(({ code, message }) => (code === "forge" ? { message: `${message}\n${GO_ON}` } : {}))(error);
      await sleep(pause * 1000, undefined, { signal: cutover.session.processes.signal });
    });
  }
  const outcome = cutover.archive
    ? "The rest is done, and an archived repository can still be read."
    : "The copies are made.";
  for (const old of cutover.olds) await requireNoNewCommits(old, cutover, outcome);
  return { plan, steps: [...log.tried.values()], warnings: [...warnings.values()] };
}

/** Writes the copies or, if there are none left, what is done to the old repositories. */
async function writeSteps(cutover: Cutover, plan: Plan, { tried, accepted }: Log): Promise<void> {
  const { session } = cutover;
  const [stage, steps] =
    plan.copying.length > 0 ? (["copy", plan.copying] as const) : (["archive", plan.retiring] as const);
  if (stage === "archive") session.finished("copy", tried.size);
  const [writer, before] = [new Writer(plan, session), accepted.size];
  // Gitea closes no issue while one that it depends on is open. That one may be among the later steps.
  const blocked: (Step & { type: "close" })[] = [];
  for (const [done, step] of steps.entries()) {
    const id = `${step.type} ${step.key}`;
    // GitHub's lists can lag behind its writes, and to write again would make a second copy.
    if (accepted.has(id)) throw new ForgeError(`The forge accepted a write (${id}), but does not show it.`, 0);
    if (step.type === "archive" && blocked.some(({ old }) => old === step.old)) continue;
    if (stage === "archive" && (step.type === "archive" || step.old !== steps[done - 1]?.old))
      await requireNoNewCommits(step.old, cutover, "It is not archived.");
    session.onProgress({ stage, step: step.old.name, done, total: steps.length });
    tried.set(id, step);
    try {
      await writer.write(step);
      accepted.add(id);
    } catch (error) {
      if (!(step.type === "close" && error instanceof ForgeError && error.status === 412)) throw error;
      blocked.push(step);
    }
  }
  if (accepted.size > before) return;
  const advice = "cannot be closed, as it depends on an open issue. Close that one, or remove the dependency.";
  refuseIfAny(
    blocked.map(({ original }) => `${original.url} ${advice}`),
    GO_ON,
  );
}

function refuseIfAny(problems: readonly string[], outcome: string): void {
  if (problems.length > 0) throw new MergeReposError("refused", `${problems.join("\n")}\n${outcome}`, { problems });
}
