import type { MergedOutput } from "../../core/model/output.js";
import type { Drift } from "../../core/report/report.js";
import { dirIn, isRetired, Layouts } from "../../core/state/layouts.js";
import { append, groupBy } from "../../lib/collections.js";
import { folderOf } from "../../lib/git/history/revisions.js";
import { type Difference, diffTrees } from "../../lib/git/objects/diff-trees.js";
import { joinPath } from "../../lib/text/paths.js";
import { ownPathTest } from "./path-owners.js";

/** For each folder, the files of the default branch that are not as the source's tip has them after its filters. */
export async function findDrift(output: MergedOutput): Promise<Drift[]> {
  const { git, head, stored } = output;
  const { sources, runs, hoisted } = stored.state;
  const layouts = new Layouts(sources, stored.maps, runs);
  const pairs: [string, string][] = [];
  for (const { name, dir, placed } of sources)
    pairs.push([
      await folderOf(git, placed ?? undefined, dirIn(layouts.of(placed ?? ""), name)),
      await folderOf(git, head, dir),
    ]);
  const diffs = await diffTrees(git, pairs);

  const drift: Drift[] = [];
  for (const [index, { name, dir, placed, moves }] of sources.entries()) {
    const isOwn = ownPathTest({ layouts, stored }, name);
    const isHoisted = ({ path, after }: Difference): boolean => dir === "" && after?.id === (hoisted[path] ?? null);
    const differences = diffs[index]!.filter((each) => isOwn(each.path) && !isHoisted(each));
    if (differences.length === 0 || isRetired({ name, dir })) continue;
    const dirs = [dir, ...moves.map(({ from }) => from)];
    const commits = await listChangingCommits(output, placed, dirs);
    const files = differences.map(({ path, before, after }): Drift["files"][number] => ({
      path: joinPath(dir, path),
      change: before && after ? "modified" : after ? "added" : "deleted",
      commits: [...new Set(dirs.flatMap((each) => commits.get(joinPath(each, path)) ?? []))],
    }));
    drift.push({ repo: name, dir: dir || ".", files });
  }
  return drift;
}

/**
 * By path, the commits since `placed` that changed it, newest first. One that squashed or rebased the source's own changes
 * counts only for the files in which the state has found it to differ from those.
 */
async function listChangingCommits(
  { git, head, stored }: MergedOutput,
  placed: string | null,
  dirs: readonly string[],
): Promise<Map<string, string[]>> {
  const { runs } = stored.state;
  const edits = groupBy(
    runs.filter(({ landed }) => landed),
    ({ tip }) => tip,
  );
  const imports = new Set([
    ...runs.flatMap(({ made }) => made),
    ...Array.from(stored.leftOut.values(), ({ landedIn }) => landedIn),
    ...edits.keys(),
  ]);
  const range = [head!, ...(placed ? [`^${placed}`] : [])];
  const flags = ["-z", "-c", "--full-history", "--name-only", "--no-renames", "--format=/%H"];
  const paths = dirs.map((dir) => `:(top,literal)${dir}`);
  const changed = new Map<string, string[]>();
  let id = "";
  // No path starts with a slash. Git puts a line break between a commit and its first path.
  for (const field of await git.list(["log", ...flags, ...range, "--", ...paths]))
    if (field.startsWith("/")) id = field.slice(1);
    else if (!imports.has(id)) append(changed, id, field.replace(/^\n/, ""));

  const commits = new Map<string, string[]>();
  for (const commit of await git.list(["rev-list", "--topo-order", ...range])) {
    const edited = edits.get(commit)?.flatMap(({ landed }) => landed!.edited);
    for (const path of edited ?? changed.get(commit) ?? []) append(commits, path, commit);
  }
  return commits;
}
