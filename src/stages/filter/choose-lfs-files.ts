import { posix } from "node:path";
import type { SourceConfig } from "../../core/config/config.js";
import type { StoredSource } from "../../core/state/state.js";
import { groupBy } from "../../lib/collections.js";
import type { Commits } from "../../lib/git/format/commit.js";
import { withAncestry } from "../../lib/git/history/contains.js";
import type { Difference } from "../../lib/git/objects/diff-trees.js";
import { describeObjects } from "../../lib/git/objects/read-objects.js";
import { isRegularFile, type TreeEntry } from "../../lib/git/objects/trees.js";
import { patternFor } from "../../lib/lfs/attribute-lines.js";
import { findLfsPointers } from "../../lib/lfs/pointers.js";
import { mustGet } from "../../lib/maps.js";
import { requireNoneMissing } from "../../lib/survey/damage.js";
import { joinPath } from "../../lib/text/paths.js";
import type { FilterContext } from "./filter-context.js";
import { judgePaths } from "./paths.js";

/** Git and git-lfs read these without any filter. */
const READ_BY_GIT = [".gitattributes", ".gitmodules", ".lfsconfig"];

export interface LfsChoice {
  /** Patterns such as `*.psd`. They also take the files that people add, so every commit has them. */
  readonly kinds: readonly string[];
  /** The size of each blob that may move, by its id. */
  readonly sizes: ReadonlyMap<string, number>;
  /** The paths that have crossed the size limit by a commit, in an update. Commits share a set for as long as it stays the same. */
  readonly crossedBy: (commit: string) => ReadonlySet<string>;
  /** The pattern that hands a file of a commit to LFS. Undefined if it stays in git. */
  readonly patternOf: (file: TreeEntry | undefined, commit: string) => string | undefined;
  readonly lfsPaths: StoredSource["lfsPaths"];
}

/** Decides which versions go to LFS. `diffs` has each commit's changes to the folder. */
export async function chooseLfsFiles(
  commits: Commits,
  diffs: ReadonlyMap<string, readonly Difference[]>,
  context: FilterContext,
): Promise<LfsChoice> {
  const { git, config, previous, accepted, dir } = context.source;
  const written = [...diffs].flatMap(([commit, list]) =>
    list.flatMap(({ after }) =>
      after && isRegularFile(after) && !READ_BY_GIT.includes(posix.basename(after.name)) ? { ...after, commit } : [],
    ),
  );
  const blobs = [...new Map(written.map(({ id, name }) => [id, name]))];
  const described = await describeObjects(
    git,
    blobs.map(([id]) => id),
  );
  requireNoneMissing(blobs.filter((_, at) => !described[at]));
  const sizeOf = new Map(blobs.map(([id], at) => [id, described[at]!.size]));
  // At the root, a line for all files of a kind would take other folders' too.
  const kinds = config.lfsPaths.flatMap(({ extension }) => (extension && dir !== "" ? `*${extension}` : []));
  const named = await judgePaths(
    written.map(({ name }) => name),
    git.processes.signal,
    (path) => {
      const matching = config.lfsPaths.filter(({ matches }) => spellingsOf(path, config).some(matches));
      for (const rule of matching) context.usage.use(rule);
      return kinds.find((kind) => path.endsWith(kind.slice(1))) ?? (matching.length > 0 ? patternFor(path) : undefined);
    },
  );

  const limit = config.lfsBiggerThan ?? Infinity;
  const isFresh = !previous || accepted?.settings !== undefined;
  const large = written.filter(({ id }) => mustGet(sizeOf, id) > limit);
  const recorded = isFresh || limit === Infinity ? [] : (previous.record.lfsPaths ?? []);
  const always = new Set(
    isFresh ? large.map(({ name }) => name) : recorded.flatMap(({ path, since }) => (since ? [] : path)),
  );
  const { crossed, crossings } = await followCrossings(
    commits,
    recorded,
    large.filter(({ name }) => !always.has(name)),
    context,
  );

  const mayMove = new Set([...always, ...crossings.map(({ path }) => path)]);
  // git-lfs keeps an empty file as it is.
  const candidates = written.filter(
    ({ id, name }) => mustGet(sizeOf, id) > 0 && (named.get(name) ?? mayMove.has(name)),
  );
  const sizes = new Map(candidates.map(({ id }) => [id, mustGet(sizeOf, id)]));
  for (const { blob } of await findLfsPointers(
    git,
    Array.from(sizes, ([id, size]) => ({ id, size, path: "" })),
  ))
    sizes.delete(blob);
  const lfsPaths = [...[...always].sort().map((path) => ({ path })), ...crossings];
  return {
    kinds,
    sizes,
    crossedBy: (commit) => mustGet(crossed, commit),
    patternOf(file, commit) {
      if (!file || !isRegularFile(file) || !sizes.has(file.id) || !named.has(file.name)) return undefined;
      const isLarge = always.has(file.name) || mustGet(crossed, commit).has(file.name);
      return named.get(file.name) ?? (isLarge ? patternFor(file.name) : undefined);
    },
    lfsPaths: lfsPaths.length > 0 ? lfsPaths : undefined,
  };
}

/** A pattern may name a file as the folder has it, or as the source does. */
function spellingsOf(path: string, { paths: { rename, subdirectory } }: SourceConfig): string[] {
  const undone = rename.reduceRight(
    (paths, rule) => paths.flatMap((each) => [rule.reverse?.(each) ?? [], each].flat()),
    [path],
  );
  return undone.flatMap((each) => [each, joinPath(subdirectory, each)]);
}

/** What is imported cannot change, so a path that grows too large in an update is in LFS from that commit on. */
async function followCrossings(
  commits: Commits,
  recorded: NonNullable<StoredSource["lfsPaths"]>,
  large: readonly { name: string; commit: string }[],
  { source }: FilterContext,
): Promise<{ crossed: Map<string, ReadonlySet<string>>; crossings: { path: string; since: string }[] }> {
  const crossings = recorded.flatMap(({ path, since }) => (since ? { path, since } : []));
  const starts = [...commits.values()].filter(
    ({ parents }) => parents.length === 0 || parents.some((id) => !commits.has(id)),
  );
  const before = await withAncestry(
    source.git,
    (contains) =>
      new Map(
        starts.map(({ id }) => [id, crossings.filter(({ since }) => contains(id, since)).map(({ path }) => path)]),
      ),
  );
  const largeIn = groupBy(large, ({ commit }) => commit);
  const crossed = new Map<string, ReadonlySet<string>>();
  for (const { id, parents } of commits.values()) {
    const [first = new Set<string>(), ...others] = parents.flatMap((parent) => crossed.get(parent) ?? []);
    const all = new Set(
      [...others.flatMap((set) => [...set]), ...(before.get(id) ?? [])].filter((path) => !first.has(path)),
    );
    for (const { name: path } of largeIn.get(id) ?? []) {
      if (first.has(path) || all.has(path)) continue;
      all.add(path);
      if (!crossings.some((each) => each.path === path && each.since === id)) crossings.push({ path, since: id });
    }
    crossed.set(id, all.size > 0 ? new Set([...first, ...all]) : first);
  }
  return { crossed, crossings };
}
