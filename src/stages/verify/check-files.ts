import { setImmediate } from "node:timers/promises";
import { hasPathRules, movesToLfs, stripsBlobs } from "../../core/config/config.js";
import { dirIn } from "../../core/state/layouts.js";
import { everHoisted, firstImportOf } from "../../core/state/state.js";
import { chunks } from "../../lib/collections.js";
import { emptyTree } from "../../lib/git/format/object-id.js";
import { type Difference, diffTrees, PAIRS_PER_PROCESS, type TreePair } from "../../lib/git/objects/diff-trees.js";
import { listFiles, type TreeEntry } from "../../lib/git/objects/trees.js";
import { GITMODULES } from "../../lib/gitmodules/gitmodules.js";
import { quote } from "../../lib/text/display.js";
import { joinPath } from "../../lib/text/paths.js";
import type { CheckedCommits } from "./check-commits.js";
import type { CheckedSource, Checker } from "./checker.js";
import type { FolderClaim } from "./claims.js";
import {
  expectedBlobs,
  expectedPath,
  expectedStripping,
  findSubstitutes,
  isCovered,
  type Substitutes,
  writtenFiles,
} from "./expected-files.js";
import { nameContents } from "./expected-pointers.js";
import { ownPathTest } from "./path-owners.js";

/** A text that is equal for a file of the source and the file that it must have become; undefined for one that does not count. */
type KeyOf = (file: TreeEntry) => string | undefined;

interface Comparison {
  readonly expected: KeyOf;
  readonly actual: KeyOf;
  /** Whether the rules leave a file as it is, so that both functions give it the same key. */
  readonly isUntouched: (file: TreeEntry) => boolean;
}

/** What the changes so far have shown. Parents come first, so that covers all that a commit's files depend on. */
interface Findings {
  /** Where each of the source's paths goes. */
  readonly paths: Map<string, string | undefined>;
  /** The paths in the output that have had a stripped version. */
  readonly unknowable: Set<string>;
  /** The blobs that must be in no commit. */
  readonly stripped: Set<string>;
}

const NO_SUBSTITUTES: Substitutes = new Map();

/**
 * Each folder must hold the source commit's files. Mostly the tree ids are equal. Where rules or repairs changed them,
 * each commit must change the same files as in the source, which by induction proves the whole folder.
 */
export async function checkFiles(checker: Checker, { checked, claims }: CheckedCommits): Promise<void> {
  const { source, record, diffs } = checked;
  const { git, config } = source;
  const selects = hasPathRules(config.paths) || stripsBlobs(config);
  if (record.hooks.includes("filename") || record.hooks.includes("blob") || (config.followRenames && selects))
    return checker.skip(
      checked,
      `files, as ${config.followRenames ? "followRenames with other rules" : "a hook"} decides their paths or contents`,
    );
  if (config.followRenames) checker.skip(checked, "the paths of files, which followRenames changes");
  if (config.replaceText.length > 0) checker.leaveToVerify("the contents of files, which replaceText changes", checked);

  const mustDiffer = selects || movesToLfs(config) || (config.replaceText.length > 0 && checker.isThorough);
  const differing = claims.filter(({ folder, sourceTree }) => mustDiffer || folder !== sourceTree);
  // The changes of a whole history take much memory, so they are held at once only for the rules that need them all.
  const needsAll = movesToLfs(config) || (checker.isThorough && (stripsBlobs(config) || config.replaceText.length > 0));
  const groups = [...chunks(differing, needsAll ? Infinity : PAIRS_PER_PROCESS)];
  const empty = emptyTree(git.format);
  const startDiffs = (group: readonly FolderClaim[] = []): Promise<Diffs> => {
    const commits = group.map(({ sourceCommit }) => sourceCommit);
    const inSource = group.map(({ previous, sourceTree }): TreePair => [previous?.sourceTree ?? empty, sourceTree]);
    const inOutput = group.map(({ previous, folder }): TreePair => [previous?.folder ?? empty, folder ?? empty]);
    return git.processes.track(
      Promise.all([
        diffs?.inSource.diff(inSource, commits) ?? diffTrees(git, inSource),
        diffs?.inOutput.diff(inOutput, commits) ?? diffTrees(checker.output, inOutput),
      ]),
    );
  };
  const findings: Findings = { paths: new Map(), unknowable: new Set(), stripped: new Set() };
  let next = startDiffs(groups[0]);
  for (const [index, group] of groups.entries()) {
    const changes = await next;
    next = startDiffs(groups[index + 1]);
    // Git gets its input only once this thread has a pause.
    await setImmediate();
    await compareChanges(checker, checked, group, changes, findings);
  }
}

/** For each claim, what its commit changes in the source and in the output. */
type Diffs = [Difference[][], Difference[][]];

async function compareChanges(
  checker: Checker,
  checked: CheckedSource,
  differing: readonly FolderClaim[],
  [asStored, inOutput]: Diffs,
  findings: Findings,
): Promise<void> {
  const {
    source: { config },
    record,
  } = checked;
  const substitutes = stripsBlobs(config) && checker.isThorough ? await findSubstitutes(checked) : undefined;
  const substitutesOf = (claim: FolderClaim | undefined): Substitutes =>
    substitutes?.get(claim?.sourceCommit ?? "") ?? NO_SUBSTITUTES;
  const inSource = differing.map((claim, index) =>
    substitute(asStored[index] ?? [], substitutesOf(claim.previous), substitutesOf(claim)),
  );
  const comparison = await createComparison(checker, checked, inSource, inOutput, findings);

  for (const [index, claim] of differing.entries()) {
    const [wanted = [], made = []] = [inSource[index], inOutput[index]];
    const { stripped } = findings;
    let path = stripped.size > 0 ? made.find(({ after }) => after && stripped.has(after.id))?.after?.name : undefined;
    // Two equal files that land on one path, or a tree that was unsorted, upset the changes but not the full lists.
    if (!isBalanced(wanted, made, comparison))
      path ??= await firstDifference(checker, checked, claim, substitutesOf(claim), comparison);
    if (path === undefined) continue;
    const full = joinPath(dirIn(checker.layouts.of(claim.id), record.name), path);
    const message = `commit ${claim.id || "(none)"} differs from the source's ${claim.sourceCommit} in ${quote(full)}`;
    checker.fault({ repo: record.name, commit: claim.id, path: full, message });
  }
}

/** The differences between two commits, with each stripped version replaced by the one that stays in its place. */
function substitute(differences: Difference[], before: Substitutes, after: Substitutes): Difference[] {
  if (before.size + after.size === 0) return differences;
  const byPath = new Map(differences.map((difference) => [difference.path, difference]));
  return [...new Set([...byPath.keys(), ...before.keys(), ...after.keys()])].map((path) => ({
    path,
    before: before.has(path) ? before.get(path) : byPath.get(path)?.before,
    after: after.has(path) ? after.get(path) : byPath.get(path)?.after,
  }));
}

async function createComparison(
  checker: Checker,
  checked: CheckedSource,
  diffs: readonly Difference[][],
  inOutput: readonly Difference[][],
  { paths, unknowable, stripped }: Findings,
): Promise<Comparison> {
  const { git, config, name: repo } = checked.source;
  const pathOf = (path: string): string | undefined =>
    (paths.has(path) ? paths : paths.set(path, expectedPath(path, config.paths))).get(path);
  const keptFiles = (): TreeEntry[] => writtenFiles(diffs).filter(({ name }) => pathOf(name) !== undefined);

  // Without the substitutes, which only `verify` works out, a path that had a stripped version cannot be compared.
  const strippable = stripsBlobs(config) && !checker.isThorough ? keptFiles() : [];
  const isStripped = strippable.length > 0 ? await expectedStripping(checked, strippable) : undefined;
  for (const file of strippable.filter((each) => isStripped?.(each))) {
    unknowable.add(pathOf(file.name)!);
    if (!config.stripOnlyIn && !config.stripKeepsTip) stripped.add(file.id);
  }
  if (unknowable.size > 0) checker.leaveToVerify("the files that had a stripped version", checked);
  const comparesContents = config.replaceText.length === 0 || checker.isThorough;
  const replaced =
    config.replaceText.length > 0 && checker.isThorough
      ? await expectedBlobs(
          git,
          keptFiles().map(({ id }) => id),
          config,
        )
      : undefined;

  const mayBeBroken = new Set(
    checker.quirks(firstImportOf(checked.record).run).replacedTextInMetadata
      ? [...(replaced?.brokenPointers ?? [])].flat()
      : [],
  );
  if (mayBeBroken.size > 0)
    checker.skip(checked, "the LFS pointers that replaceText matches, which an earlier release broke");

  const isOwn = ownPathTest(checker, repo);

  const sides = (): { inSource: TreeEntry[]; inOutput: TreeEntry[] } => ({
    inSource: keptFiles().map((file) => ({ ...file, name: pathOf(file.name)! })),
    inOutput: writtenFiles(inOutput).filter(({ name }) => isOwn(name)),
  });
  const contentOf = movesToLfs(config)
    ? await nameContents(checker, checked, sides(), replaced?.digests)
    : ({ id }: TreeEntry) => id;
  const generated = new Set(
    checked.record.dir === "" && checker.stored.hasExports(repo) ? everHoisted(checker.stored.state) : [],
  );
  if (generated.size > 0)
    checker.skip(checked, "its own versions of the generated root files, which exported commits do not have");
  const actual: KeyOf = ({ mode, id, name }) => {
    if (name === GITMODULES && !isOwn(name)) checker.leaveToVerify("the root .gitmodules");
    if (unknowable.has(name) || !isOwn(name) || generated.has(name)) return undefined;
    const content = contentOf({ mode, id, name });
    return (
      content &&
      `${mode} ${comparesContents && !mayBeBroken.has(id) ? content : ""} ${config.followRenames ? "" : name}`
    );
  };
  const expected: KeyOf = ({ mode, id, name }) => {
    const path = pathOf(name);
    const newId =
      replaced?.changed.has(id) && isCovered(name, config.replaceTextOnlyIn, config.paths)
        ? replaced.changed.get(id)
        : id;
    return path === undefined ? undefined : actual({ mode, id: newId ?? id, name: path });
  };
  const isUntouched = ({ id, name }: TreeEntry): boolean =>
    pathOf(name) === name && name !== GITMODULES && !replaced?.changed.has(id);
  return { expected, actual, isUntouched };
}

/** Whether a commit of the output adds and removes the same files as the source's commit. */
function isBalanced(
  inSource: readonly Difference[],
  inOutput: readonly Difference[],
  { expected, actual, isUntouched }: Comparison,
): boolean {
  // Most changes are the same on both sides and in the same order, and so cancel out.
  const isSame = (a: TreeEntry | undefined, b: TreeEntry | undefined): boolean =>
    a && b ? a.id === b.id && a.name === b.name && a.mode === b.mode && isUntouched(a) : a === b;
  let matched = 0;
  const unmatched = inSource.filter(({ before, after }) => {
    const other = inOutput[matched];
    if (!other || !isSame(before, other.before) || !isSame(after, other.after)) return true;
    matched++;
    return false;
  });
  if (unmatched.length === 0 && matched === inOutput.length) return true;
  const balance = new Map<string | undefined, number>();
  const add = (key: string | undefined, amount: number): unknown => balance.set(key, (balance.get(key) ?? 0) + amount);
  for (const [differences, keyOf, sign] of [
    [unmatched, expected, 1],
    [inOutput.slice(matched), actual, -1],
  ] as const) {
    for (const { before, after } of differences) {
      add(before && keyOf(before), -sign);
      add(after && keyOf(after), sign);
    }
  }
  balance.delete(undefined);
  return [...balance.values()].every((amount) => amount === 0);
}

async function firstDifference(
  { output }: Checker,
  { source }: CheckedSource,
  claim: FolderClaim,
  substitutes: Substitutes,
  { expected, actual }: Comparison,
): Promise<string | undefined> {
  const index = (files: TreeEntry[], keyOf: KeyOf): Map<string | undefined, string> =>
    new Map(files.map((file) => [keyOf(file), file.name]));
  const sourceFiles = (await listFiles(source.git, claim.sourceTree)).flatMap((file) =>
    substitutes.has(file.name) ? (substitutes.get(file.name) ?? []) : file,
  );
  const want = index(sourceFiles, expected);
  const have = index(await listFiles(output, claim.folder ?? emptyTree(output.format)), actual);
  const lacking = (from: typeof want, other: typeof want): string | undefined =>
    [...from].find(([key]) => key !== undefined && !other.has(key))?.[1];
  return lacking(have, want) ?? lacking(want, have);
}
