import type { FilteredHistory, RefTarget } from "../../core/model/filtered.js";
import type { CommitMap } from "../../core/state/commit-maps.js";
import type { State, StoredRef, StoredStandIn } from "../../core/state/state.js";
import { formatTag } from "../../lib/git/format/headers.js";
import type { ObjectBatch } from "../../lib/git/objects/object-batch.js";
import { HEADS } from "../../lib/git/refs/refs.js";
import type { CitationRewriter } from "./citation-rewriter.js";
import type { IdOf } from "./commit-ids.js";

interface ImportResult {
  readonly map: CommitMap;
  readonly standIns: readonly StoredStandIn[];
  readonly sharedBranches: State["shared"];
  readonly batch: ObjectBatch;
  readonly citations: CitationRewriter;
  readonly idOf: IdOf;
  readonly run: number;
}

/**
 * Finds the output's object for each of a source's moving refs, and adds their annotated tags to the batch. Tags do not
 * go through fast-import, which cannot write a tag without also storing a ref for it, in a file of its own.
 */
export function resolveRefs(
  { name, movedRefs }: FilteredHistory,
  { map, standIns, sharedBranches, batch, citations, idOf, run }: ImportResult,
): StoredRef[] {
  const writtenTags = new Map<RefTarget, string>();
  const resolve = (target: RefTarget | undefined): string | undefined => {
    if (target?.kind !== "tag") return target?.kind === "commit" ? map.get(target.id)?.to : target?.id;
    const object = resolve(target.target);
    if (object === undefined || writtenTags.has(target)) return writtenTags.get(target);
    const cited = citations.find(name, target.id, target.tag.message);
    const message = cited ? citations.rewrite(cited, idOf) : target.tag.message;
    writtenTags.set(target, batch.add("tag", formatTag({ ...target.tag, object, message })));
    return writtenTags.get(target);
  };
  const byImage = new Map<string | undefined, string>(standIns.map(({ image, id }) => [image, id]));
  return movedRefs.map(({ move, target }) => {
    const id = move.shared ? sharedBranches[move.to]?.id : resolve(target);
    // A tag stays on a commit that was left out, as nobody merges it.
    return { ...move, new: (move.to.startsWith(HEADS) ? byImage.get(id) : undefined) ?? id ?? null, run };
  });
}
