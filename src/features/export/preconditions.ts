import { isMerged } from "../../core/model/output.js";
import { changedSettings } from "../../core/model/source.js";
import { refuse } from "../../core/refusal.js";
import { importedTipOf } from "../../core/state/state.js";
import { containsCommit } from "../../lib/git/history/contains.js";
import { fileOf } from "../../lib/git/history/revisions.js";
import { quote } from "../../lib/text/display.js";
import { shortRef } from "../../lib/text/ref-name.js";
import { findOwnChanges } from "../../stages/compare/compare-folders.js";
import { requireFolder, requireNotMoved } from "../../stages/compare/moved-folder.js";
import { requireMovedFolder } from "../output/folder-preconditions.js";
import type { Monorepo } from "./monorepo.js";
import type { OpenedExport } from "./open-target.js";
import type { Pair } from "./pair.js";

const RUN_SYNC = 'Run "merge-repos sync", or --update, first.';

/** Refuses an export whose config, source or folder is not what the last update left. */
export async function requireExportable(monorepo: Monorepo, { repo, source, target }: OpenedExport): Promise<void> {
  const { git, head, stored } = monorepo;
  const record = stored?.source(repo.name);
  if (target.refs.size > 0 && target.repository.git.format !== git.format)
    refuse(`the monorepo uses ${git.format} hashes, and the repository of "exportTo" does not. Name one that does.`);
  if (record && !source)
    refuse('it was imported, so it needs its "url" and its rules to go on from the old commits. Put them back.');
  if (!source) return;
  if (!record || !isMerged(monorepo)) refuse(`it has not been imported yet. ${RUN_SYNC}`);
  if (record.conflicts.length > 0)
    refuse(
      "its old repository has commits that the monorepo lacks, as an update has stopped at a conflict. Resolve that, and run sync.",
    );
  const keys = changedSettings(source);
  if (keys.length > 0) refuse(`the config changes ${keys.map(quote).join(", ")} since the last run. ${RUN_SYNC}`);
  if (!(await containsCommit(source.git, source.tip, importedTipOf(record))))
    refuse(
      `its ${quote(shortRef(source.branch))} was force-pushed, and lacks commits that the monorepo has. Run sync with --accept-rewrite ${repo.name} first.`,
    );
  if (record.dir !== repo.dir) await requireMovedFolder(record, repo.dir, monorepo);
  await requireNotMoved(monorepo, monorepo, record, await findOwnChanges(monorepo, monorepo, record));
  await requireFolder(monorepo, monorepo, record);
  // The monorepo's version has lines of other folders, and the next update would lose an edit that the source does not get.
  for (const [path, blob] of repo.dir === "" ? Object.entries(monorepo.stored.state.hoisted) : [])
    if ((await fileOf(git, record.placed ?? undefined, path)) && (await fileOf(git, head, path)) !== blob)
      refuse(
        `${quote(path)} is generated from the source's own file, and someone has changed it. Undo that, make the change in the old repository, and run sync.`,
      );
}

/** Exporting a folder that is not there would delete every file in its repository. */
export function requirePresent({ repo, monorepo, stepAt }: Pair): void {
  const step = stepAt(monorepo.head);
  if (step?.tree === undefined || (step.dir !== repo.dir && !step.commit))
    refuse(
      `${monorepo.config.defaultBranch} has no folder ${quote(repo.dir)} to export. If it was moved, set "dir" to where it is now.`,
    );
}
