import { pathToFileURL } from "node:url";
import { MergeReposError, messageOf } from "../../lib/errors.js";
import type { Config } from "../config/config.js";
import { suggest } from "../config/problems.js";
import { digest } from "../config/read-repo-entry.js";
import { shapeOf } from "../shapes/index.js";
import { HOOK_NAMES } from "./hook-runner.js";
import type { HookName, Hooks } from "./hooks.js";

export interface LoadedHooks {
  /** The sets of hooks to run for each source, in order, by the source's name. */
  readonly bySource: ReadonlyMap<string, readonly Hooks[]>;
  /** Digests to store beside each source's settings, so that an update notices when the hooks change. */
  readonly settings: Readonly<Record<string, string>>;
}

export const NO_HOOKS: LoadedHooks = { bySource: new Map(), settings: {} };

/** The key, among a source's stored settings, for the hooks that were passed to the library. */
export const INLINE_HOOKS = "hooks option";

/** Loads the config's hooks modules, and adds the `inline` hooks to each source's. */
export async function loadHooks({ sources, history }: Config, inline: Hooks = {}): Promise<LoadedHooks> {
  if (!shapeOf(history).rewritesCommits && Object.keys(inline).length > 0) {
    throw new MergeReposError(
      "config",
      `Hooks rewrite commits, which "history": "${history}" never does. Leave them out, or use "merge".`,
    );
  }
  const bySource = new Map<string, Hooks[]>();
  for (const { name, hooksFile } of sources)
    bySource.set(name, hooksFile ? [await importHooks(hooksFile), inline] : [inline]);
  const code = Object.entries(inline).flatMap(([name, hook]) => (hook ? `${name} ${String(hook)}` : []));
  return { bySource, settings: code.length > 0 ? { [INLINE_HOOKS]: digest(code.sort()) } : {} };
}

async function importHooks(file: string): Promise<Hooks> {
  const fail = (problem: string): never => {
    throw new MergeReposError("config", `the hooks module ${file} ${problem}`);
  };
  const loaded = (await import(pathToFileURL(file).href).catch((error: unknown) =>
    fail(`cannot be loaded: ${messageOf(error)}`),
  )) as Record<string, unknown>;
  // A CommonJS module's exports arrive as its default export.
  const exported = { ...(loaded.default as object), ...loaded } as Record<string, unknown>;
  for (const [name, value] of Object.entries(exported)) {
    const isHook = HOOK_NAMES.includes(name as HookName);
    if (isHook && typeof value !== "function") fail(`exports "${name}", which is not a function`);
    // A misspelt hook would silently do nothing.
    if (!isHook && typeof value === "function") fail(`exports "${name}", which is no hook${suggest(name, HOOK_NAMES)}`);
  }
  if (!HOOK_NAMES.some((name) => name in exported)) fail(`exports none of ${HOOK_NAMES.join(", ")}`);
  return exported;
}
