import type { MergedOutput } from "../../core/model/output.js";
import type { Session } from "../../core/session.js";
import { inRepo } from "../../lib/errors.js";
import { withAncestry } from "../../lib/git/history/contains.js";
import type { ForgeAddress, Forges } from "../forge/forges.js";
import type { Comment, ForgeRepo, Item } from "../forge/model/forge.js";
import { byMark, keyOf, readMark, repoKey } from "./marks.js";
import type { Contents, OldContents, OldRepo, Wishes } from "./model.js";
import { placePullRequest, placeTag } from "./place-refs.js";

export interface Cutover extends Wishes {
  readonly forges: Forges;
  readonly address: ForgeAddress;
  readonly olds: readonly OldRepo[];
  /** The monorepo as it was verified. */
  readonly output: MergedOutput;
  readonly defaultBranch: string;
  readonly session: Session;
}

/** Reads both sides afresh. One request follows another, as GitHub asks. */
export async function readContents(cutover: Cutover): Promise<{ monorepo: Contents; olds: OldContents[] }> {
  const { forges, output, session } = cutover;
  const monorepo = await readLists(await forges.open(cutover.address));
  const copies = byMark([...monorepo.issues, ...monorepo.pulls]);
  const imported = { ...output, defaultBranch: cutover.defaultBranch };
  const olds: OldContents[] = [];
  for (const old of cutover.olds) {
    session.onProgress({ stage: "list", step: old.name, done: olds.length, total: cutover.olds.length });
    const read = async (): Promise<OldContents> => {
      const all = await readLists(await forges.open(old.address));
      // An original that was closed after it was copied may still get comments, and belongs in the map of numbers.
      const isTaken = (item: Item): boolean => !item.closed || copies.has(keyOf(all.repo, item.kind, item.number));
      // A list may still show an issue that has just been moved. Unlike a copy, that has no link to its original.
      const isMoved = ({ body, url }: Item): boolean =>
        copies.get(readMark(body)?.key ?? "")?.body.includes(url) === false;
      const issues = all.issues.filter((issue) => (cutover.closed || isTaken(issue)) && !isMoved(issue));
      const pulls = all.pulls.filter(isTaken);
      const open = pulls.filter(({ closed }) => !closed);
      const placements = await withAncestry(output.git, (contains) =>
        open.map((pull) => [pull.number, placePullRequest(pull, old.sources, imported, contains)] as const),
      );
      return {
        ...old,
        ...all,
        issues,
        pulls,
        placements: new Map(placements),
        comments: await readComments(all.repo, [...issues, ...pulls.filter(({ closed }) => closed || cutover.archive)]),
        tags: new Map(all.releases.map((release) => [release.url, placeTag(release, old.sources, imported)])),
      };
    };
    olds.push(await inRepo(old.name, read));
  }
  const keys = new Set(olds.map(({ repo }) => repoKey(repo)));
  const placed = olds.flatMap(({ placements }) => [...placements.values()]);
  const heads = new Set(placed.flatMap((placement) => (placement.outcome === "placed" ? placement.head : [])));
  const comments = await readComments(monorepo.repo, [
    ...monorepo.issues.filter(({ body }) => keys.has(readMark(body)?.key.split("/")[0] ?? "")),
    ...monorepo.pulls.filter(({ head }) => heads.has(head ?? "")),
  ]);
  session.finished("list", olds.length);
  return { monorepo: { ...monorepo, comments }, olds };
}

/** A forge answers with an error for a feature that is turned off. */
async function readLists(repo: ForgeRepo): Promise<Omit<Contents, "comments">> {
  const { issue, pull, release } = repo.audience;
  const inOrder = <T extends Item>(items: T[]): T[] =>
    [...new Map(items.map((item) => [item.number, item])).values()].sort((a, b) => a.number - b.number);
  return {
    repo,
    labels: issue || pull ? await repo.labels() : [],
    milestones: issue || pull ? await repo.milestones() : [],
    issues: issue ? inOrder(await repo.issues()) : [],
    pulls: pull ? inOrder(await repo.pullRequests("all")) : [],
    releases: release ? (await repo.releases()).reverse().sort((a, b) => Date.parse(a.date) - Date.parse(b.date)) : [],
  };
}

async function readComments(repo: ForgeRepo, items: readonly Item[]): Promise<Map<string, Comment[]>> {
  const comments = new Map<string, Comment[]>();
  for (const item of items)
    if (item.commentCount !== 0) comments.set(`${item.kind}/${item.number}`, await repo.comments(item));
  return comments;
}
