import { MergeReposError } from "../../errors.js";
import type { Graph } from "../../graph/ancestry.js";
import { emptyTree } from "../format/object-id.js";
import { describeObjects, existingObjects } from "../objects/read-objects.js";
import type { Git } from "../run/git.js";

/** Beyond these, listing a whole history costs less than asking about each commit, or fits better on a command line. */
const MAX_ROOTS_ASKED = 3;
const MAX_ARGUMENTS = 400;

/** The id of a commit's tree. No commit has the empty tree. */
export async function treeOf(git: Git, commit: string | undefined): Promise<string> {
  if (commit === undefined) return emptyTree(git.format);
  const [tree] = await describeObjects(git, [`${commit}^{tree}`]);
  if (!tree) throw new MergeReposError("git", `object ${commit} is missing`, { missing: commit });
  return tree.id;
}

/** The tree that a commit has at a path, or the empty tree if there is no folder there. */
export async function folderOf(git: Git, commit: string | undefined, dir: string): Promise<string> {
  const [object] = await describeObjects(git, commit === undefined ? [] : [`${commit}:${dir}`]);
  return object?.type === "tree" ? object.id : emptyTree(git.format);
}

/** The blob that a commit has at a path, if it has one. */
export async function fileOf(git: Git, commit: string | undefined, path: string): Promise<string | undefined> {
  const [object] = await describeObjects(git, commit === undefined ? [] : [`${commit}:${path}`]);
  return object?.type === "blob" ? object.id : undefined;
}

/** Those of the commits that none of `tips` reaches, whether or not the repository still has them. */
export async function unreachableCommits(
  git: Git,
  commits: Iterable<string>,
  tips: Iterable<string>,
): Promise<Set<string>> {
  const reaching = new Set(tips);
  const asked = [...new Set(commits)].filter((id) => !reaching.has(id));
  const present = await existingObjects(git, asked);
  const unreached = present.size > 0 ? await readGraph(git, present, reaching) : present;
  return new Set(asked.filter((id) => !present.has(id) || unreached.has(id)));
}

/** Those of the commits that are not ancestors of another one of them. */
export async function newestCommits(git: Git, commits: readonly string[]): Promise<string[]> {
  if (commits.length <= 1) return [...commits];
  // Dropping the parents first keeps the command line short.
  const parents = new Set(
    (await git.text(["log", "--no-walk", "--format=%P", "--stdin"], { input: commits })).split(/\s/),
  );
  return git.list(["merge-base", "--independent", ...commits.filter((id) => !parents.has(id))]);
}

/** The best common ancestors of `commit` and a merge of all the `others`. */
export function mergeBases(git: Git, commit: string, others: readonly string[]): Promise<string[]> {
  return git.list(["merge-base", "--all", commit, ...others], { allow: [1] });
}

/** The commits that `tips` reach and `excluded` do not, parents first. Those that the repository lacks are passed over. */
export async function readGraph(git: Git, tips: Iterable<string>, excluded: Iterable<string>): Promise<Graph> {
  const ends = [...excluded];
  return withoutReached(git, await readRoughGraph(git, tips, ends), ends);
}

/** As git lists that range. It stops looking when dates say that it may, so it can list commits that `excluded` reach. */
export async function readRoughGraph(git: Git, tips: Iterable<string>, excluded: readonly string[]): Promise<Graph> {
  const input = [...tips, ...excluded.map((id) => `^${id}`)];
  const flags = ["--parents", "--topo-order", "--reverse", "--ignore-missing", "--stdin"];
  const rows = (await git.list(["rev-list", ...flags], { input })).map((row) => row.split(" "));
  return new Map(rows.map(([id, ...parents]) => [id!, { parents }]));
}

/**
 * Makes a range that git has listed exact. In a monorepo dates mislead, because an update puts old commits on top of new
 * ones. If `excluded` reach any listed commit, they reach one that has no listed parent, and those are usually few.
 */
export async function withoutReached<T extends { readonly parents: readonly string[] }>(
  git: Git,
  range: ReadonlyMap<string, T>,
  excluded: readonly string[],
): Promise<ReadonlyMap<string, T>> {
  const roots = [...range].filter(
    ([, { parents }]) => !parents.some((id) => range.has(id)) && !excluded.every((id) => parents.includes(id)),
  );
  if (roots.length === 0) return range;
  const peeled = await describeObjects(
    git,
    excluded.map((id) => `${id}^{commit}`),
  );
  const ends = [...new Set(peeled.flatMap((commit) => commit?.id ?? []))];
  let isInDoubt = roots.length > MAX_ROOTS_ASKED || ends.length > MAX_ARGUMENTS;
  for (const [id] of ends.length > 0 ? roots : []) isInDoubt ||= (await mergeBases(git, id, ends)).includes(id);
  if (!isInDoubt) return range;
  const reached = new Set(await git.list(["rev-list", "--stdin"], { input: ends }));
  return new Map([...range].filter(([id]) => !reached.has(id)));
}
