import { formatTag, type RawTag } from "../../git/headers.js";
import type { ObjectBatch } from "../../git/object-batch.js";
import { loadObject } from "../../git/read-objects.js";
import { TAGS } from "../../git/refs.js";
import { identityDate } from "../../git/repair-identity.js";
import { readCommitters } from "../../git/write-commits.js";
import { describeRepair, type Repaired, repairTag } from "../read/repair-objects.js";
import type { StoredRef } from "../../state/state.js";
import { formatList } from "../../text/display.js";
import { isValidRef, shortRef } from "../../text/ref-name.js";
import type { Citer } from "./citation-rewriter.js";
import type { IdOf } from "./import-commits.js";
import type { Planned } from "../plan/plan-history.js";

export interface Carrying {
  batch: ObjectBatch;
  citer: Citer;
  idOf: IdOf;
  run: number;
  /** The new tip of each shared branch. */
  shared: Map<string, string>;
  /** With `subtree`: hashes stay, and so does a tag whose name does. */
  unrewritten: boolean;
}

/**
 * Points a source's moving refs at the images. Annotated tags are written here and not by fast-import, which cannot
 * write a tag without also storing a ref for it, one file each.
 */
export async function carryRefs(source: Planned, carrying: Carrying): Promise<StoredRef[]> {
  const {
    moves,
    peeled,
    source: { findings },
  } = source.prepared;
  const tags = await TagWriter.create(source, carrying);
  const refs: StoredRef[] = [];
  for (const move of moves) {
    const id = move.shared
      ? carrying.shared.get(move.to)
      : await tags.carry(move.to.startsWith(TAGS) ? move.old : peeled.get(move.old)!.id, shortRef(move.to));
    refs.push({ ...move, new: id ?? null, run: carrying.run });
  }
  const dropped = refs.filter((ref) => ref.new === null).map(({ from }) => shortRef(from));
  if (dropped.length > 0)
    findings.warn("ref-dropped", `Filters left nothing for these refs to point at: ${formatList(dropped, 20)}.`);
  return refs;
}

class TagWriter {
  /** By the source's tag and its new name: two refs to one tag each get their own. */
  readonly #written = new Map<string, string | undefined>();

  /** By the source's tag, the new name of the first ref to it. */
  #ownRefs: Map<string, string> | undefined;

  private constructor(
    private readonly source: Planned,
    private readonly carrying: Carrying,
    private readonly repaired: Map<string, Repaired<RawTag>>,
  ) {}

  static async create(source: Planned, carrying: Carrying): Promise<TagWriter> {
    const {
      tags,
      metadata,
      source: { git },
    } = source.prepared;
    const undated = [...tags.values()].filter(({ tagger, type }) => type === "commit" && !identityDate(tagger));
    const committers = await readCommitters(
      git,
      undated.map(({ object }) => object),
    );
    const repaired = new Map(
      [...tags].map(([id, tag]) => [id, repairTag(tag, identityDate(committers.get(tag.object)))]),
    );
    await metadata.learnPeople([...repaired.values()].map(({ value }) => value.tagger!));
    return new TagWriter(source, carrying, repaired);
  }

  /** The output's object for a source's; undefined if it was dropped. */
  async carry(id: string, name: string): Promise<string | undefined> {
    const { map, tagged } = this.source.prepared;
    if (!this.repaired.has(id)) return tagged.has(id) ? tagged.get(id) : map.get(id)?.to;
    const key = `${id} ${name}`;
    if (!this.#written.has(key)) this.#written.set(key, await this.#write(id, name));
    return this.#written.get(key);
  }

  async #write(id: string, name: string): Promise<string | undefined> {
    const {
      metadata,
      source: { git, findings },
    } = this.source.prepared;
    const { batch, citer, idOf, unrewritten } = this.carrying;
    const { value, repairs, signatures } = this.repaired.get(id)!;
    const object = await this.carry(value.object, this.#innerName(value.object) ?? name);
    if (object === undefined) return undefined;
    if (unrewritten && name === value.name && object === value.object && repairs.length === 0)
      return batch.add("tag", await loadObject(git, id));

    const tag = await metadata.tag(id, { ...value, object, name });
    if (!tag) return undefined;
    findings.signaturesRemoved += signatures;
    for (const repair of repairs) findings.repaired(id, describeRepair(repair, !metadata.changesPeople));
    const found = unrewritten ? [] : citer.find(this.source, id, tag.message);
    return batch.add("tag", formatTag({ ...tag, message: citer.rewrite(this.source, id, tag.message, found, idOf) }));
  }

  /** A tag inside a tag is named as its own ref is, so that both lead to one object. */
  #innerName(id: string): string | undefined {
    const {
      tags,
      moves,
      unmoved,
      source: { config },
    } = this.source.prepared;
    const inner = tags.get(id);
    if (!inner) return undefined;
    this.#ownRefs ??= new Map(
      [...moves, ...unmoved]
        .reverse()
        .flatMap(({ old, from, to }) => (from.startsWith(TAGS) ? [[old, to] as const] : [])),
    );
    const own = this.#ownRefs.get(id) ?? TAGS + config.tagName(inner.name);
    return isValidRef(own) ? shortRef(own) : undefined;
  }
}
