import type { Citation } from "./find-citations.js";
import type { Folder } from "../../submodules/root-file.js";
import type { Config } from "../../config/config.js";
import { FastImport, IMPORT_REF, SIDE_REF } from "../../git/fast-import.js";
import type { Git } from "../../git/git.js";
import { commitRecord, readCommitters, generatedIdentity } from "../../git/write-commits.js";

import { importOrder } from "./import-order.js";
import type { Image, GeneratedMerge, NewCommit, OutputCommit, Plan } from "../../model/plan.js";
import type { Citer } from "./citation-rewriter.js";
import { FolderPlacer, refOf } from "./folder-placer.js";
import type { Planned } from "../plan/plan-history.js";
import type { Session } from "../../runtime/session.js";

export type IdOf = (node: OutputCommit) => string;

interface Importing {
  config: Config;
  git: Git;
  folders: Folder[];
  citer: Citer;
  session: Session;
  /** There is no output yet. */
  fresh: boolean;
}

/**
 * An abbreviation is kept apart from all commits written up to the cited one, or up to this many before the citing one
 * if that is later. A fixed lag makes the result the same each time, without a wait for fast-import at each citation.
 */
const LAG = 4096;

/** Writes all the planned commits in one fast-import run. */
export async function importPlan(
  plan: Plan,
  { config, git, folders, citer, session, fresh }: Importing,
): Promise<IdOf> {
  const cited = new Map<NewCommit, Citation[]>();
  for (const node of plan.commits) {
    const found = node.kind === "image" ? citer.find(node.source as Planned, node.commit.id, node.commit.message) : [];
    if (found.length > 0) cited.set(node, found);
  }
  const order = importOrder(plan.commits, (node) => cited.get(node)?.map(({ target }) => target) ?? []);
  const position = new Int32Array(order.length);
  for (const [at, { index }] of order.entries()) position[index] = at;
  const identityOf = await joinIdentities(plan, git, config.committer);

  const importer = new FastImport(git);
  const placer = new FolderPlacer(importer, git, folders, { unrewritten: config.history === "subtree", fresh });
  const { ids } = importer;
  const idOf: IdOf = (node) => (node.kind === "known" ? node.id : ids[position[node.index]!]!);
  let indexed = 0;
  const indexUpTo = (end: number): void => {
    while (indexed < end) citer.abbreviator.commits.add(ids[indexed++]!);
  };

  const messageOf = async (image: Image, at: number, found: Citation[]): Promise<string> => {
    const isWritten = (node: OutputCommit): boolean => node.kind === "known" || position[node.index]! < at;
    const after = ({ target }: Citation): number =>
      target.kind !== "known" && isWritten(target) ? position[target.index]! + 1 : 0;
    const needed = found.reduce((most, citation) => Math.max(most, after(citation)), at - LAG);
    await importer.awaitIds(needed);
    indexUpTo(needed);
    const { id, message } = image.commit;
    return citer.rewrite(image.source as Planned, id, message, found, (node) =>
      isWritten(node) ? idOf(node) : undefined,
    );
  };

  for (const [at, node] of order.entries()) {
    if (at % 512 === 0) session.onProgress({ stage: "import", done: ids.length, total: order.length });
    const found = cited.get(node);
    const text = node.kind === "image" ? node.commit : { ...node, committer: identityOf(node) };
    const { changes, inFull } = await placer.place(node);
    const ref = node.kind === "image" && !node.onTimeline ? SIDE_REF : IMPORT_REF;
    const record = commitRecord(
      { ...text, parents: node.parents.map(refOf), changes, startsEmpty: inFull },
      node.index + 1,
      ref,
    );
    if (found) record.message = await messageOf(node as Image, at, found);
    importer.commit(record);
    await importer.drain();
  }
  await importer.finish();
  if (cited.size > 0) indexUpTo(ids.length);
  session.finished("import", order.length);
  return idOf;
}

async function joinIdentities(plan: Plan, git: Git, committer: string): Promise<(join: GeneratedMerge) => string> {
  const joins = plan.commits.filter((node) => node.kind === "join");
  const known = await readCommitters(
    git,
    joins.flatMap(({ parents }) => parents.flatMap((node) => (node.kind === "known" ? node.id : []))),
  );
  const identities = new Map<OutputCommit, string>();
  const committerOf = (node: OutputCommit): string | undefined =>
    node.kind === "known" ? known.get(node.id) : node.kind === "image" ? node.commit.committer : identities.get(node);
  for (const join of joins) identities.set(join, generatedIdentity(committer, join.parents.map(committerOf)));
  return (join) => identities.get(join)!;
}
