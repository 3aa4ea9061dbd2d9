import { emptyTree } from "../../git/object-id.js";
import { describeObjects } from "../../git/read-objects.js";
import { findEntries } from "../../git/trees.js";
import { GITMODULES } from "../../submodules/gitmodules.js";
import { toBytes } from "../../text/bytes.js";
import { quote } from "../../text/display.js";
import { mustGet } from "../../maps.js";
import type { CheckedCommits } from "./check-commits.js";
import type { FolderClaim } from "./claims.js";
import type { Checker } from "./checker.js";
import { descend, type Descent } from "./descend.js";

interface Job extends Descent {
  repo: string;
  claim: FolderClaim;
}

/** An image must have the other folders of its newest timeline ancestor. This also reads the folder of each claim. */
export async function checkFolders(checker: Checker, results: readonly CheckedCommits[]): Promise<void> {
  const { output, nesting, timeline } = checker;
  const trees = new Map(results.flatMap(({ line }) => line.map(({ id, image }) => [id, image.tree] as const)));
  const baseOf = ({ image }: FolderClaim): string | undefined => {
    const id = image && (image.entry.role === "line" ? image.firstParent : timeline[image.entry.rank]);
    return id && (trees.get(id) ?? `${id}^{tree}`);
  };
  const fault = ({ repo, claim }: Job, path: string): void =>
    checker.fault({
      repo,
      commit: claim.id,
      path,
      message: `commit ${claim.id} changes ${quote(path)}, which is outside its folder`,
    });

  const jobs: Job[] = [];
  for (const {
    checked: { record },
    claims,
  } of results) {
    const path = record.dir === "" ? [] : record.dir.split("/").map(toBytes);
    const own = claims.map((claim): Job => ({
      repo: record.name,
      claim,
      path,
      after: claim.image?.tree ?? (claim.id ? `${claim.id}^{tree}` : undefined),
      before: baseOf(claim),
      compare: Boolean(claim.image),
    }));
    await checkInnerFolders(
      checker,
      own.filter(({ compare }) => compare),
      mustGet(nesting, record.dir),
      fault,
    );
    for (const job of own) jobs.push(job);
  }

  // In this order git finds each root tree's delta base in its cache, and each tree is read once.
  const place = ({ claim: { image } }: Job): number =>
    image ? image.entry.rank * 2 + Number(image.entry.role !== "line") : -2;
  jobs.sort((a, b) => place(a) - place(b));
  await descend(output, jobs, (job, path) => {
    if (path === GITMODULES) checker.notCompared.add("the root .gitmodules, which is made from the folders' copies");
    else fault(job, path);
  });
  const named = jobs.filter(({ after }) => after?.endsWith("^{tree}"));
  const resolved = await describeObjects(
    output,
    named.flatMap(({ after }) => after ?? []),
  );
  for (const [index, job] of named.entries()) job.after = resolved[index]?.id;
  for (const { claim, after } of jobs) claim.folder = after ?? emptyTree(output.format);
}

/** Other sources' folders inside an image's own must be as in its base, too. */
async function checkInnerFolders(
  { output }: Checker,
  jobs: Job[],
  inner: readonly string[],
  fault: (job: Job, path: string) => void,
): Promise<void> {
  if (inner.length === 0) return;
  const found = await findEntries(
    output,
    jobs.flatMap(({ before, after }) => [before ?? [], after ?? []].flat()),
    inner,
  );
  const idAt = (tree: string | undefined, path: string): string | undefined =>
    found.get(tree ?? "")?.find(({ name }) => name === path)?.id;
  for (const job of jobs)
    for (const path of inner) if (idAt(job.before, path) !== idAt(job.after, path)) fault(job, path);
}
