import { existingObjects } from "../git/read-objects.js";
import { contains, HEADS, TAGS } from "../git/refs.js";
import { readRefTargets, type RefTargets } from "../source/read-history.js";
import { type StoredRef, tipOf, versionsOf } from "../state/state.js";
import { quote, short } from "../text/display.js";
import { shortRef } from "../text/ref-name.js";
import type { Checker, Subject } from "./checker.js";

const SIGNATURE = /^-----END (PGP SIGNATURE|SSH SIGNATURE|SIGNED MESSAGE)-----\s*$(?![^])/m;
const RUN_UPDATE = "Run with --update to bring it in.";

export interface Tips {
  /** The source's commits that its default branch and the checked refs lead to. */
  commits: string[];
  /** For each shared branch: the source's commit, and the output's that must have it in its folder. */
  shared: { commit: string; holder: string }[];
}

/** Rule 6: each branch and tag is there under its new name, and leads to the image. */
export async function checkRefs(checker: Checker, subject: Subject): Promise<{ tips: Tips; count: number }> {
  const { source, record } = subject;
  const fault = (message: string): void => checker.fault({ repo: record.name, message });
  checkNothingIsLeftOut(checker, subject, fault);

  const due = record.refs.filter((ref) => ref.run >= checker.firstRun);
  for (const { to } of due.filter((ref) => ref.removed)) checker.skip(subject, `${shortRef(to)}, which people deleted`);
  // What a source no longer points at may have been collected as garbage there.
  const stale = due.filter(({ from, old }) => source.refs.get(from) !== old).map(({ old }) => old);
  const surviving = await existingObjects(source.git, stale);
  const refs = due.filter(
    ({ from, old, removed }) => !removed && (source.refs.get(from) === old || surviving.has(old)),
  );
  const carried = refs.filter((ref) => ref.new !== null);
  for (const ref of carried) await checkPresent(checker, ref, fault);
  checker.throwIfFaulty();

  const [before, after] = await Promise.all([
    readRefTargets(
      source,
      refs.map(({ old }) => old),
    ),
    readRefTargets(
      { git: checker.output },
      carried.map((ref) => ref.new!),
    ),
  ]);
  for (const ref of refs.filter(({ shared }) => !shared)) {
    const problem = compareRef(checker, subject, ref, before, after);
    if (problem) fault(`${quote(shortRef(ref.to))} ${problem}`);
  }
  const commits = refs
    .map(({ old }) => before.peeled.get(old)!)
    .flatMap(({ id, type }) => (type === "commit" ? id : []));
  const shared = carried.filter((ref) => ref.shared).map((ref) => ({ commit: ref.old, holder: ref.new! }));
  return { tips: { commits: [tipOf(record), ...commits], shared }, count: carried.length };
}

function checkNothingIsLeftOut(checker: Checker, subject: Subject, fault: (message: string) => void): void {
  const { source, record } = subject;
  const recorded = new Map(record.refs.map((ref) => [ref.from, ref]));
  for (const [from, id] of source.refs) {
    const [ref, name] = [recorded.get(from), quote(shortRef(from))];
    if (from === source.branch) {
      if (id !== tipOf(record))
        fault(`its ${name} is at ${short(id)}, but the output has it as of ${short(tipOf(record))}. ${RUN_UPDATE}`);
    } else if (!ref) {
      if (record.hooks.includes("refname")) checker.skip(subject, "refs that the refname hook may have dropped");
      else fault(`${name} is not in the output. ${RUN_UPDATE}`);
    } else if (ref.old !== id) {
      const isHeld = from.startsWith(TAGS) || (checker.refs.get(ref.to) ?? ref.new) !== ref.new;
      if (isHeld) checker.skip(subject, `where ${name} has moved to in the source`);
      else fault(`${name} has moved in the source. ${RUN_UPDATE}`);
    }
  }
  checker.throwIfFaulty();
}

async function checkPresent(
  { output, refs }: Checker,
  ref: StoredRef,
  fault: (message: string) => void,
): Promise<void> {
  const current = refs.get(ref.to);
  if (current === ref.new || (ref.to.startsWith(HEADS) && (await contains(output, current, ref.new!)))) return;
  fault(`${quote(shortRef(ref.to))} ${current ? `is at ${current}` : "is missing"}, and should be at ${ref.new}`);
}

function compareRef(
  checker: Checker,
  subject: Subject,
  ref: StoredRef,
  before: RefTargets,
  after: RefTargets,
): string | undefined {
  const {
    source: { config },
    record,
    map,
  } = subject;
  const target = before.peeled.get(ref.old)!;
  const images = versionsOf(map.get(target.id)).map(({ to }) => to);
  if (ref.new === null)
    return target.type !== "commit" || images.includes(undefined) || record.hooks.includes("tag")
      ? undefined
      : "was dropped, but its commit has an image";

  const isTag = ref.from.startsWith(TAGS);
  const expected = isTag ? TAGS + config.tagName(shortRef(ref.from)) : HEADS + config.branchName(shortRef(ref.from));
  if (ref.to !== expected && !record.hooks.includes("refname")) return `should be named ${quote(shortRef(expected))}`;
  const reached = after.peeled.get(ref.new)!;
  if (reached.type !== target.type) return `leads to a ${reached.type}, not a ${target.type}`;
  if (target.type === "commit" && !images.includes(reached.id))
    return `leads to ${reached.id}, not to the image of ${target.id}`;
  if (target.type !== "commit" && reached.id !== target.id)
    checker.skip(subject, `the ${target.type} of ${shortRef(ref.to)}, which was filtered or repaired`);

  const [oldTag, newTag] = [isTag ? before.tags.get(ref.old) : undefined, after.tags.get(ref.new)];
  if (Boolean(oldTag) !== Boolean(newTag)) return oldTag ? "is no longer annotated" : "has become annotated";
  if (!newTag || ref.new === ref.old) return undefined;
  if (newTag.name !== shortRef(ref.to)) return `has the name ${quote(newTag.name)} inside`;
  return SIGNATURE.test(newTag.message) ? "still has its signature" : undefined;
}
