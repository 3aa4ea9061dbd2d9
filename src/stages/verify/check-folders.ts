import { dirIn } from "../../core/state/layouts.js";
import { groupBy } from "../../lib/collections.js";
import { emptyTree } from "../../lib/git/format/object-id.js";
import { treeOf } from "../../lib/git/history/revisions.js";
import { diffTrees } from "../../lib/git/objects/diff-trees.js";
import { describeObjects } from "../../lib/git/objects/read-objects.js";
import { findEntries } from "../../lib/git/objects/trees.js";
import { GITMODULES } from "../../lib/gitmodules/gitmodules.js";
import { mustGet } from "../../lib/maps.js";
import { toBytes } from "../../lib/text/bytes.js";
import { quote } from "../../lib/text/display.js";
import { nestingOf } from "../../lib/text/paths.js";
import type { CheckedCommits } from "./check-commits.js";
import type { Checker } from "./checker.js";
import { baseOf, type FolderClaim } from "./claims.js";
import { descend, type Descent } from "./descend.js";
import { findStrayPaths } from "./path-owners.js";

interface Job extends Descent {
  readonly repo: string;
  readonly claim: FolderClaim;
}

/** An image must have the other folders of its newest timeline ancestor. This also reads the folder of each claim. */
export async function checkFolders(checker: Checker, results: readonly CheckedCommits[]): Promise<void> {
  const { output, layouts } = checker;
  const trees = new Map(results.flatMap(({ line }) => line.map(({ id, image }) => [id, image.tree] as const)));
  const paths = new Map<string, Buffer[]>();
  const toPath = (dir: string): Buffer[] =>
    paths.get(dir) ?? mustGet(paths.set(dir, dir === "" ? [] : dir.split("/").map(toBytes)), dir);

  const jobs: Job[] = [];
  for (const { checked, claims } of results) {
    const repo = checked.record.name;
    const moved = new Set(claims.filter((claim) => layouts.hasMoves && followsMove(checker, claim)));
    const own = claims.map((claim): Job => {
      const base = moved.has(claim) ? undefined : baseOf(checker, claim);
      return {
        repo,
        claim,
        path: toPath(dirIn(layouts.of(claim.id), repo)),
        after: claim.image?.tree ?? (claim.id ? `${claim.id}^{tree}` : undefined),
        before: base && (trees.get(base) ?? `${base}^{tree}`),
        compare: Boolean(claim.image) && !moved.has(claim),
      };
    });
    await checkInnerFolders(
      checker,
      repo,
      own.filter(({ compare }) => compare),
    );
    await checkMovedImages(checker, repo, [...moved]);
    for (const job of own) jobs.push(job);
  }

  // In this order git finds each root tree's delta base in its cache, and each tree is read once.
  const place = ({ claim: { image } }: Job): number =>
    image ? image.entry.rank * 2 + Number(image.entry.role !== "line") : -2;
  jobs.sort((a, b) => place(a) - place(b));
  await descend(output, jobs, ({ repo, claim }, path) => {
    if (path === GITMODULES) checker.leaveToVerify("the root .gitmodules");
    else reportStray(checker, repo, claim, path);
  });
  const named = jobs.filter(({ after }) => after?.endsWith("^{tree}"));
  const resolved = await describeObjects(
    output,
    named.flatMap(({ after }) => after ?? []),
  );
  for (const [index, job] of named.entries()) job.after = resolved[index]?.id;
  for (const { claim, after } of jobs) claim.folder = after ?? emptyTree(output.format);
}

function reportStray(checker: Checker, repo: string, { id }: FolderClaim, path: string): void {
  checker.fault({
    repo,
    commit: id,
    path,
    message: `commit ${id} changes ${quote(path)}, which is outside its folder`,
  });
}

/** Whether an image is off the timeline, and some folder has been moved since its base. */
function followsMove({ stored, layouts }: Checker, { image }: FolderClaim): boolean {
  if (image?.entry.role !== "side" || image.entry.rank === -1) return false;
  const [then, now] = [layouts.atRank(image.entry.rank), layouts.inRun(image.entry.run)];
  return stored.state.sources.some(({ name }) => then.get(name) !== now.get(name));
}

/** Such an image may also take its own folder away from where its base has it. */
async function checkMovedImages(checker: Checker, repo: string, claims: readonly FolderClaim[]): Promise<void> {
  const { output } = checker;
  const pairs: [string, string][] = [];
  for (const claim of claims)
    pairs.push([await treeOf(output, baseOf(checker, claim)), await treeOf(output, claim.id)]);
  const diffs = await diffTrees(output, pairs);
  for (const [index, claim] of claims.entries()) {
    const run = claim.image?.entry.run ?? 0;
    const strays = findStrayPaths(
      diffs[index] ?? [],
      [repo],
      checker.layoutIn(run, baseOf(checker, claim)),
      checker.layoutIn(run),
    );
    for (const path of strays) reportStray(checker, repo, claim, path);
  }
}

/** Other sources' folders inside an image's own must be as in its base, too. */
async function checkInnerFolders(checker: Checker, repo: string, allJobs: readonly Job[]): Promise<void> {
  if (!checker.layouts.hasMoves && mustGet(checker.nesting, dirIn(checker.layouts.current, repo)).length === 0) return;
  for (const [run, jobs] of groupBy(allJobs, ({ claim }) => claim.image?.entry.run ?? 0)) {
    const layout = checker.layoutIn(run);
    const inner = mustGet(nestingOf([...layout.values()].map((dir) => ({ dir }))), dirIn(layout, repo));
    if (inner.length === 0) continue;
    const found = await findEntries(
      checker.output,
      jobs.flatMap(({ before, after }) => [before ?? [], after ?? []].flat()),
      inner,
    );
    const idAt = (tree: string | undefined, path: string): string | undefined =>
      found.get(tree ?? "")?.find(({ name }) => name === path)?.id;
    for (const { claim, before, after } of jobs)
      for (const path of inner) if (idAt(before, path) !== idAt(after, path)) reportStray(checker, repo, claim, path);
  }
}
