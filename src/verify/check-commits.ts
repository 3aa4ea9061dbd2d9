import { append, groupBy } from "../collections.js";
import { MergeReposError } from "../errors.js";
import { parseCommit, type RawCommit } from "../git/headers.js";
import { readObjects } from "../git/read-objects.js";
import { isWellFormed } from "../git/repair-identity.js";
import type { OnStep } from "../report/progress.js";
import { readCommits } from "../source/read-history.js";
import { type Entry, hasImage, tipOf } from "../state/state.js";
import { secondsOf } from "../stream/identity.js";
import { ParentCheck } from "./parent-check.js";
import type { Tips } from "./check-refs.js";
import type { Checker, Subject } from "./checker.js";
import type { MessageCheck } from "./message-check.js";

/** A commit of the output whose folder must hold a source commit's files. */
export interface Holder {
  id: string;
  /** Its tree, or a name for it. */
  tree: string;
  sourceCommit: string;
  sourceTree: string;
  /** That of the source commit's first parent. Their difference is all that needs comparing. */
  previous: Holder | undefined;
  /** Set for an image, which may change no other folder. */
  image: ImageFacts | undefined;
  /** What its folder holds; `checkFolders` reads it. */
  folder?: string;
}

export interface ImageFacts {
  entry: Entry;
  firstParent: string | undefined;
  date: number;
}

export interface Checked {
  subject: Subject;
  commits: number;
  holders: Holder[];
  /** Its images on the timeline, parents first. */
  line: Holder[];
}

/** Rules 1 and 4: each commit has an image, with the same people, dates and message, and the right parents. */
export async function checkCommits(
  checker: Checker,
  subject: Subject,
  tips: Tips,
  messages: MessageCheck,
  onStep: OnStep,
): Promise<Checked> {
  const { source, record, map } = subject;
  const { firstRun, config } = checker;
  const fault = (commit: string, message: string): void => checker.fault({ repo: record.name, commit, message });
  const holders = new Map<string, Holder>();
  const images: { holder: Holder; raw: RawCommit }[] = [];
  const extra: Holder[] = [];
  const heldElsewhere = groupBy(tips.shared, ({ commit }) => commit);
  if (record.placed && record.tips.at(-1)!.run >= firstRun)
    append(heldElsewhere, tipOf(record), { commit: tipOf(record), holder: record.placed });
  const parents = new ParentCheck(checker, subject);
  let commits = 0;

  await readCommits(source, tips.commits, record.tips.findLast(({ run }) => run < firstRun)?.id, (id, raw) => {
    const entry = map.get(id);
    if (!entry) return fault(id, `commit ${id} has no image`);
    parents.see(id, raw.parents);
    const held = (by: string, previous?: Holder): Holder => ({
      id: by,
      tree: `${by}^{tree}`,
      sourceCommit: id,
      sourceTree: raw.tree,
      previous,
      image: undefined,
    });
    const mayBeDropped = entry.role === "pruned" && record.hooks.includes("commit");
    for (const { holder } of heldElsewhere.get(id) ?? [])
      if (holder !== entry.to && !mayBeDropped) extra.push(held(holder));
    if (entry.run < firstRun) return;
    commits++;
    const previous = holders.get(raw.parents[0] ?? "");
    if (config.history === "subtree") {
      if (entry.to !== id) fault(id, `commit ${id} was rewritten`);
    } else if (hasImage(entry)) {
      const holder = held(entry.to, previous);
      holders.set(id, holder);
      images.push({ holder, raw });
    } else if (entry.role === "pruned" && parents.standsAlone(id) && !mayBeDropped) {
      // Nothing is lost by pruning a commit only if what stands in for it has its files.
      holders.set(id, held(entry.to ?? "", previous));
    } else if (previous) holders.set(id, previous);
  });
  if (record.hooks.includes("commit")) checker.skip(subject, "the commits that the commit hook may have dropped");

  const compare = comparer(checker, subject, messages);
  const checkImage = (data: Buffer, index: number): void => {
    const { holder, raw } = images[index]!;
    const [image, entry] = [parseCommit(data), map.get(holder.sourceCommit)!];
    const problem =
      compare(holder.sourceCommit, raw, image) ?? parents.problem(holder.sourceCommit, raw.parents, image.parents);
    if (problem) fault(holder.id, `commit ${holder.id}, the image of ${holder.sourceCommit}, ${problem}`);
    holder.tree = detach(image.tree);
    holder.sourceTree = detach(holder.sourceTree);
    holder.image = {
      entry,
      firstParent: image.parents[0] && detach(image.parents[0]),
      date: secondsOf(image[config.orderBy] ?? ""),
    };
    if (index % 2048 === 0) onStep("commits", index, images.length);
  };
  await readObjects(
    checker.output,
    images.map(({ holder }) => holder.id),
    checkImage,
  ).catch((error: unknown) => {
    const missing =
      error instanceof MergeReposError && images.find(({ holder }) => holder.id === error.details.missing)?.holder;
    if (!missing) throw error;
    fault(missing.id, `commit ${missing.id}, the image of ${missing.sourceCommit}, is missing`);
  });
  parents.finish();
  onStep("commits", commits, commits);
  const line = images.map(({ holder }) => holder).filter(({ image }) => image?.entry.role === "line");
  return { subject, commits, holders: [...new Set(holders.values()), ...extra], line };
}

/** A copy of an id: a slice would keep the whole commit that it came from in memory. */
function detach(id: string): string {
  return Buffer.from(id, "latin1").toString("latin1");
}

/** Compares what the source's rules leave comparable, and says what they do not. */
function comparer(
  checker: Checker,
  subject: Subject,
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
    if (!isWellFormed(after)) return false;
    // A broken line was repaired, and the report says how.
    if (before === after || !isWellFormed(before) || !dates) return true;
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
