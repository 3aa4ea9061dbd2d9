import type { Folder } from "../submodules/root-file.js";
import type { Config } from "../config/config.js";
import { MergeReposError } from "../errors.js";
import type { Git } from "../git/git.js";
import { consolidatePacks } from "../git/packs.js";
import type { Refs } from "../git/refs.js";
import type { Findings } from "../model/findings.js";
import type { RawHistory } from "../stages/read/read-commits.js";
import type { StoredState } from "../state/state.js";
import { nestingOf } from "../text/paths.js";
import { Citer } from "../stages/write/citation-rewriter.js";
import { describeRun, type Description } from "../stages/describe/describe-run.js";
import { finishRefs } from "../stages/carry/carry-refs.js";
import { importPlan } from "../stages/write/import-commits.js";
import type { Member } from "../stages/open/member.js";
import type { OpenedOutput } from "../stages/open/open-output.js";
import { planRun } from "../stages/plan/plan-history.js";
import { type Prepared, prepareSource } from "./prepare-source.js";
import type { Session } from "../runtime/session.js";
import { type Conflict, mergeDiverged } from "../stages/write/merge-diverged.js";

export interface Building {
  config: Config;
  /** The scratch repository that the result is built in. In an update it borrows the output's objects. */
  git: Git;
  output: OpenedOutput | undefined;
  session: Session;
  findings: Findings;
}

export interface Built {
  /** The refs that move; none if nothing is new. */
  refs: Refs;
  stored: StoredState;
  description: Description;
  /** What was read of each source, by name. */
  histories: Map<string, RawHistory>;
}

/** Writes every new object. It returns no plan, so that its memory is free again before the result is checked. */
export async function build(members: Member[], building: Building): Promise<Built | { conflicts: Conflict[] }> {
  const { config, git, output, session, findings } = building;
  const folders: Folder[] = [...(output?.stored?.state.sources ?? []), ...members.filter(({ record }) => !record)];
  const nesting = nestingOf(folders);

  const prepared = await session.each(
    "read",
    members,
    ({ name }) => name,
    (member, onStep) => prepareSource(member, { config, nesting, staging: git, session }, onStep),
  );
  await consolidatePacks(git);
  session.finished("read", members.length);

  const copying = session.processes.track(copyTheRest(prepared));
  const planned = await planRun(config, prepared, output, nesting, findings);
  const { plan, sources } = planned;
  if (!plan.head)
    throw new MergeReposError(
      "filter",
      'The filters leave no commit on any default branch. Check the paths in the config; "merge-repos analyze" lists what the sources have.',
    );
  const citer = new Citer(plan, sources, output?.stored);
  const [idOf] = await Promise.all([
    importPlan(plan, { config, git, folders, citer, session, fresh: !output }),
    copying,
  ]);

  const merged = await mergeDiverged(git, planned, idOf, config.committer);
  if (merged.conflicts.length > 0) return { conflicts: merged.conflicts };
  const finished = await finishRefs({ ...planned, citer, idOf, merged }, building);
  return {
    histories: new Map(prepared.map(({ name, raw, tags, peeled }) => [name, { raw, tags, peeled }])),
    refs: finished.refs,
    stored: finished.stored,
    description: await describeRun({ ...planned, citer, idOf, finished }, building),
  };
}

async function copyTheRest(prepared: Prepared[]): Promise<void> {
  for (const { finishCopying } of prepared) await finishCopying();
}
