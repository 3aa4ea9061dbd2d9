import type { Config } from "../../config/config.js";
import { digest } from "../../config/read-source.js";
import { HookRunner, type Hooks, importHooks } from "../../config/hooks.js";
import type { OpenedSource } from "./open-source.js";
import type { CommitMap, StoredState, StoredRef, StoredSource } from "../../state/state.js";

/** A source in this run, with what earlier runs made of it. */
export interface Member {
  name: string;
  dir: string;
  source: OpenedSource;
  /** The tip of its default branch. */
  tip: string;
  hooks: HookRunner;
  settings: Record<string, string>;
  record: StoredSource | undefined;
  map: CommitMap;
  /** The refs to set in this run, and the records of all others. `selectRefs` fills them. */
  moves: RefMove[];
  unmoved: StoredRef[];
}

export type RefMove = Pick<StoredRef, "from" | "old" | "to" | "shared">;

/** The key in `settings` for hooks that are given to the library. */
export const INLINE_HOOKS = "hooks option";

/** By file. They are loaded before anything is cloned, so that a mistake in one shows at once. */
export async function loadHookModules({ sources }: Config): Promise<Map<string, Hooks>> {
  const modules = new Map<string, Hooks>();
  for (const { hooksFile } of sources)
    if (hooksFile && !modules.has(hooksFile)) modules.set(hooksFile, await importHooks(hooksFile));
  return modules;
}

export function toMembers(
  sources: OpenedSource[],
  stored: StoredState | undefined,
  modules: Map<string, Hooks>,
  inline: Hooks = {},
): Member[] {
  const records = new Map(stored?.state.sources.map((record) => [record.name, record]));
  const code = Object.entries(inline).flatMap(([name, hook]) => (hook ? `${name} ${String(hook)}` : []));
  return sources.map((source) => {
    const { name, dir, hooksFile, digests } = source.config;
    return {
      name,
      dir,
      source,
      tip: source.refs.get(source.branch)!,
      hooks: new HookRunner(
        [modules.get(hooksFile ?? "") ?? {}, inline],
        { repo: name, dir },
        source.git.processes.signal,
      ),
      settings: code.length > 0 ? { ...digests, [INLINE_HOOKS]: digest(code.sort()) } : digests,
      record: records.get(name),
      map: stored?.maps.get(name) ?? (new Map() as CommitMap),
      moves: [],
      unmoved: [],
    };
  });
}
