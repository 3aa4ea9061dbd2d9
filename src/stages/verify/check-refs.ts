import { locationOf } from "../../core/state/claimed-refs.js";
import { versionsOf } from "../../core/state/commit-maps.js";
import { importedTipOf, type StoredRef } from "../../core/state/state.js";
import { existingObjects } from "../../lib/git/objects/read-objects.js";
import { readRefTargets, type RefTargets } from "../../lib/git/refs/ref-targets.js";
import { HEADS, TAGS } from "../../lib/git/refs/refs.js";
import { mustGet } from "../../lib/maps.js";
import { quote, shortHash } from "../../lib/text/display.js";
import { shortRef } from "../../lib/text/ref-name.js";
import { checkDelivery } from "./check-delivery.js";
import type { CheckedSource, Checker } from "./checker.js";
import type { MessageCheck } from "./message-check.js";
import { MetadataCheck } from "./metadata-check.js";

/** Each branch and tag must have reached the output under its new name, and lead to the image. Returns how many there are. */
export async function checkRefs(
  checker: Checker,
  sources: readonly CheckedSource[],
  messages: MessageCheck,
): Promise<number> {
  for (const checked of sources) checkNothingIsLeftOut(checker, checked);
  const refs = sources.flatMap((checked) =>
    checked.record.refs.filter(({ run }) => run >= checker.firstRun).map((ref) => ({ checked, ref })),
  );
  const delivered = await checkDelivery(checker, refs);
  checker.throwIfFaulty();

  for (const { checked, ref } of delivered)
    if (!checked.raw.peeled.has(ref.old))
      checker.skip(checked, `${shortRef(locationOf(ref))}, which the source no longer has`);
  const comparable = delivered.filter(({ checked, ref }) => checked.raw.peeled.has(ref.old));
  const written = comparable.flatMap(({ ref }) => (ref.new ? checker.stored.withoutFit(ref.new) : []));
  const inOutput = await readRefTargets(checker.output, await existingObjects(checker.output, written));
  for (const checked of sources) {
    const metadata = new MetadataCheck(checker, checked, messages);
    for (const { ref } of comparable.filter(
      (each) => each.checked === checked && !each.ref.shared && !each.ref.exported,
    )) {
      const problem = findProblem(checker, checked, ref, inOutput) ?? findTagProblem(checked, ref, inOutput, metadata);
      if (problem)
        checker.fault({ repo: checked.record.name, message: `${quote(shortRef(locationOf(ref)))} ${problem}` });
    }
  }
  return written.length;
}

/** Every ref that the config selects must be recorded, and at the object that the source has now. */
function checkNothingIsLeftOut(checker: Checker, checked: CheckedSource): void {
  const { source, record } = checked;
  const fault = (message: string): void =>
    checker.fault({ repo: record.name, message: `${message} ${checker.howToCatchUp}` });
  const recorded = new Map(record.refs.map((ref) => [ref.from, ref]));
  for (const [from, id] of source.refs) {
    const [ref, name] = [recorded.get(from), quote(shortRef(from))];
    if (from === source.branch) {
      const tip = importedTipOf(record);
      if (id !== tip) fault(`its ${name} is at ${shortHash(id)}, but the output has it as of ${shortHash(tip)}.`);
    } else if (record.withheld?.includes(from)) {
      checker.skip(checked, `${shortRef(from)}, which was left out because it lacks LFS objects`);
    } else if (ref) {
      if (ref.old !== id) fault(`${name} has moved in the source.`);
    } else if (record.hooks.includes("refname"))
      // The name itself may be what the hook is there to keep out, and the report is stored in the output.
      checker.skip(checked, "the branches and tags that the refname hook may have dropped");
    else fault(`${name} is not in the output.`);
  }
}

function findProblem(
  checker: Checker,
  checked: CheckedSource,
  ref: StoredRef,
  inOutput: RefTargets,
): string | undefined {
  const { source, record, map, raw } = checked;
  const target = mustGet(raw.peeled, ref.old);
  const images = versionsOf(map.get(target.id)).map(({ to }) => to);
  if (checker.promises.keepsHashes) images.push(target.id);
  if (ref.new === null) {
    const mayBeDropped = target.type !== "commit" || images.includes(undefined) || record.hooks.includes("tag");
    if (target.type !== "commit" || !images.includes(undefined))
      checker.skip(checked, `${shortRef(ref.from)}, which filters dropped`);
    return mayBeDropped ? undefined : "was dropped, but its commit was imported";
  }

  // A ref keeps the name that it got, even if that holds a folder which has since moved.
  const names = [record.dir, ...record.moves.map(({ from }) => from)]
    .map(source.config.withDir)
    .map(({ tagName, branchName }) =>
      ref.from.startsWith(TAGS) ? TAGS + tagName(shortRef(ref.from)) : HEADS + branchName(shortRef(ref.from)),
    );
  if (!names.includes(ref.to) && !record.hooks.includes("refname"))
    return `should be named ${names.map(shortRef).map(quote).join(" or ")}`;
  const reached = inOutput.peeled.get(checker.stored.withoutFit(ref.new));
  if (!reached) return `leads to ${ref.new}, which is missing`;
  if (reached.type !== target.type) return `leads to a ${reached.type}, not a ${target.type}`;
  const standsIn = (id: string): boolean =>
    images.some((image) => checker.standIns.get(image ?? "")?.some((standIn) => standIn.id === id));
  if (target.type === "commit")
    return images.includes(reached.id) || (ref.to.startsWith(HEADS) && standsIn(reached.id))
      ? undefined
      : `leads to ${reached.id}, not to the commit imported from ${target.id}`;
  if (reached.id !== target.id)
    checker.skip(checked, `the ${target.type} of ${shortRef(ref.to)}, which was filtered or repaired`);
  return undefined;
}

/** Compares an annotated tag, and any tags inside it. */
function findTagProblem(
  { raw }: CheckedSource,
  ref: StoredRef,
  inOutput: RefTargets,
  metadata: MetadataCheck,
): string | undefined {
  if (ref.new === null) return undefined;
  let [original, tag] = [ref.from.startsWith(TAGS) ? raw.tags.get(ref.old) : undefined, inOutput.tags.get(ref.new)];
  if (tag && original && tag.name !== shortRef(locationOf(ref)))
    return `has the name ${quote(tag.name)} in its tag object`;
  if (ref.new === ref.old) return undefined;
  while (original && tag) {
    const problem = metadata.tagProblem(original, tag, ref.run);
    // An inner tag that came through unchanged keeps its signature.
    if (problem || tag.object === original.object) return problem;
    [original, tag] = [raw.tags.get(original.object), inOutput.tags.get(tag.object)];
  }
  return original ? "is no longer annotated" : tag && "has become annotated";
}
