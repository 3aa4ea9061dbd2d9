import { existsSync } from "node:fs";
import type { Config } from "../../config/config.js";
import { MergeReposError } from "../../errors.js";
import type { Git } from "../../git/git.js";
import { containsCommit, HEADS, isAncestor, listRefs, NOTES, type Refs, withOriginBranches } from "../../git/refs.js";
import { listRemoteRefs, Remote } from "../../git/remote.js";
import { openRepository, type Repository } from "../../git/repositories.js";
import type { MergedOutput, OpenedOutput } from "../../model/output.js";
import { readState } from "../../state/read-state.js";
import { STATE_REF, lastRunOf } from "../../state/state.js";
import type { Session } from "../../runtime/session.js";

export interface OutputOptions {
  /** Ask origin for a newer state even if there is one here. */
  refresh?: boolean;
  /** Fetch objects, but leave every ref of the output as it is. */
  readOnly?: boolean;
}

/** Lists an output's refs and reads its state, which a clone must first fetch from its origin. */
export async function openOutput(
  config: Config,
  repository: Repository,
  session: Session,
  options: OutputOptions = {},
): Promise<OpenedOutput> {
  const { git } = repository;
  if (repository.shallow) {
    throw new MergeReposError(
      "refused",
      `${config.output} is a shallow clone. Run "git fetch --unshallow" in it; with actions/checkout, set fetch-depth: 0.`,
    );
  }
  const ownRefs = new Map((await listRefs(git)).refs);
  const head = withOriginBranches(ownRefs).get(HEADS + config.defaultBranch);
  if (options.refresh || !ownRefs.has(STATE_REF)) {
    const fetched = await fetchState(git, ownRefs, head, session).catch((error: unknown) => {
      if (error instanceof MergeReposError && error.code === "git" && ownRefs.has(STATE_REF)) return [];
      throw error;
    });
    const input = fetched.map(([ref, id]) => `update ${ref} ${id}`);
    if (input.length > 0 && !options.readOnly) await git.run(["update-ref", "--stdin"], { input, asUser: true });
    for (const [ref, id] of fetched) ownRefs.set(ref, id);
  }
  const state = ownRefs.get(STATE_REF);
  return {
    ...repository,
    ownRefs,
    refs: withOriginBranches(ownRefs),
    head,
    stored: state === undefined ? undefined : await readState(git, state),
  };
}

/** Opens the output for the commands that need a finished merge. */
export async function openMerged(config: Config, session: Session): Promise<MergedOutput> {
  const repository = existsSync(config.output) ? await openRepository(config.output, session.processes) : undefined;
  if (!repository)
    throw new MergeReposError(
      "output",
      `There is no repository at ${config.output}. Run the merge first, or name it with --output.`,
    );
  const { stored, ...output } = await openOutput(config, repository, session);
  if (stored) return { ...output, stored };
  throw new MergeReposError(
    "output",
    `${config.output} has no ${STATE_REF}, nor has its origin. "merge-repos push" sends it; a plain "git push" does not.`,
  );
}

/** A clone gets neither the state nor the notes. Returns those of origin's that are missing or newer here. */
async function fetchState(
  git: Git,
  refs: Refs,
  head: string | undefined,
  session: Session,
): Promise<[string, string][]> {
  if (!(await git.test(["config", "remote.origin.url"]))) return [];
  const origin = new Remote("origin", session.remote);
  const offered = await listRemoteRefs(origin, git.dir, [STATE_REF, `${NOTES}*`]);
  const different = [...offered].filter(([ref, id]) => refs.get(ref) !== id);
  if (different.length === 0) return [];
  await origin.run(
    git.dir,
    ["fetch", "--no-tags", "--no-write-fetch-head", "--no-recurse-submodules"],
    different.map(([ref]) => ref),
  );

  const newer: [string, string][] = [];
  for (const [ref, id] of different) {
    const own = refs.get(ref);
    if (own && !(await isAncestor(git, own, id))) continue;
    if (
      own &&
      ref === STATE_REF &&
      !(await containsCommit(git, head, lastRunOf((await readState(git, id)).state).tip))
    ) {
      throw new MergeReposError("refused", "origin has a newer update than this clone. Pull its default branch first.");
    }
    newer.push([ref, id]);
  }
  return newer;
}
