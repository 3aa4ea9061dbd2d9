import { existsSync } from "node:fs";
import type { Config } from "../../core/config/config.js";
import type { MergedOutput, OpenedOutput } from "../../core/model/output.js";
import { refuse } from "../../core/refusal.js";
import type { Session } from "../../core/session.js";
import { locationOf } from "../../core/state/claimed-refs.js";
import { readState, readStateRecord } from "../../core/state/read-state.js";
import { isOwnRef, STATE_PATTERNS, withUsualNames } from "../../core/state/server-refs.js";
import { type State, STATE_REF } from "../../core/state/state.js";
import { warning } from "../../core/warning.js";
import { MergeReposError } from "../../lib/errors.js";
import { containsCommit } from "../../lib/git/history/contains.js";
import {
  HEADS,
  listRefs,
  NOTES,
  type Refs,
  refsUnder,
  REPLACE,
  TAGS,
  withOriginBranches,
} from "../../lib/git/refs/refs.js";
import { updateRefs } from "../../lib/git/refs/swap-refs.js";
import type { Git } from "../../lib/git/run/git.js";
import { openRepository, type Repository } from "../../lib/git/run/repositories.js";
import { formatList, quote } from "../../lib/text/display.js";
import { shortRef } from "../../lib/text/ref-name.js";
import { findPublishedState, type PublishedState } from "../pull-request/published-state.js";
import { fetchFromOrigin, findOrigin, type Origin, requireAllObjects } from "./origin.js";
import { reconcileRefs } from "./reconcile-refs.js";
import { withJournal } from "./work-tree.js";

export interface OutputOptions {
  /** Only the state is needed. Origin is then asked for nothing else, and for nothing at all if the state is here. */
  readonly stateOnly?: boolean;
  /** Fetch objects, but leave every ref of the output as it is. */
  readonly readOnly?: boolean;
  /** A run will add to the state, so that must not have parted from origin's. */
  readonly forUpdate?: boolean;
}

/** Opens the output for the commands that need a finished merge. */
export async function openMerged(config: Config, session: Session, options?: OutputOptions): Promise<MergedOutput> {
  const repository = existsSync(config.output) ? await openRepository(config.output, session.processes) : undefined;
  if (!repository)
    throw new MergeReposError(
      "output",
      `There is no repository at ${config.output}. Run the merge first, or name it with --output.`,
    );
  const { stored, ...output } = await openOutput(config, repository, session, options);
  if (stored) return { ...output, stored };
  throw new MergeReposError(
    "output",
    `${config.output} has no ${STATE_REF}, nor has its origin. That ref records what was imported. "merge-repos push" sends it; a plain "git push" does not.`,
  );
}

/** Lists an output's refs and reads its state. A clone may lack any of them, or have old ones, so its origin is asked too. */
export async function openOutput(
  config: Config,
  repository: Repository,
  session: Session,
  options: OutputOptions = {},
): Promise<OpenedOutput> {
  const { git } = repository;
  if (repository.shallow)
    refuse(
      `${config.output} is a shallow clone. Run "git fetch --unshallow" in it; with actions/checkout, set fetch-depth: 0.`,
    );
  const ownRefs = new Map((await listRefs(git)).refs);
  const ownState = ownRefs.get(STATE_REF);
  const origin =
    options.stateOnly && ownState ? undefined : await findOrigin(git, config.defaultBranch, session.remote);
  const lastFetched = withUsualNames(withOriginBranches(ownRefs));
  const originRefs = origin && (await askOrigin(git, origin, config, lastFetched.has(STATE_REF), options));
  if (!options.stateOnly) await requireAllObjects(git, origin, config.output);

  // A mirror has all of a server's refs, so it can stand in for one.
  const published = await findPublishedState(git, originRefs ?? lastFetched, config, ownState);
  if (options.forUpdate) await requireNoProposal(git, published, ownState, config);
  const withState = (refs: Refs, id: string | undefined): Refs =>
    new Map([...[...refs].filter(([ref]) => !isOwnRef(ref)), ...(id ? [[STATE_REF, id] as const] : [])]);
  const local = { refs: withState(withUsualNames(ownRefs), ownState), state: await readRecordAt(git, ownState) };
  const remote = {
    refs: withState(originRefs ?? new Map(), published.id),
    state: published.id === ownState ? local.state : await readRecordAt(git, published.id),
  };
  const newer = await findNewerRefs(git, local, remote, options);
  const input = [...newer].map(([ref, id]) => `update ${ref} ${id}`);
  if (input.length > 0 && !options.readOnly) {
    const update = (): Promise<void> => updateRefs(repository, input);
    // Only an update has locked the output, and so may write its journal.
    await (options.forUpdate ? withJournal(repository, update) : update());
  }
  for (const [ref, id] of newer) ownRefs.set(ref, id);

  const state = ownRefs.get(STATE_REF);
  const stored = state === undefined ? undefined : await readState(git, state);
  const refs = originRefs
    ? await reconcileRefs(git, { ...local, refs: new Map([...local.refs, ...newer]) }, remote, stored)
    : withState(lastFetched, state);
  const warnings = [...published.warnings];
  const isOffline = origin !== undefined && !originRefs;
  if (isOffline) {
    requireClaimedRefs(config.output, refs, stored?.state);
    warnings.push(
      warning("origin", "The output's origin cannot be reached, so its refs are used as they were last fetched."),
    );
  }
  return {
    ...repository,
    ownRefs,
    refs,
    head: refs.get(HEADS + config.defaultBranch),
    stored,
    origin: origin && originRefs && { remote: origin.remote, refs: originRefs },
    isOffline,
    pullRequest: published.proposal && { branch: published.proposal.branch, tip: published.proposal.tip },
    warnings,
  };
}

/** Undefined if origin cannot be reached, which only an output that has a state can do without. */
async function askOrigin(
  git: Git,
  origin: Origin,
  { defaultBranch }: Config,
  hasState: boolean,
  { stateOnly }: OutputOptions,
): Promise<Refs | undefined> {
  const others = stateOnly ? [HEADS + defaultBranch] : [HEADS, TAGS, NOTES, REPLACE].map((prefix) => `${prefix}*`);
  try {
    return withUsualNames(await fetchFromOrigin(git, origin, [...STATE_PATTERNS, ...others], { complete: !stateOnly }));
  } catch (error) {
    if (!(error instanceof MergeReposError && error.code === "git")) throw error;
    if (hasState) return undefined;
    const fix =
      "A clone has to fetch the state of earlier runs from its origin. Check the network, and that git has credentials for it.";
    throw new MergeReposError("git", `${error.message}\n${fix}`, error.details);
  }
}

/** An update of the default branch would import the commits that wait in the pull request a second time. */
async function requireNoProposal(
  git: Git,
  { proposal }: PublishedState,
  ownState: string | undefined,
  { defaultBranch }: Config,
): Promise<void> {
  if (proposal && !(await containsCommit(git, ownState, proposal.stateId)))
    refuse(
      `An earlier update is waiting to be merged from the branch ${quote(proposal.branch)}, so updating ${defaultBranch} directly would import its commits twice. Merge that pull request first, or add to it with "merge-repos sync --branch ${proposal.branch}".`,
    );
}

async function readRecordAt(git: Git, id: string | undefined): Promise<State | undefined> {
  return id === undefined ? undefined : readStateRecord(git, id);
}

/** A clone gets neither the state nor the notes. Returns those of origin's that are missing here, or newer. */
async function findNewerRefs(
  git: Git,
  local: { refs: Refs; state: State | undefined },
  origin: { refs: Refs; state: State | undefined },
  { forUpdate }: OutputOptions,
): Promise<Refs> {
  const newer = new Map<string, string>();
  for (const [ref, theirs] of refsUnder(origin.refs, STATE_REF, NOTES)) {
    const ours = local.refs.get(ref);
    if (ours === theirs) continue;
    if (!ours || (await containsCommit(git, theirs, ours))) newer.set(ref, theirs);
    else if (ref !== STATE_REF || (await containsCommit(git, ours, theirs))) continue;
    // A run that stopped at a conflict adds to the state without importing anything, so nothing is lost by dropping it.
    else if (hasAllRuns(origin.state, local.state)) newer.set(ref, theirs);
    else if (forUpdate)
      refuse(
        "This clone has an update that was never pushed, and origin has had another one since. Merging the two would import commits twice. Update a fresh clone, and cherry-pick into it any commits of your own.",
      );
  }
  return newer;
}

function hasAllRuns(state: State | undefined, other: State | undefined): boolean {
  return JSON.stringify(state?.runs.slice(0, other?.runs.length)) === JSON.stringify(other?.runs);
}

/** Without origin, a ref that a clone lacks may have been deleted, or may never have been fetched. */
function requireClaimedRefs(path: string, refs: Refs, state: State | undefined): void {
  const records = state?.sources.flatMap((source) => source.refs) ?? [];
  const missing = records.filter((ref) => ref.new && !ref.removed && !refs.has(locationOf(ref)));
  if (missing.length === 0) return;
  refuse(
    `${path} lacks ${formatList(
      missing.map((ref) => shortRef(locationOf(ref))),
      3,
    )}, and its origin cannot be reached to check whether they were deleted. Try again once "git fetch" works in it. If origin is gone for good, run "git config --remove-section remote.origin" there.`,
  );
}
