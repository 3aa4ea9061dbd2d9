import { locationOf } from "../../core/state/claimed-refs.js";
import { neverArrived } from "../../core/state/delivery.js";
import type { StoredRef } from "../../core/state/state.js";
import { withAncestry } from "../../lib/git/history/contains.js";
import { unreachableCommits } from "../../lib/git/history/revisions.js";
import { HEADS, TAGS } from "../../lib/git/refs/refs.js";
import { quote } from "../../lib/text/display.js";
import { shortRef } from "../../lib/text/ref-name.js";
import { type CheckedSource, type Checker } from "./checker.js";

export interface CheckedRef {
  readonly checked: CheckedSource;
  readonly ref: StoredRef;
}

/**
 * What a run set a ref to must have reached the output. What people did to a branch afterwards is listed, and is no
 * fault. Returns the refs whose objects are still there to be compared.
 */
export async function checkDelivery(checker: Checker, refs: readonly CheckedRef[]): Promise<CheckedRef[]> {
  const { output, config } = checker;
  const branchTips = refs.flatMap(({ ref }) => (ref.new && ref.to.startsWith(HEADS) ? ref.new : []));
  const unreachable = await unreachableCommits(output, branchTips, checker.tips);
  const comparable: CheckedRef[] = [];
  const head = checker.refs.get(HEADS + config.defaultBranch);
  const facts = await withAncestry(output, (contains) =>
    refs.map((each) => {
      const { to, new: id } = each.ref;
      const current = checker.refs.get(locationOf(each.ref));
      const isBranch = id !== null && !to.startsWith(TAGS);
      const isThere = current === id || (isBranch && contains(current, id));
      return { each, current, isThere, isMerged: isBranch && !isThere && contains(head, id) };
    }),
  );
  for (const { each, current, isThere, isMerged } of facts) {
    const { checked, ref } = each;
    const name = shortRef(locationOf(ref));

    const fault = (message: string): void =>
      checker.fault({ repo: checked.record.name, message: `${quote(name)} ${message}` });
    const isTag = ref.to.startsWith(TAGS);
    if (ref.new === null || isThere) {
      comparable.push(each);
    } else if (isTag && ref.removed) {
      checker.skip(checked, `${name}, which was deleted in the monorepo`);
    } else if (isTag || !checker.isThorough) {
      const fix = isTag
        ? ` If that is intended, ${current ? "delete the tag and " : ""}run with --update to record its deletion.`
        : "";
      fault(`${current ? `is at ${current}` : "is missing"}, and should be at ${ref.new}.${fix}`);
    } else if (!unreachable.has(ref.new)) {
      checker.skip(
        checked,
        `${name}, which was ${current ? "changed" : "deleted"} in the monorepo; its commits are on ${isMerged ? config.defaultBranch : "another ref"}`,
      );
      comparable.push(each);
    } else if (current && (await neverArrived(output, checker.stored, checked.source, ref, current))) {
      fault(`never got the source's last commits. ${checker.howToCatchUp}`);
    } else {
      checker.skip(
        checked,
        `${name}, which was ${current ? "rebased or reset" : "deleted"} in the monorepo; some of its commits are now on no ref`,
      );
    }
  }
  return comparable;
}
