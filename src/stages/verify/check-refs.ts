import { containsCommit, HEADS, TAGS } from "../../git/refs.js";
import { readRefTargets, type RefTargets } from "../read/read-commits.js";
import { type StoredRef, importedTipOf, versionsOf } from "../../state/state.js";
import { quote, shortHash } from "../../text/display.js";
import { shortRef } from "../../text/ref-name.js";
import type { Checker, CheckedSource } from "./checker.js";

const SIGNATURE = /^-----END (PGP SIGNATURE|SSH SIGNATURE|SIGNED MESSAGE)-----\s*$(?![^])/m;
const RUN_UPDATE = "Run with --update to bring it in.";

/** Rule 6: each branch and tag is there under its new name, and leads to the image. Returns how many there are. */
export async function checkRefs(checker: Checker, subjects: CheckedSource[]): Promise<number> {
  const due: { subject: CheckedSource; ref: StoredRef }[] = [];
  for (const subject of subjects) {
    const { record, history } = subject;
    const fault = (message: string): void => checker.fault({ repo: record.name, message });
    checkNothingIsLeftOut(checker, subject, fault);
    for (const ref of record.refs.filter(({ run }) => run >= checker.firstRun)) {
      if (ref.removed) checker.skip(subject, `${shortRef(ref.to)}, which people deleted`);
      else if (!history.peeled.has(ref.old))
        checker.skip(subject, `${shortRef(ref.to)}, which the source no longer has`);
      else due.push({ subject, ref });
      if (!ref.removed && ref.new !== null) await checkPresent(checker, ref, fault);
    }
  }
  checker.throwIfFaulty();

  const carried = due.flatMap(({ ref }) => ref.new ?? []);
  const inOutput = await readRefTargets(checker.output, carried);
  for (const { subject, ref } of due.filter((each) => !each.ref.shared)) {
    const problem = compareRef(checker, subject, ref, subject.history, inOutput);
    if (problem) checker.fault({ repo: subject.record.name, message: `${quote(shortRef(ref.to))} ${problem}` });
  }
  return carried.length;
}

function checkNothingIsLeftOut(checker: Checker, subject: CheckedSource, fault: (message: string) => void): void {
  const { source, record } = subject;
  const { shared } = checker.stored.state;
  const recorded = new Map(record.refs.map((ref) => [ref.from, ref]));
  for (const [from, id] of source.refs) {
    const [ref, name] = [recorded.get(from), quote(shortRef(from))];
    if (from === source.branch) {
      if (id !== importedTipOf(record))
        fault(
          `its ${name} is at ${shortHash(id)}, but the output has it as of ${shortHash(importedTipOf(record))}. ${RUN_UPDATE}`,
        );
    } else if (!ref) {
      if (record.hooks.includes("refname")) checker.skip(subject, "refs that the refname hook may have dropped");
      else if (shared[from] && checker.refs.get(from) !== shared[from].id)
        checker.skip(subject, `its ${name}, as people committed to the shared one`);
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
  if (current === ref.new || (ref.to.startsWith(HEADS) && (await containsCommit(output, current, ref.new!)))) return;
  fault(`${quote(shortRef(ref.to))} ${current ? `is at ${current}` : "is missing"}, and should be at ${ref.new}`);
}

function compareRef(
  checker: Checker,
  subject: CheckedSource,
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
