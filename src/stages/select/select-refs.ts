import type { Config } from "../../core/config/config.js";
import type { RefStatus } from "../../core/model/output.js";
import type { RefMove, RefSelection } from "../../core/model/selection.js";
import { type OpenedSource, selectsRef } from "../../core/model/source.js";
import { besideName, locationOf } from "../../core/state/claimed-refs.js";
import type { StoredRef } from "../../core/state/state.js";
import { warning, type Warning, type WithWarnings } from "../../core/warning.js";
import { inRepo, MergeReposError } from "../../lib/errors.js";
import { HEADS, TAGS } from "../../lib/git/refs/refs.js";
import { formatList, quote, shortHash } from "../../lib/text/display.js";
import { shortRef } from "../../lib/text/ref-name.js";
import { checkNames, describeRef } from "./ref-names.js";

type Source = Pick<OpenedSource, "name" | "dir" | "config" | "branch" | "refs" | "hooks" | "previous">;
type Naming = Pick<Config, "defaultBranch" | "isSharedBranch">;

export interface SelectedRefs extends WithWarnings {
  /** By the source's name. */
  readonly bySource: ReadonlyMap<string, RefSelection>;
}

/** Decides which refs this run sets and under what names, and checks those names. It reads nothing from git. */
export async function selectRefs(config: Naming, sources: readonly Source[], status: RefStatus): Promise<SelectedRefs> {
  const chosen = [];
  for (const source of sources)
    chosen.push({ source, ...(await inRepo(source.name, () => selectMoves(config, source, status))) });
  const moving = new Set(chosen.flatMap(({ moves }) => moves.flatMap(({ to, shared }) => (shared ? to : []))));
  const selections = chosen.map((selection) => ({
    ...selection,
    ...withLostParts(selection.source, selection, moving, status),
  }));
  return {
    bySource: new Map(selections.map(({ source, moves, unmoved }) => [source.name, { moves, unmoved }])),
    warnings: [
      ...checkNames(HEADS + config.defaultBranch, selections, status),
      ...selections.flatMap(({ warnings }) => warnings),
    ],
  };
}

async function selectMoves(config: Naming, source: Source, status: RefStatus): Promise<RefSelection & WithWarnings> {
  const records = new Map(source.previous?.record.refs.map((record) => [record.from, record]));
  const moves: RefMove[] = [];
  const unmoved: StoredRef[] = [];
  const warnings: Warning[] = [];
  const warn = (code: string, message: string): void => void warnings.push(warning(code, message, source.name));
  const isDue = (ref: string): boolean => status.undelivered.has(ref) || Boolean(status.toRebuild?.has(ref));
  const keep = (record: StoredRef, gone?: true, merged?: true): void =>
    void unmoved.push({
      ...record,
      gone,
      merged,
      removed: (record.new !== null && !status.refs.has(locationOf(record))) || undefined,
    });

  for (const [from, old] of source.refs) {
    const record = records.get(from);
    if (!record) {
      const move = await nameRef(config, source, from, old);
      if (move) moves.push(move);
    } else if (from === source.branch && !record.shared) {
      // It has become the source's default branch, so its commits now go to the output's.
      keep(record);
    } else if (record.old === old && !isDue(locationOf(record))) {
      keep(record);
    } else if (from.startsWith(TAGS) && record.new !== null) {
      // Whoever has fetched a tag keeps it as it is, so a published name is never used again.
      const at = `${besideName(record.to)}-${shortHash(old)}`;
      warn(
        "tag-moved",
        `The ${describeRef(from)} moved in the source. ${quote(shortRef(record.to))} stays as it is, and the new one is ${quote(shortRef(at))}.`,
      );
      moves.push({ from, old, to: record.to, at });
    } else {
      moves.push({ from, old, to: record.to, shared: record.shared });
    }
  }

  const absent = [...records.values()].filter(({ from }) => !source.refs.has(from));
  // It is normal to delete a branch that was merged, on either side. Anything else is said once.
  const isMerged = ({ to, old }: StoredRef): boolean =>
    to.startsWith(HEADS) && Boolean(status.mergedInSource?.has(`${source.name} ${old}`));
  const isKept = (record: StoredRef): boolean =>
    selectsRef(source.config, record.from) && status.refs.has(locationOf(record));
  const isGone = (record: StoredRef): boolean => isKept(record) && !isMerged(record);
  for (const record of absent)
    keep(record, isGone(record) || undefined, (isKept(record) && isMerged(record)) || undefined);
  const deleted = absent.filter((record) => isGone(record) && !record.gone).map(locationOf);
  if (deleted.length > 0)
    warn(
      "ref-gone",
      `These refs were deleted in the source, and are kept in the monorepo: ${formatList(deleted.map(shortRef), 20)}.`,
    );
  const missing = unmoved
    .filter(({ from, removed }) => removed && !records.get(from)?.removed)
    .filter((record) => record.to.startsWith(TAGS) || (status.unreachable.has(record.new ?? "") && !isMerged(record)))
    .map(locationOf)
    .map(shortRef);
  if (missing.length > 0)
    warn(
      "ref-removed",
      `These refs are no longer in the monorepo, so they are treated as deleted on purpose: ${formatList(missing, 20)}. If they were never pushed, send them with "git push" from the output that has them.`,
    );
  return { moves, unmoved, warnings: [...warnings, ...warnOfChangedSharing(config, source)] };
}

/** An imported branch keeps its name, so it cannot become a shared one or stop being one. */
function warnOfChangedSharing(config: Naming, { name, refs, previous }: Source): Warning[] {
  const differing = (previous?.record.refs ?? []).filter(
    ({ from, shared = false }) =>
      from.startsWith(HEADS) &&
      from !== HEADS + config.defaultBranch &&
      refs.has(from) &&
      shared !== config.isSharedBranch(shortRef(from)),
  );
  const list = formatList(differing.map(({ from }) => shortRef(from)));
  const message = `"sharedBranches" has changed, but these branches are already imported and stay as they are: ${list}. Change it back for them, or merge into a new output.`;
  return differing.length > 0 ? [warning("shared-branch-changed", message, name)] : [];
}

/** A shared branch that moves needs the part of each of its sources. Parts that people have deleted must be imported again. */
function withLostParts(
  source: Source,
  { moves, unmoved }: RefSelection,
  moving: ReadonlySet<string>,
  status: RefStatus,
): RefSelection {
  const isLost = (ref: StoredRef): boolean =>
    Boolean(ref.shared) && moving.has(ref.to) && source.refs.has(ref.from) && status.unreachable.has(ref.new ?? "");
  return {
    moves: [...moves, ...unmoved.filter(isLost).map(({ from, old, to, shared }) => ({ from, old, to, shared }))],
    unmoved: unmoved.filter((ref) => !isLost(ref)),
  };
}

/** Undefined for a ref that gets no name of its own: the default branch, or a ref that a hook drops. */
async function nameRef(config: Naming, source: Source, from: string, old: string): Promise<RefMove | undefined> {
  const name = shortRef(from);
  const namespace = from.startsWith(TAGS) ? TAGS : HEADS;
  // A pull request is never shared: the same number in another source is unrelated work.
  const shared = from.startsWith(HEADS) && config.isSharedBranch(name) && name !== config.defaultBranch;
  if (shared) return { from, old, to: from, shared };
  if (from === source.branch) return undefined;

  const renamed = namespace === TAGS ? source.config.tagName(name) : source.config.branchName(name);
  const to = await source.hooks.run("refname", namespace + renamed, describeRef(from));
  if (to === null) return undefined;
  if (to.startsWith(namespace)) return { from, old, to };
  throw new MergeReposError(
    "hook",
    `the refname hook renamed ${describeRef(from)} to ${quote(to)}, but the name must stay under ${namespace}.`,
  );
}
