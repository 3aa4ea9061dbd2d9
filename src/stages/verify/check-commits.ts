import { groupBy } from "../../collections.js";
import { MergeReposError } from "../../errors.js";
import { parseCommit, type RawCommit } from "../../git/headers.js";
import { readObjects } from "../../git/read-objects.js";
import { isValidIdentity } from "../../git/repair-identity.js";
import type { OnProgress } from "../../runtime/progress.js";
import { type MapEntry, hasImage, importedTipOf } from "../../state/state.js";
import { secondsOf } from "../../stream/identity.js";
import { ParentCheck } from "./parent-check.js";
import type { Checker, CheckedSource } from "./checker.js";
import { MessageCheck } from "./message-check.js";

/** A commit of the output whose folder must hold a source commit's files. */
export interface FolderClaim {
  /** Empty for a pruned commit that nothing stands in for. */
  id: string;
  /** Known for an image. */
  tree: string | undefined;
  sourceCommit: string;
  sourceTree: string;
  /** That of the source commit's first parent. Their difference is all that needs comparing. */
  previous: FolderClaim | undefined;
  /** Set for an image, which may change no other folder. */
  image: ImageFacts | undefined;
  /** What its folder holds; `checkFolders` reads it. */
  folder: string | undefined;
}

export interface ImageFacts {
  entry: MapEntry;
  /** Only on the timeline. */
  firstParent: string | undefined;
  date: number;
}

export interface CheckedCommits {
  subject: CheckedSource;
  commits: number;
  holders: FolderClaim[];
  /** Its images on the timeline, parents first. */
  line: FolderClaim[];
}

/** Rules 1 and 4: each commit has an image, with the same people, dates and message, and the right parents. */
export async function checkCommits(
  checker: Checker,
  subjects: CheckedSource[],
  onProgress: OnProgress,
): Promise<CheckedCommits[]> {
  const messages = new MessageCheck(checker.stored.maps);
  const claims = subjects.map((subject) => {
    const parents = new ParentCheck(checker, subject);
    return {
      ...collectHolders(checker, subject, parents),
      subject,
      parents,
      compare: comparer(checker, subject, messages),
    };
  });
  const owners = claims.flatMap((claim) => claim.images.map(() => claim));
  const images = claims.flatMap((claim) => claim.images);
  const fault = (index: number, problem: string): void => {
    const { id, sourceCommit } = images[index]!;
    checker.fault({
      repo: owners[index]!.subject.record.name,
      commit: id,
      message: `commit ${id}, the image of ${sourceCommit}, ${problem}`,
    });
  };

  const checkImage = (data: Buffer, index: number): void => {
    const [holder, { subject, parents, compare }] = [images[index]!, owners[index]!];
    const id = holder.sourceCommit;
    const [raw, image] = [subject.history.raw.get(id)!, parseCommit(data)];
    const problem = compare(id, raw, image) ?? parents.problem(id, raw.parents, image.parents);
    if (problem) fault(index, problem);
    holder.tree = image.tree;
    // That was the last use of the source's commit, and the folders are checked in the memory that this frees.
    subject.history.raw.delete(id);
    const entry = subject.map.get(id)!;
    const firstParent = entry.role === "line" ? firstParentOf(image, entry, checker) : undefined;
    holder.image = { entry, firstParent, date: secondsOf(image[checker.config.orderBy] ?? "") };
    if (index % 2048 === 0) onProgress({ stage: "verify", done: index, total: images.length });
  };
  const ids = images.map(({ id }) => id);
  await readObjects(checker.output, ids, checkImage).catch((error: unknown) => {
    if (!(error instanceof MergeReposError && error.details.missing)) throw error;
    fault(ids.indexOf(error.details.missing as string), "is missing");
    checker.throwIfFaulty();
  });
  return claims.map(({ subject, parents, commits, holders, images: own }) => {
    parents.finish();
    return { subject, commits, holders, line: own.filter(({ image }) => image!.entry.role === "line") };
  });
}

/** As a rule it is the previous timeline commit. That string is used then, as a slice would keep the commit in memory. */
function firstParentOf({ parents }: RawCommit, { rank }: MapEntry, { timeline }: Checker): string | undefined {
  return parents[0] === timeline[rank - 1] ? timeline[rank - 1] : parents[0];
}

/** Goes through a source's commits, and lists the output's commits that claim to hold their files. */
function collectHolders(
  checker: Checker,
  subject: CheckedSource,
  parents: ParentCheck,
): { commits: number; holders: FolderClaim[]; images: FolderClaim[] } {
  const { record, map, history } = subject;
  const { firstRun, config } = checker;
  const fault = (commit: string, message: string): void => checker.fault({ repo: record.name, commit, message });
  const joins = record.refs.flatMap((ref) =>
    ref.shared && ref.new && !ref.removed ? { commit: ref.old, holder: ref.new } : [],
  );
  if (record.placed && record.tips.at(-1)!.run >= firstRun)
    joins.push({ commit: importedTipOf(record), holder: record.placed });
  const joinsOf = groupBy(joins, ({ commit }) => commit);
  if (!map.has(importedTipOf(record))) fault(importedTipOf(record), `commit ${importedTipOf(record)} has no image`);
  if (record.hooks.includes("commit")) checker.skip(subject, "the commits that the commit hook may have dropped");

  const nearest = new Map<string, FolderClaim>();
  const result = { commits: 0, holders: [] as FolderClaim[], images: [] as FolderClaim[] };
  const carried = reachedByCarriedRefs(subject);
  for (const [id, raw] of history.raw) {
    if (carried && !carried.has(id)) continue;
    const entry = map.get(id);
    const lost = entry ? raw.parents.find((parent) => !map.has(parent)) : id;
    if (lost) fault(lost, `commit ${lost} has no image`);
    if (!entry) continue;
    parents.see(id, raw.parents);
    const hold = (by: string, previous?: FolderClaim): FolderClaim => {
      const holder = {
        id: by,
        tree: undefined,
        sourceCommit: id,
        sourceTree: raw.tree,
        previous,
        image: undefined,
        folder: undefined,
      };
      result.holders.push(holder);
      return holder;
    };
    const mayBeDropped = entry.role === "pruned" && record.hooks.includes("commit");
    for (const { holder } of joinsOf.get(id) ?? []) if (holder !== entry.to && !mayBeDropped) hold(holder);
    if (entry.run < firstRun) continue;

    result.commits++;
    let holder = nearest.get(raw.parents[0] ?? "");
    if (config.history === "subtree") {
      if (entry.to !== id) fault(id, `commit ${id} was rewritten`);
    } else if (hasImage(entry)) result.images.push((holder = hold(entry.to, holder)));
    // Nothing is lost by pruning a commit only if what stands in for it has its files.
    else if (entry.role === "pruned" && parents.standsAlone(id) && !mayBeDropped) holder = hold(entry.to ?? "", holder);
    if (holder) nearest.set(id, holder);
  }
  return result;
}

/** A tag that a hook drops takes along the commits that only it reached. Undefined if there is no such tag. */
function reachedByCarriedRefs({ record, history }: CheckedSource): Set<string> | undefined {
  if (!record.hooks.includes("tag") || record.refs.every((ref) => ref.new !== null)) return undefined;
  const reached = new Set([
    importedTipOf(record),
    ...record.refs.flatMap((ref) => (ref.new && history.peeled.get(ref.old)?.id) || []),
  ]);
  for (const id of reached) for (const parent of history.raw.get(id)?.parents ?? []) reached.add(parent);
  return reached;
}

/** Compares what the source's rules leave comparable, and says what they do not. */
function comparer(
  checker: Checker,
  subject: CheckedSource,
  messages: MessageCheck,
): (id: string, before: RawCommit, after: RawCommit) => string | undefined {
  const {
    source: { config },
    record: { hooks },
  } = subject;
  const hooked = (...names: string[]): boolean => names.some((name) => hooks.includes(name));
  const names = config.mailmap === undefined && !hooked("name", "email", "commit");
  const dates = !hooked("commit");
  const text = config.replaceMessage.length === 0 && !hooked("message", "commit");
  if (!names) checker.skip(subject, `names and e-mails${dates ? "" : " and dates"}, which a mailmap or hook changes`);
  if (!text) checker.skip(subject, "messages, which replaceMessage or a hook changes");

  const isSamePerson = (before = "", after = "", withName: boolean): boolean => {
    if (!isValidIdentity(after)) return false;
    // A broken line was repaired, and the report says how.
    if (before === after || !isValidIdentity(before) || !dates) return true;
    return !withName && before.slice(before.lastIndexOf(">")) === after.slice(after.lastIndexOf(">"));
  };
  return (id, before, after) => {
    const converted = config.reencode && before.encoding !== undefined && after.encoding === undefined;
    if (converted) checker.skip(subject, "names and messages that were converted to UTF-8");
    else if (before.encoding !== after.encoding) return "has another encoding";
    if (!isSamePerson(before.author, after.author, names && !converted)) return "has another author or date";
    if (!isSamePerson(before.committer, after.committer, names && !converted)) return "has another committer or date";
    return !text || converted || messages.matches(id, before.message.replaceAll("\0", ""), after.message, config)
      ? undefined
      : "has another message";
  };
}
