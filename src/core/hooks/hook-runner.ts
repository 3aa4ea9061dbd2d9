import { MergeReposError, messageOf } from "../../lib/errors.js";
import type { Identity } from "../../lib/stream/records.js";
import type { HookContext, HookName, Hooks, HookValues } from "./hooks.js";

const isText = (value: unknown): boolean => typeof value === "string";
const isIdentity = (value: Partial<Identity> | undefined): boolean =>
  [value?.name, value?.email, value?.date].every(isText);

const IS_VALID: { [Name in HookName]: (value: HookValues[Name]) => boolean } = {
  filename: isText,
  message: isText,
  name: isText,
  email: isText,
  refname: isText,
  blob: (blob) => Buffer.isBuffer(blob.data),
  commit: (commit) => isText(commit.message) && isIdentity(commit.author) && isIdentity(commit.committer),
  tag: (tag) => isText(tag.message) && isIdentity(tag.tagger),
};
export const HOOK_NAMES = Object.keys(IS_VALID) as HookName[];

/** One source's hooks: those of its module, then those given to the library. */
export class HookRunner {
  constructor(
    private readonly sets: readonly Hooks[],
    private readonly context: HookContext,
    private readonly signal: AbortSignal,
  ) {}

  get names(): HookName[] {
    return HOOK_NAMES.filter((name) => this.has(name));
  }

  has(...names: HookName[]): boolean {
    return names.some((name) => this.sets.some((hooks) => hooks[name]));
  }

  /** `where` names the commit or ref for an error. Returns null if a hook drops the value. */
  async run<Name extends HookName>(
    name: Name,
    value: HookValues[Name],
    where: string,
  ): Promise<HookValues[Name] | null> {
    for (const hooks of this.sets) {
      try {
        const answer = hooks[name]?.(value, this.context);
        const result = await (answer instanceof Promise ? unlessStuck(answer, this.signal) : answer);
        if (result === null) return null;
        value = result ?? value;
        if (!IS_VALID[name](value))
          throw new Error("it must give back a value of the kind that it got, or null, or nothing");
      } catch (error) {
        throw new MergeReposError("hook", `the ${name} hook failed at ${where}: ${messageOf(error)}`, { hook: name });
      }
    }
    return value;
  }
}

/** A way to fail each hook whose promise is pending. */
const waiting = new Set<(error: Error) => void>();
const giveUp = (): void => waiting.forEach((reject) => reject(new Error("its promise never settled")));

/** A hook that hangs must not keep an interrupted run from clearing up, nor let Node.js end without a word. */
async function unlessStuck<T>(answer: Promise<T>, signal: AbortSignal): Promise<T> {
  let fail!: (error: Error) => void;
  const stuck = new Promise<never>((_, reject) => (fail = reject));
  const interrupt = (): void => fail(new Error("interrupted"));
  if (waiting.add(fail).size === 1) process.on("beforeExit", giveUp);
  signal.addEventListener("abort", interrupt);
  try {
    return await Promise.race([answer, stuck]);
  } finally {
    signal.removeEventListener("abort", interrupt);
    if (waiting.delete(fail) && waiting.size === 0) process.off("beforeExit", giveUp);
  }
}
