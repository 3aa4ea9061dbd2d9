import type { Config } from "../../config/config.js";
import { inRepo } from "../../errors.js";
import { refuse } from "../../output/refusal.js";
import { containsCommit } from "../../git/refs.js";
import { findEntries } from "../../git/trees.js";
import { INLINE_HOOKS } from "../../hooks/load-hooks.js";
import type { OpenedOutput } from "../../model/output.js";
import type { OpenedSource } from "../../model/source.js";
import { warning, type WithWarnings } from "../../model/warning.js";
import { importedTipOf, STATE_REF, type State, type StoredSource } from "../../state/state.js";
import { quote, shortHash } from "../../text/display.js";
import { shortRef } from "../../text/ref-name.js";

const START_OVER = "Change it back, or merge into a new output.";

/** Refuses sources whose new commits cannot be added to what the output has. */
export async function requireUpdatable(
  sources: readonly OpenedSource[],
  output: OpenedOutput | undefined,
): Promise<WithWarnings> {
  if (!output) return { warnings: [] };
  for (const source of sources) await inRepo(source.name, () => checkSource(source, output));
  const names = new Set(sources.map(({ name }) => name));
  const dropped = output.stored?.state.sources.filter(({ name }) => !names.has(name)) ?? [];
  const message = "It is no longer in the config. Its folder and refs stay as they are.";
  return { warnings: dropped.map(({ name }) => warning("dropped", message, name)) };
}

export function requireSameShape(config: Config, state: State): void {
  for (const key of ["history", "orderBy", "defaultBranch"] as const) {
    if (config[key] !== state[key])
      refuse(`The config has another "${key}" than the output was made with, ${quote(state[key])}. ${START_OVER}`);
  }
}

/** For `verify`, which is not given the hooks that a program passed to the merge, and so cannot compare those. */
export async function requireSameSettings(sources: readonly OpenedSource[]): Promise<void> {
  for (const { name, dir, settings, previous } of sources) {
    if (!previous) continue;
    const inline = previous.record.settings[INLINE_HOOKS];
    const current = { dir, settings: inline ? { ...settings, [INLINE_HOOKS]: inline } : settings };
    await inRepo(name, () => checkSettings(previous.record, current));
  }
}

async function checkSource(source: OpenedSource, output: OpenedOutput): Promise<void> {
  const { git, branch, tip, previous } = source;
  if (git.format !== output.git.format)
    refuse(`it uses ${git.format} hashes, and the output ${output.git.format}. One repository cannot hold both.`);
  if (!previous) return checkFolderIsFree(source.dir, output);
  checkSettings(previous.record, source);
  const importedTip = importedTipOf(previous.record);
  if (await containsCommit(git, tip, importedTip)) return;
  refuse(
    `its ${shortRef(branch)} was force-pushed: it no longer has ${shortHash(importedTip)}, which is imported. Restore that commit in the source, take the repo out of the config, or merge into a new output.`,
  );
}

function checkSettings(record: StoredSource, { dir, settings }: Pick<OpenedSource, "dir" | "settings">): void {
  const keys = Object.keys({ ...record.settings, ...settings }).filter((key) => record.settings[key] !== settings[key]);
  const changed = [...(record.dir === dir ? [] : ["dir"]), ...keys];
  if (changed.length === 0) return;
  refuse(
    `the config changes ${changed.map(quote).join(", ")}, which would alter commits that are already imported. ${START_OVER}`,
  );
}

async function checkFolderIsFree(dir: string, { git, head, stored }: OpenedOutput): Promise<void> {
  const owner = stored?.state.sources.find((source) => source.dir === dir);
  if (!owner && (!head || (dir !== "" && (await findEntries(git, [`${head}^{tree}`], [dir])).size === 0))) return;
  const hint = stored
    ? ""
    : ` If merge-repos made this repository, its ${STATE_REF} is missing: "merge-repos push" sends it.`;
  refuse(
    `its folder ${quote(dir || ".")} is already taken${owner ? ` by ${owner.name}` : " in the output"}. Give it another "dir".${hint}`,
  );
}
