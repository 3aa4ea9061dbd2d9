import type { FilteredHistory } from "../../core/model/filtered.js";
import type { Run } from "../../core/model/run.js";
import type { NewCommit, OutputCommit, Plan } from "../../core/plan/plan.js";
import { FastImport, IMPORT_REF, SIDE_REF } from "../../lib/git/history/fast-import.js";
import { commitRecord, generatedIdentity, placeTree, readCommitters } from "../../lib/git/history/write-commits.js";
import type { Git } from "../../lib/git/run/git.js";
import { mustGet } from "../../lib/maps.js";
import type { CitationRewriter, CitingMessage } from "./citation-rewriter.js";
import { type IdOf, markOrId } from "./commit-ids.js";
import { FolderPlacer } from "./folder-placer.js";
import { importOrder } from "./import-order.js";
import { buildRootTrees } from "./root-trees.js";

/**
 * An abbreviated hash is kept distinct from all commits written up to the cited one, or up to this many before the citing
 * one if that is later. A fixed lag gives the same result each time, without a wait for fast-import at each citation.
 */
const ABBREVIATION_LAG = 4096;

/** Writes all the planned commits in one fast-import run. */
export async function importCommits(
  run: Run,
  plan: Plan,
  histories: readonly FilteredHistory[],
  rewriter: CitationRewriter,
  citing: ReadonlyMap<NewCommit, CitingMessage>,
): Promise<IdOf> {
  const { session, staging, config } = run;
  const roots = await buildRootTrees(run, plan, histories);
  const order = importOrder(plan.commits, (commit) => citing.get(commit)?.citations.map(({ target }) => target) ?? []);
  const positions = new Int32Array(order.length);
  for (const [position, { index }] of order.entries()) positions[index] = position;
  /** Where a commit comes in the import; -1 for one that exists already. */
  const positionOf = (commit: OutputCommit): number => (commit.kind === "existing" ? -1 : positions[commit.index]!);
  const mergeCommitters = await findMergeCommitters(plan, staging.git, config.committer);

  const importer = new FastImport(staging.git);
  const placer = new FolderPlacer(importer, run, histories);
  const { ids } = importer;
  const idOf: IdOf = (commit) => (commit.kind === "existing" ? commit.id : ids[positionOf(commit)]!);
  let indexed = 0;
  const indexIdsUpTo = (end: number): void => {
    while (indexed < end) rewriter.abbreviator.commits.add(ids[indexed++]!);
  };
  const rewriteMessage = async (message: CitingMessage, position: number): Promise<string> => {
    const written = message.citations.map(({ target }) => positionOf(target)).filter((other) => other < position);
    const idsNeeded = written.reduce((most, other) => Math.max(most, other + 1), position - ABBREVIATION_LAG);
    await importer.awaitIds(idsNeeded);
    indexIdsUpTo(idsNeeded);
    return rewriter.rewrite(message, (target) => (positionOf(target) < position ? idOf(target) : undefined));
  };

  for (const [position, commit] of order.entries()) {
    if (position % 512 === 0) session.onProgress({ stage: "import", done: ids.length, total: order.length });
    const root = roots[commit.index];
    const changes = root ? [placeTree("", root, staging.git.format)] : await placer.changesFor(commit);
    const { author, committer, encoding, message } =
      commit.kind === "image"
        ? commit.commit
        : { ...NO_AUTHOR, committer: mustGet(mergeCommitters, commit), message: commit.message };
    const cited = citing.get(commit);
    const draft = {
      parents: commit.parents.map(markOrId),
      author,
      committer,
      encoding,
      message: cited ? await rewriteMessage(cited, position) : message,
      changes,
      // Fast-import would otherwise load the first parent's tree.
      startsEmpty: root !== undefined,
    };
    importer.commit(
      commitRecord(draft, commit.index + 1, commit.kind === "image" && !commit.onTimeline ? SIDE_REF : IMPORT_REF),
    );
    await importer.drain();
  }
  await importer.finish();
  if (citing.size > 0) indexIdsUpTo(ids.length);
  session.finished("import", order.length);
  return idOf;
}

const NO_AUTHOR = { author: undefined, encoding: undefined };

export function findCitingCommits(plan: Plan, rewriter: CitationRewriter): Map<NewCommit, CitingMessage> {
  const citing = new Map<NewCommit, CitingMessage>();
  for (const image of plan.commits) {
    const found = image.kind === "image" && rewriter.find(image.folder.name, image.commit.id, image.commit.message);
    if (found) citing.set(image, found);
  }
  return citing;
}

/** The committer line of each generated merge, whose date comes from its parents. */
async function findMergeCommitters(plan: Plan, git: Git, committer: string): Promise<Map<OutputCommit, string>> {
  const merges = plan.commits.filter((commit) => commit.kind === "merge");
  const existingParents = merges.flatMap(({ parents }) =>
    parents.flatMap((parent) => (parent.kind === "existing" ? parent.id : [])),
  );
  const existing = await readCommitters(git, existingParents);
  const committers = new Map<OutputCommit, string>();
  const committerOf = (commit: OutputCommit): string | undefined => {
    if (commit.kind === "existing") return existing.get(commit.id);
    return commit.kind === "image" ? commit.commit.committer : committers.get(commit);
  };
  for (const merge of merges) committers.set(merge, generatedIdentity(committer, merge.parents.map(committerOf)));
  return committers;
}
