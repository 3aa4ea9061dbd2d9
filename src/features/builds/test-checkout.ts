import { join } from "node:path";
import { ProcessGroups } from "../../lib/platform/process-groups.js";
import type { CheckoutPlan, ProjectPlan, Step } from "./plan-commands.js";
import { type Outcome, runSteps, showStep, type StepOptions } from "./run-steps.js";
import type { TestRun } from "./test-report.js";

export interface CheckoutOptions extends Pick<StepOptions, "root" | "seconds" | "signal"> {
  /** The folder for this checkout's logs. It exists. */
  readonly logs: string;
}

export const NO_COMMAND: TestRun = {
  status: "skipped",
  commands: [],
  seconds: 0,
  reason: 'Its files show no way to test it. Set "test" for it in the config.',
};

/** Runs the projects of one checkout, and what they share once. */
export class CheckoutTester {
  readonly #shared = new Map<string, Outcome>();
  readonly #groups = new ProcessGroups();

  constructor(
    private readonly plan: CheckoutPlan,
    private readonly options: CheckoutOptions,
  ) {}

  /** Fetches the submodules and installs the workspaces. Each failure counts against the projects that need that step. */
  async prepare(onStep: StepOptions["onStep"]): Promise<void> {
    const { submodules, projects } = this.plan;
    const needed = projects.flatMap(({ shared, steps }) => (steps.length > 0 ? shared : []));
    for (const step of [...submodules, ...needed]) {
      if (this.#shared.has(keyOf(step))) continue;
      const log = join(this.options.logs, `setup-${this.#shared.size + 1}.txt`);
      this.#shared.set(keyOf(step), await runSteps([step], { ...this.options, log, groups: this.#groups, onStep }));
    }
  }

  async test({ name, shared, steps, programs }: ProjectPlan, onStep: StepOptions["onStep"]): Promise<TestRun> {
    if (steps.length === 0) return NO_COMMAND;
    const commands = [...shared, ...steps].map(showStep);
    const failure = shared.map((step) => this.#shared.get(keyOf(step))!).find(({ status }) => status === "failed");
    if (failure) return { ...failure, commands, reason: `At the root, ${failure.reason}` };
    const groups = new ProcessGroups();
    try {
      const log = join(this.options.logs, `${logName(name)}.log`);
      return { ...(await runSteps(steps, { ...this.options, log, programs, groups, onStep })), commands };
    } finally {
      await groups.stop();
    }
  }

  /** Ends what the shared steps have left running. */
  stop(): Promise<void> {
    return this.#groups.stop();
  }
}

/** A repo's name has no slash, but may have what Windows forbids in a file's. */
export function logName(name: string): string {
  return name.replace(/[<>:"|?*%]/g, (character) => `%${character.charCodeAt(0).toString(16)}`);
}

function keyOf(step: Step): string {
  return JSON.stringify(step);
}
