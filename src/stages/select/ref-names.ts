import type { RefStatus } from "../../core/model/output.js";
import type { RefSelection } from "../../core/model/selection.js";
import type { OpenedSource } from "../../core/model/source.js";
import { locationOf } from "../../core/state/claimed-refs.js";
import { pathWarning, warning, type Warning } from "../../core/warning.js";
import { groupBy } from "../../lib/collections.js";
import { MergeReposError } from "../../lib/errors.js";
import { HEADS, refsUnder, TAGS } from "../../lib/git/refs/refs.js";
import { byteLength } from "../../lib/text/bytes.js";
import { formatCount, formatList, quote } from "../../lib/text/display.js";
import { findCaseTwins, parentFolders } from "../../lib/text/paths.js";
import { isValidRef, pullRequestOf, shortRef } from "../../lib/text/ref-name.js";

interface SourceMoves extends Pick<RefSelection, "moves"> {
  readonly source: Pick<OpenedSource, "name" | "dir" | "previous">;
}

interface NamedRef {
  readonly name: string;
  /** Whose ref it is, in words: `tag "v1" of api`. */
  readonly owner: string;
  /** It is in the output already, so its name is not this run's fault. */
  readonly exists?: boolean;
}

const MAX_PROBLEMS_SHOWN = 20;

/** Throws if git would refuse the refs that the output is about to have, and warns of names that differ only by case. */
export function checkNames(defaultBranch: string, selections: readonly SourceMoves[], status: RefStatus): Warning[] {
  const refs = listFinalRefs(defaultBranch, selections, status);
  const problems = findProblems(refs);
  if (problems.length > 0) {
    const shown = problems.slice(0, MAX_PROBLEMS_SHOWN).map((problem) => `\n  ${problem}`);
    const isImported = selections.every(({ source }) => source.previous);
    const fix = isImported
      ? 'Rename or delete the refs that are in the way, in the output and on its server; or leave the new ones out with "tags" or "branches".'
      : 'Set "tagName" or "branchName" to a template that keeps them apart, such as "{name}/{tag}" or "{name}-{branch}"; give the repo another "name"; or leave refs out with "tags" or "branches".';
    const message = `The new ref names have ${formatCount(problems.length, "problem")}:${shown.join("")}\n${fix}`;
    throw new MergeReposError("refs", message, { problems });
  }
  return [
    ...selections.flatMap(({ source, moves }) => warnOfRefusedNames(moves.map(locationOf), source.name)),
    ...warnOfRefusedNames(status.refs.has(defaultBranch) ? [] : [defaultBranch]),
    ...warnOfCaseTwins("refs", [
      ...refs.map(({ name }) => name),
      ...selections.flatMap(({ moves }) => moves.map(locationOf)),
    ]),
    ...warnOfCaseTwins(
      "folders",
      selections.map(({ source }) => source.dir),
    ),
    // A repo's map files are named after it. Where all folders are too, the warning above says enough.
    ...warnOfCaseTwins(
      "repo names",
      selections.some(({ source }) => source.name !== source.dir) ? selections.map(({ source }) => source.name) : [],
    ),
  ];
}

/** `tag "v1"`, `branch "fix"` or `pull request 12`. */
export function describeRef(ref: string): string {
  const pullRequest = pullRequestOf(ref);
  if (pullRequest !== undefined) return `pull request ${pullRequest}`;
  return `${ref.startsWith(TAGS) ? "tag" : "branch"} ${quote(shortRef(ref))}`;
}

function listFinalRefs(
  defaultBranch: string,
  selections: readonly SourceMoves[],
  { refs: existing, unrecorded }: RefStatus,
): NamedRef[] {
  const refs = [...refsUnder(existing, HEADS, TAGS).keys()].map((name): NamedRef => ({
    name,
    owner: "a ref that the output has",
    exists: true,
  }));
  if (!existing.has(defaultBranch)) refs.push({ name: defaultBranch, owner: "the default branch" });
  const recordsOf = ({ source }: SourceMoves): RefSelection["unmoved"] => source.previous?.record.refs ?? [];
  const sharedBranches = new Set(selections.flatMap(recordsOf).flatMap(({ shared, to }) => (shared ? to : [])));
  for (const { source, moves } of selections) {
    for (const move of moves) {
      const name = locationOf(move);
      if (move.shared && sharedBranches.has(name)) continue;
      // Once a source is imported, its names cannot be changed. A branch whose name is taken then goes on a ref beside it,
      // and a tag whose name is taken may turn out to be the same tag.
      const isImported = source.previous || unrecorded?.has(source.name);
      if (isImported && isValidName(name) && (name.startsWith(HEADS) || existing.has(name))) continue;
      if (move.shared) sharedBranches.add(name);
      refs.push({ name, owner: `${describeRef(move.from)} of ${source.name}` });
    }
  }
  return refs;
}

function isValidName(ref: string): boolean {
  return isValidRef(ref) && ref !== `${HEADS}HEAD`;
}

function findProblems(refs: readonly NamedRef[]): string[] {
  const byName = groupBy(refs, (ref) => ref.name);
  const problems: string[] = [];
  for (const [name, [ref, ...others]] of byName) {
    if (!ref) continue;
    if (!ref.exists && !isValidName(name))
      problems.push(`${ref.owner} would be ${quote(name)}, which is not a valid ref name`);
    for (const other of others) problems.push(`${ref.owner} and ${other.owner} would both be ${quote(name)}`);
    for (const above of parentFolders(name).flatMap((folder) => byName.get(folder) ?? [])) {
      if (ref.exists && above.exists) continue;
      problems.push(
        `${above.owner} would be ${quote(above.name)} and ${ref.owner} ${quote(name)}, but a ref cannot also be a folder of refs`,
      );
    }
  }
  return problems;
}

/** GitHub refuses a name that could be taken for a hash or for a full ref name, and a ref of more than 255 bytes. */
function warnOfRefusedNames(refs: readonly string[], repo?: string): Warning[] {
  const refused = refs.filter(
    (ref) => /^([0-9a-f]{40}|[0-9a-f]{64}|refs\/.*)$/i.test(shortRef(ref)) || byteLength(ref) > 255,
  );
  const describe = (list: string): string =>
    `GitHub refuses names that look like a hash, start with "refs/" or are over 255 bytes long: ${list}. Before the first run, change "branchName" or "tagName"; or leave them out with "branches" or "tags".`;
  return pathWarning("ref-name", refused.map(shortRef), describe, repo);
}

function warnOfCaseTwins(what: string, names: readonly string[]): Warning[] {
  return findCaseTwins(names).map((twins) =>
    warning(
      "case",
      `The ${what} ${formatList(twins)} differ only by case. That works here, but macOS and Windows treat them as the same name.`,
    ),
  );
}
