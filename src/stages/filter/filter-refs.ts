import {
  type FilteredHistory,
  type FilteredRef,
  keptCommit,
  type Pruned,
  type RefTarget,
} from "../../core/model/filtered.js";
import { describeRepair, type RepairedTag, type SourceHistory } from "../../core/model/history.js";
import type { RefSelection } from "../../core/model/selection.js";
import type { OpenedSource } from "../../core/model/source.js";
import type { Repair } from "../../core/report/report.js";
import type { Shape } from "../../core/shapes/shape.js";
import { locationOf } from "../../core/state/claimed-refs.js";
import { TAGS } from "../../lib/git/refs/refs.js";
import { mustGet } from "../../lib/maps.js";
import { isValidRef, shortRef } from "../../lib/text/ref-name.js";
import type { FilteredFiles } from "./filter-files.js";
import { changesIdentities, type MetadataFilter } from "./metadata.js";

interface RefInput {
  readonly source: OpenedSource;
  readonly selection: RefSelection;
  readonly history: SourceHistory;
  readonly shape: Shape;
  readonly pruned: Pruned;
  readonly tagged: FilteredFiles["tagged"];
  readonly metadata: MetadataFilter;
}

export interface FilteredRefs extends Pick<FilteredHistory, "movedRefs" | "repairs" | "signaturesRemoved"> {
  /** The ids of the annotated tags that go into the output exactly as they are. */
  readonly unchangedTags: readonly string[];
}

/** Works out what each moving ref is to point at, and applies the rules to the annotated tags on the way. */
export async function filterRefs(input: RefInput): Promise<FilteredRefs> {
  const { history, selection, metadata } = input;
  await metadata.learnIdentities([...history.tags.values()].map(({ tag }) => tag.tagger));
  const filter = new TargetFilter(input);
  const movedRefs: FilteredRef[] = [];
  for (const move of selection.moves) {
    const { id, type } = mustGet(history.raw.peeled, move.old);
    // A branch must point at a commit, even if the source's pointed at a tag.
    const target = await filter.target(move.to.startsWith(TAGS) ? move.old : id, shortRef(locationOf(move)));
    movedRefs.push({ move, commit: type === "commit" ? id : undefined, target });
  }
  const { repairs, signaturesRemoved, unchangedTags } = filter;
  return { movedRefs, repairs, signaturesRemoved, unchangedTags };
}

class TargetFilter {
  readonly repairs: Repair[] = [];
  readonly unchangedTags: string[] = [];
  signaturesRemoved = 0;
  /** By the id of the source's tag and its new name: two refs to one tag each get a tag object of their own. */
  readonly #filteredTags = new Map<string, RefTarget | undefined>();
  /** By the id of the source's tag, the new name of the first ref to it. */
  readonly #refsByTag: ReadonlyMap<string, string>;

  constructor(private readonly input: RefInput) {
    const { moves, unmoved } = input.selection;
    const tagRefs = [...moves, ...unmoved].filter(({ from }) => from.startsWith(TAGS));
    this.#refsByTag = new Map(tagRefs.reverse().map((ref) => [ref.old, locationOf(ref)]));
  }

  /** What becomes of the source's object `id`; undefined if it is dropped. If it is a tag, `name` is its new name. */
  async target(id: string, name: string): Promise<RefTarget | undefined> {
    const { history, tagged, pruned } = this.input;
    const tag = history.tags.get(id);
    if (tag) {
      const key = `${id} ${name}`;
      if (!this.#filteredTags.has(key)) this.#filteredTags.set(key, await this.#filterTag(id, tag, name));
      return this.#filteredTags.get(key);
    }
    if (!tagged.has(id)) return keptCommit(pruned, id) === undefined ? undefined : { kind: "commit", id };
    const copy = tagged.get(id);
    return copy === undefined ? undefined : { kind: "copied", id: copy };
  }

  async #filterTag(
    id: string,
    { tag, repairs, signatures }: RepairedTag,
    name: string,
  ): Promise<RefTarget | undefined> {
    const { source, shape, metadata } = this.input;
    const target = await this.target(tag.object, this.#nameOfInnerTag(tag.object) ?? name);
    if (!target) return undefined;
    // Where commits keep their hashes, a tag that also keeps its name keeps its signature.
    if (!shape.rewritesCommits && name === tag.name && target.kind !== "tag" && repairs.length === 0) {
      this.unchangedTags.push(id);
      return { kind: "copied", id };
    }
    const filtered = await metadata.tag(id, { ...tag, name });
    if (!filtered) return undefined;
    this.signaturesRemoved += signatures;
    for (const repair of repairs)
      this.repairs.push({ repo: source.name, object: id, what: describeRepair(repair, !changesIdentities(source)) });
    return { kind: "tag", id, tag: filtered, target };
  }

  /** A tag inside a tag gets the name of its own ref, so that both refs lead to one object. */
  #nameOfInnerTag(id: string): string | undefined {
    const inner = this.input.history.tags.get(id);
    if (!inner) return undefined;
    const ref = this.#refsByTag.get(id) ?? TAGS + this.input.source.config.tagName(inner.tag.name);
    return isValidRef(ref) ? shortRef(ref) : undefined;
  }
}
