import type { Config } from "../../core/config/config.js";
import { INLINE_HOOKS } from "../../core/hooks/load-hooks.js";
import { findImportAgain, SAY_IMPORT_AGAIN } from "../../core/state/import-again.js";
import type { OpenedOutput } from "../../core/model/output.js";
import { changedSettings, FILTER_KEYS, type OpenedSource } from "../../core/model/source.js";
import { refuse } from "../../core/refusal.js";
import { isRetired } from "../../core/state/layouts.js";
import type { State, StoredSource } from "../../core/state/state.js";
import { warning, type Warning, type WithWarnings } from "../../core/warning.js";
import { inRepo } from "../../lib/errors.js";
import { formatCount, quote } from "../../lib/text/display.js";
import { requireMovedFolder, requireVacated } from "./folder-preconditions.js";

const START_OVER = "Change it back, or merge into a new output.";

/** Refuses sources whose new commits cannot be added to what the output has. */
export async function requireUpdatable(
  sources: readonly OpenedSource[],
  output: OpenedOutput | undefined,
): Promise<WithWarnings> {
  if (!output) return { warnings: [] };
  const names = new Set(sources.map(({ name }) => name));
  const dropped = output.stored?.state.sources.filter(({ name }) => !names.has(name)) ?? [];
  for (const source of sources) await inRepo(source.name, () => checkSource(source, output, dropped));
  const kept = dropped.filter((record) => !isRetired(record) && !sources.some(({ dir }) => dir === record.dir));
  const message = "It is no longer in the config. Its folder and refs stay as they are.";
  return {
    warnings: [...kept.map(({ name }) => warning("dropped", message, name)), ...sources.flatMap(warnOfSkippedLfs)],
  };
}

function warnOfSkippedLfs({ name, config, previous }: OpenedSource): Warning[] {
  if (!config.lfs || !previous?.record.withoutLfs) return [];
  const message = `The commits that were imported with "lfs": false still lack their LFS objects. To add those, run "git lfs fetch --all" in a clone of the monorepo, once for origin and once for this source's URL; expect each fetch to report as missing the objects that only the other has. Then run "git lfs push --all origin".`;
  return [warning("lfs-pointers", message, name)];
}

export function requireSameShape(config: Config, state: State): void {
  for (const key of ["history", "orderBy"] as const) {
    if (config[key] !== state[key])
      refuse(
        `The output was made with "${key}": ${quote(state[key])}, and an update cannot change that. ${START_OVER}`,
      );
  }
}

/** For `verify`, which compares by the settings of the last run. It is not given the hooks that a program passed to that run. */
export async function requireSameSettings(sources: readonly OpenedSource[]): Promise<void> {
  for (const source of sources) {
    const keys = changedSettings(source).filter((key) => key !== INLINE_HOOKS);
    if (source.previous && source.previous.record.dir !== source.dir) keys.unshift("dir");
    if (keys.length === 0) continue;
    const message = `the config changes ${keys.map(quote).join(", ")} since the last run. Run with --update first, or change it back.`;
    await inRepo(source.name, () => refuse(message));
  }
}

/** A repo's default name comes from its URL, so a renamed repository looks like a new one. */
async function requireNotRenamed(
  { git, tip }: OpenedSource,
  dropped: readonly StoredSource[],
  output: OpenedOutput,
): Promise<void> {
  const { stored } = output;
  if (!stored || dropped.length === 0) return;
  const commits = await git.list(["rev-list", tip]);
  for (const { name } of dropped) {
    const map = stored.maps.of(name);
    const known = commits.filter((id) => map.has(id)).length;
    if (known > 0 && !(await findImportAgain(output, stored.lastRun.tip)))
      refuse(
        `${formatCount(known, "commit")} of it came in already with ${name}, which is no longer in the config. If the repository was renamed, set "name": ${quote(name)} for it, and the "dir" that it had. To import them a second time instead, run this on the default branch:\n  ${SAY_IMPORT_AGAIN}`,
      );
  }
}

async function checkSource(
  source: OpenedSource,
  output: OpenedOutput,
  dropped: readonly StoredSource[],
): Promise<void> {
  const { git, dir, previous } = source;
  if (git.format !== output.git.format) {
    const fix = output.stored
      ? "Take it out of the config, or merge into a new output."
      : `Take it out of the config, or create the monorepo with "git init --object-format=${git.format}".`;
    refuse(
      `it uses ${git.format} hashes, and the output ${output.git.format}. One repository cannot hold both. ${fix}`,
    );
  }
  if (!previous) await requireNotRenamed(source, dropped, output);
  const owner = dropped.find((other) => other.dir === dir);
  if (owner) await requireVacated(source, owner.name, output);
  if (!previous) return;

  // Whether a changed filter alters an imported commit shows only once it has run.
  const fixed = changedSettings(source).filter((key) => !FILTER_KEYS.includes(key));
  if (fixed.length > 0)
    refuse(
      `the config changes ${fixed.map(quote).join(", ")}, which would alter commits or names that are already imported. ${START_OVER}`,
    );
  if (previous.record.dir !== dir) await requireMovedFolder(previous.record, dir, output);
}
