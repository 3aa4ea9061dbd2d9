import { containsCommit, HEADS, TAGS } from "../../git/refs.js";
import { readRefTargets, type RefTargets } from "../../git/ref-targets.js";
import { mustGet } from "../../maps.js";
import { type StoredRef, importedTipOf, versionsOf } from "../../state/state.js";
import { quote, shortHash } from "../../text/display.js";
import { shortRef } from "../../text/ref-name.js";
import type { Checker, CheckedSource } from "./checker.js";

const SIGNATURE = /^-----END (PGP SIGNATURE|SSH SIGNATURE|SIGNED MESSAGE)-----\s*$(?![^])/m;
const RUN_UPDATE = "Run with --update to bring it in.";

/** Each branch and tag must be there under its new name, and lead to the image. Returns how many there are. */
export async function checkRefs(checker: Checker, sources: CheckedSource[]): Promise<number> {
  const comparable: { checked: CheckedSource; ref: StoredRef }[] = [];
  for (const checked of sources) {
    const { record, raw } = checked;
    const fault = (message: string): void => checker.fault({ repo: record.name, message });
    checkNothingIsLeftOut(checker, checked, fault);
    for (const ref of record.refs.filter(({ run }) => run >= checker.firstRun)) {
      if (ref.removed) checker.skip(checked, `${shortRef(ref.to)}, which people deleted`);
      else if (!raw.peeled.has(ref.old)) checker.skip(checked, `${shortRef(ref.to)}, which the source no longer has`);
      else comparable.push({ checked, ref });
      if (!ref.removed && ref.new !== null) await checkPresent(checker, ref.to, ref.new, fault);
    }
  }
  checker.throwIfFaulty();

  const carried = comparable.flatMap(({ ref }) => ref.new ?? []);
  const inOutput = await readRefTargets(checker.output, carried);
  for (const { checked, ref } of comparable.filter((each) => !each.ref.shared)) {
    const problem = compareRef(checker, checked, ref, checked.raw, inOutput);
    if (problem) checker.fault({ repo: checked.record.name, message: `${quote(shortRef(ref.to))} ${problem}` });
  }
  return carried.length;
}

function checkNothingIsLeftOut(checker: Checker, checked: CheckedSource, fault: (message: string) => void): void {
  const { source, record } = checked;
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
      if (record.hooks.includes("refname")) checker.skip(checked, "refs that the refname hook may have dropped");
      else if (shared[from] && checker.refs.get(from) !== shared[from].id)
        checker.skip(checked, `its ${name}, as people committed to the shared one`);
      else fault(`${name} is not in the output. ${RUN_UPDATE}`);
    } else if (ref.old !== id) {
      const isHeld = from.startsWith(TAGS) || (checker.refs.get(ref.to) ?? ref.new) !== ref.new;
      if (isHeld) checker.skip(checked, `where ${name} has moved to in the source`);
      else fault(`${name} has moved in the source. ${RUN_UPDATE}`);
    }
  }
  checker.throwIfFaulty();
}

async function checkPresent(
  { output, refs }: Checker,
  ref: string,
  written: string,
  fault: (message: string) => void,
): Promise<void> {
  const current = refs.get(ref);
  if (current === written || (ref.startsWith(HEADS) && (await containsCommit(output, current, written)))) return;
  fault(`${quote(shortRef(ref))} ${current ? `is at ${current}` : "is missing"}, and should be at ${written}`);
}

function compareRef(
  checker: Checker,
  checked: CheckedSource,
  ref: StoredRef,
  before: RefTargets,
  after: RefTargets,
): string | undefined {
  const {
    source: { config },
    record,
    map,
  } = checked;
  const target = mustGet(before.peeled, ref.old);
  const images = versionsOf(map.get(target.id)).map(({ to }) => to);
  if (ref.new === null)
    return target.type !== "commit" || images.includes(undefined) || record.hooks.includes("tag")
      ? undefined
      : "was dropped, but its commit has an image";

  const isTag = ref.from.startsWith(TAGS);
  const expected = isTag ? TAGS + config.tagName(shortRef(ref.from)) : HEADS + config.branchName(shortRef(ref.from));
  if (ref.to !== expected && !record.hooks.includes("refname")) return `should be named ${quote(shortRef(expected))}`;
  const reached = mustGet(after.peeled, ref.new);
  if (reached.type !== target.type) return `leads to a ${reached.type}, not a ${target.type}`;
  if (target.type === "commit" && !images.includes(reached.id))
    return `leads to ${reached.id}, not to the image of ${target.id}`;
  if (target.type !== "commit" && reached.id !== target.id)
    checker.skip(checked, `the ${target.type} of ${shortRef(ref.to)}, which was filtered or repaired`);

  const [oldTag, newTag] = [isTag ? before.tags.get(ref.old) : undefined, after.tags.get(ref.new)];
  if (Boolean(oldTag) !== Boolean(newTag)) return oldTag ? "is no longer annotated" : "has become annotated";
  if (!newTag || ref.new === ref.old) return undefined;
  if (newTag.name !== shortRef(ref.to)) return `has the name ${quote(newTag.name)} inside`;
  return SIGNATURE.test(newTag.message) ? "still has its signature" : undefined;
}
