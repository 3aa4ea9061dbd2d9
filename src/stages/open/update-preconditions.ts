import type { Config } from "../../config/config.js";
import { inRepo, MergeReposError } from "../../errors.js";
import { containsCommit, HEADS, refsUnder } from "../../git/refs.js";
import { openRepository } from "../../git/repositories.js";
import { findEntries } from "../../git/trees.js";
import type { Findings } from "../../model/findings.js";
import { STATE_REF, type State, type StoredSource, importedTipOf } from "../../state/state.js";
import { quote, shortHash, formatList } from "../../text/display.js";
import { shortRef } from "../../text/ref-name.js";
import { realPath } from "../../output/replaceable.js";
import type { Member } from "./member.js";
import { openOutput, type OpenedOutput } from "./open-output.js";
import type { Session } from "../../runtime/session.js";
import { recoverWorkTree, uncommittedChanges } from "../../output/work-tree.js";

const START_OVER = "Change it back, or merge into a new output.";

function refuse(message: string): never {
  throw new MergeReposError("refused", message);
}

/** Opens the output, and refuses if it cannot be updated safely. */
export async function openForUpdate(config: Config, session: Session, dryRun: boolean): Promise<OpenedOutput> {
  const repository = await openRepository(config.output, session.processes);
  if (!repository)
    refuse(
      `${config.output} is not empty and is not a git repository, so it cannot be updated. Choose another output.`,
    );
  const self = config.sources.find(({ location }) => location.local && realPath(location.url) === config.output);
  if (self)
    refuse(`${self.name} is both a source and the output. Take it out of "repos": the output keeps its own history.`);
  if (!dryRun) await recoverWorkTree(repository);
  const dirty = await uncommittedChanges(repository);
  if (dirty.length > 0)
    refuse(`${config.output} has uncommitted changes (${formatList(dirty, 3)}). Commit or stash them first.`);

  const output = await openOutput(config, repository, session, { refresh: true, readOnly: dryRun });
  const state = output.stored?.state;
  if (state) checkShape(config, state);
  const branches = [...refsUnder(output.refs, HEADS).keys()].map(shortRef);
  if (!output.head && branches.length > 0) {
    refuse(
      `${config.output} has no branch ${quote(config.defaultBranch)}. Set "defaultBranch" to one of: ${formatList(branches)}.`,
    );
  }
  const lastTip = state?.runs.at(-1)!.tip;
  if (lastTip && !(await containsCommit(output.git, output.head, lastTip))) {
    refuse(
      `The output's ${config.defaultBranch} lacks ${shortHash(lastTip)}, where the last run left it. Pull it, or undo the rewrite of that branch.`,
    );
  }
  return output;
}

export function checkShape(config: Config, state: State): void {
  for (const key of ["history", "orderBy", "defaultBranch"] as const) {
    if (config[key] !== state[key])
      refuse(`The config has another "${key}" than the output was made with, ${quote(state[key])}. ${START_OVER}`);
  }
}

export function checkSettings(record: StoredSource, now: Pick<StoredSource, "dir" | "settings">): void {
  const keys = Object.keys({ ...record.settings, ...now.settings }).filter(
    (key) => record.settings[key] !== now.settings[key],
  );
  const changed = [...(record.dir === now.dir ? [] : ["dir"]), ...keys];
  if (changed.length > 0)
    refuse(
      `the config changes ${changed.map(quote).join(", ")}, which would alter commits that are already imported. ${START_OVER}`,
    );
}

/** Refuses sources that cannot be added to what the output has. */
export async function checkSources(members: Member[], output: OpenedOutput, findings: Findings): Promise<void> {
  for (const { name, dir, source, settings, record, tip } of members) {
    await inRepo(name, async () => {
      if (source.git.format !== output.git.format)
        refuse(
          `it uses ${source.git.format} hashes, and the output ${output.git.format}. One repository cannot hold both.`,
        );
      if (!record) return checkFolderIsFree(dir, output);
      checkSettings(record, { dir, settings });
      if (await containsCommit(source.git, tip, importedTipOf(record))) return;
      refuse(
        `its ${shortRef(source.branch)} was force-pushed: it no longer has ${shortHash(importedTipOf(record))}, which is imported. Restore that commit in the source, take the repo out of the config, or merge into a new output.`,
      );
    });
  }
  const names = new Set(members.map(({ name }) => name));
  for (const { name } of output.stored?.state.sources.filter((record) => !names.has(record.name)) ?? []) {
    findings.warn("dropped", "It is no longer in the config. Its folder and refs stay as they are.", name);
  }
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
