import type { Shape } from "../../core/shapes/shape.js";
import { MARKER_SUBJECT, MARKERS } from "../../core/state/markers.js";
import type { StateIndex } from "../../core/state/state-index.js";
import { emptyTree } from "../../lib/git/format/object-id.js";
import { withAncestry } from "../../lib/git/history/contains.js";
import { logCommits, type LoggedCommit, pathsChangedBy } from "../../lib/git/history/log-commits.js";
import { asIfMerged, mergePairs } from "../../lib/git/history/merge-commits.js";
import { mergeBases, readGraph, treeOf, unreachableCommits } from "../../lib/git/history/revisions.js";
import { changedPaths, diffTrees } from "../../lib/git/objects/diff-trees.js";
import { describeObjects } from "../../lib/git/objects/read-objects.js";
import type { Git } from "../../lib/git/run/git.js";
import { mainline } from "../../lib/graph/mainline.js";
import { byName } from "../../lib/maps.js";
import { isWithin } from "../../lib/text/paths.js";
import { declaration, listMarkers, type Marker } from "./marker-files.js";

/** A branch that people may have squashed or rebased. */
export interface Waiting {
  /** The hash by which people know its tip, and the commit that has its changes. They differ for a conflict. */
  readonly name: string;
  readonly tip: string;
  /** The markers that it adds or changes. */
  readonly markers: readonly Marker[];
  /** Commits whose histories had landed before. */
  readonly known: readonly string[];
  readonly shape: Shape;
}

/**
 * The first commit on the first-parent line of `head` that says that a branch has landed. It goes by what is recorded, and
 * infers nothing from the other files: the branch's markers, a line `commit <tip>` in a marker or in a message, as
 * `git merge --squash` writes it, or a copy of each commit.
 */
export async function findLanding(git: Git, head: string, waiting: Waiting): Promise<string | undefined> {
  const { name, tip, markers, known } = waiting;
  const steps = await listSteps(git, head, [tip, ...known]);
  if (steps.length === 0) return undefined;
  const signs = [
    await findMarkedStep(git, steps, markers),
    await findMarkedStep(git, steps, [declaration(git, name)]),
    await findNamingCommit(git, head, waiting),
    await findLastCopy(git, head, waiting),
  ];
  const found = signs.flatMap((id) => id ?? []);
  return withAncestry(git, (contains) => steps.filter((step) => found.some((id) => contains(step, id)))[0]);
}

/** The first of `steps` to which merging `tip` adds nothing, but for markers. `known` have landed before. */
export async function findSameFiles(
  git: Git,
  steps: readonly string[],
  tip: string,
  known: readonly string[],
): Promise<string | undefined> {
  const pairs = (await asIfMerged(git, steps, known)).map((step) => [step, tip] as const);
  const clean = [];
  for (const [index, { isClean, tree }] of (await mergePairs(git, pairs)).entries())
    if (isClean) clean.push({ step: steps[index]!, trees: [await treeOf(git, steps[index]), tree] as const });
  const diffs = await diffTrees(
    git,
    clean.map(({ trees }) => trees),
  );
  return clean[diffs.findIndex((diff) => diff.every(({ path }) => isWithin(path, MARKERS)))]?.step;
}

/** The first-parent line of `head`, oldest first, as far as `excluded` lack it. */
export async function listSteps(git: Git, head: string, excluded: readonly string[]): Promise<string[]> {
  return mainline(await readGraph(git, [head], excluded), head, undefined);
}

/** The commits that a rebase of `tip` onto `excluded` would copy, parents first. */
export async function listCopyable(git: Git, tip: string, excluded: readonly string[]): Promise<LoggedCommit[]> {
  const commits = await logCommits(git, tip, excluded);
  return commits.filter(({ parents, subject }) => parents.length < 2 && subject !== MARKER_SUBJECT);
}

/** Whether a commit on a pull request's branch is neither an image nor generated. `committer` is the config's. */
export function isPeoples(commit: LoggedCommit, stored: StateIndex, committer: string): boolean {
  return !stored.wrote(commit.id) && commit.committer !== committer;
}

/** The paths in which `tip` differs from its merge base with `head`. */
export async function changedOnBranch(git: Git, head: string, tip: string): Promise<string[]> {
  const [base = emptyTree(git.format)] = await mergeBases(git, head, [tip]);
  return changedPaths(git, base, tip);
}

/** Where commits keep their hashes, they have their files at the root. These are the paths that their copies on `head` wrote there. */
async function findStrays(git: Git, head: string, tip: string): Promise<string[]> {
  const originals = await listCopyable(git, tip, [head]);
  const keys = new Set(originals.map(({ key }) => key));
  const copies = (await listCopyable(git, head, [tip])).filter(({ key }) => keys.has(key));
  if (copies.length === 0) return [];
  const atRoot = await pathsChangedBy(git, originals);
  // The files of a source at the root, and generated ones, belong there.
  const proposed = new Set(await changedOnBranch(git, head, tip));
  return [...(await pathsChangedBy(git, copies))].filter((path) => atRoot.has(path) && !proposed.has(path)).sort();
}

/** Those of them that people have not reverted. */
export async function findRemainingStrays(git: Git, head: string, tip: string): Promise<string[]> {
  const strays = await findStrays(git, head, tip);
  const changed = new Set(strays.length > 0 ? await changedOnBranch(git, tip, head) : []);
  return strays.filter((path) => changed.has(path));
}

async function findMarkedStep(git: Git, steps: string[], markers: readonly Marker[]): Promise<string | undefined> {
  const found = await describeObjects(git, markers[0] ? steps.map((id) => `${id}:${MARKERS}/${markers[0]!.name}`) : []);
  for (const step of steps.filter((_, index) => found[index] && found[index].id === markers[0]!.id)) {
    const present = byName(await listMarkers(git, step));
    if (markers.every(({ name, id }) => present.get(name)?.id === id)) return step;
  }
  return undefined;
}

async function findNamingCommit(git: Git, head: string, { name, tip, known }: Waiting): Promise<string | undefined> {
  const input = [head, ...[tip, ...known].map((id) => `^${id}`)];
  const flags = ["--reverse", "-E", `--grep=^ *commit ${name}$`, "--ignore-missing", "--stdin"];
  const [first] = await unreachableCommits(git, await git.list(["rev-list", ...flags], { input }), [tip, ...known]);
  return first;
}

async function findLastCopy(git: Git, head: string, waiting: Waiting): Promise<string | undefined> {
  const { tip, known, shape } = waiting;
  const missing = (await listCopyable(git, tip, [head, ...known])).map(({ key }) => key);
  for (const { id, key } of missing.length > 0 ? await listCopyable(git, head, [tip, ...known]) : []) {
    if (missing.includes(key)) missing.splice(missing.indexOf(key), 1);
    if (missing.length > 0) continue;
    const [strays] = shape.rewritesCommits ? [] : await findStrays(git, head, tip);
    return strays ? undefined : id;
  }
  return undefined;
}
