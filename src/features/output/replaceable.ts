import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Config } from "../../core/config/config.js";
import type { Session } from "../../core/session.js";
import { locationOf } from "../../core/state/claimed-refs.js";
import { judgeRef } from "../../core/state/judge-ref.js";
import { recordPath } from "../../core/state/map-files.js";
import { readState } from "../../core/state/read-state.js";
import { OWN_REFS } from "../../core/state/server-refs.js";
import type { StateIndex } from "../../core/state/state-index.js";
import { STATE_REF } from "../../core/state/state.js";
import { groupBy } from "../../lib/collections.js";
import { MergeReposError } from "../../lib/errors.js";
import { HEADS, listRefs, NOTES, type Refs, REPLACE } from "../../lib/git/refs/refs.js";
import { openRepository } from "../../lib/git/run/repositories.js";
import { containsPath, isVacant } from "../../lib/platform/disk-paths.js";
import { formatList, shortHash } from "../../lib/text/display.js";
import { workTreeStatus } from "../../lib/work-tree/edits.js";
import { findHiddenEdits, findOwnGitFiles } from "../../lib/work-tree/hidden-work.js";

const REPEATABLE = [NOTES, REPLACE, "refs/remotes/", OWN_REFS];

/** Throws unless the output is free, or may be replaced with nothing of anyone's lost. */
export async function requireReplaceable(config: Config, force: boolean, session: Session): Promise<void> {
  const { output } = config;
  if (config.cacheDir && containsPath(output, config.cacheDir))
    throw new MergeReposError("config", "cacheDir is inside the output. Put it elsewhere.");
  if (await isVacant(output)) return;
  if (!force) {
    throw new MergeReposError(
      "output",
      `${output} exists and is not empty. Use --update to add to it, --force to replace an earlier result, or --output for another folder.`,
    );
  }
  const reason = await whyIrreplaceable(config, session);
  if (reason)
    throw new MergeReposError(
      "output",
      `--force will not replace ${output}: ${reason}. Move that folder away yourself, or choose another output.`,
    );
}

async function whyIrreplaceable({ output, file, sources }: Config, session: Session): Promise<string | undefined> {
  if (file && containsPath(output, file)) return "it holds the config";
  const source = sources.find(({ location }) => location.local && containsPath(output, location.url));
  if (source) return `it holds the source ${source.name}`;
  const repository = await openRepository(output, session.processes);
  const refs: Refs = repository ? (await listRefs(repository.git)).refs : new Map();
  const state = refs.get(STATE_REF);
  if (!repository || !state || !existsSync(recordPath(repository.commonDir, "report.json")))
    return "merge-repos did not make it";

  const { git, commonDir } = repository;
  const stored = await readState(git, state);
  if (stored.state.foreign) return "it has commits that were made in the monorepo itself";
  if (existsSync(join(commonDir, "worktrees")) || existsSync(join(commonDir, "modules")))
    return "it has linked work trees or submodule checkouts";
  const tips = [...stored.state.runs.map(({ tip }) => tip), ...stored.refs.flatMap((ref) => ref.new ?? [])];
  const written = [state, ...tips, ...Object.values(stored.state.notes)].map((id) => `^${id}`);
  const args = ["rev-list", "--objects", "--no-object-names", "--ignore-missing", "--all", "--stdin"];
  const [foreign] = await git.list(args, { input: written });
  if (foreign) return `it has commits or tags that merge-repos did not make, such as ${shortHash(foreign)}`;
  const changed = findPeoplesRefs(refs, stored);
  if (changed.length > 0) return `it has refs that someone made or moved (${formatList(changed, 3)})`;
  // What a source's branch had before a force-push is in the reflog too, and is not people's.
  const logged = await git.list(["rev-list", "--ignore-missing", "--reflog", "--stdin"], { input: written });
  const abandoned = logged.find((id) => !stored.wrote(id));
  if (abandoned) return `its reflog has commits that merge-repos did not make, such as ${shortHash(abandoned)}`;
  const files = [...(await workTreeStatus(repository, true)).edited, ...(await findHiddenEdits(repository))];
  if (files.length > 0) return `it has uncommitted files (${formatList(files, 3)})`;
  const own = findOwnGitFiles(repository);
  return own.length > 0 ? `it has hooks or other files that someone added (${formatList(own, 3)})` : undefined;
}

/** The refs that are not where a run put them. A fetch or a run can make the others again. */
function findPeoplesRefs(refs: Refs, { state, refs: records }: StateIndex): string[] {
  const recordsAt = groupBy(records, locationOf);
  return [...refs].flatMap(([ref, id]) => {
    if (ref === HEADS + state.defaultBranch || REPEATABLE.some((prefix) => ref.startsWith(prefix))) return [];
    const claimed = [state.shared[ref]?.id, ...(recordsAt.get(ref) ?? []).map((record) => record.new ?? undefined)];
    return judgeRef({ id, claimed }, () => false) === "peoples" ? ref : [];
  });
}
