import { mustGet } from "../../maps.js";
import { parseTag, type RawTag } from "../format/headers.js";
import { hashObject, type ObjectType } from "../format/object-id.js";
import { readObjects } from "../objects/read-objects.js";
import type { Git } from "../run/git.js";

/** What a ref leads to, through any annotated tags. */
export interface PeeledTarget {
  readonly id: string;
  readonly type: Exclude<ObjectType, "tag">;
}

export interface RefTargets {
  /** Every annotated tag on the way, by its id. */
  readonly tags: ReadonlyMap<string, Readonly<RawTag>>;
  /** For each id that was asked about. */
  readonly peeled: ReadonlyMap<string, PeeledTarget>;
}

/** Follows the objects that some refs point at through their annotated tags. */
export async function readRefTargets(git: Git, ids: Iterable<string>): Promise<RefTargets> {
  const asked = [...new Set(ids)];
  const targets = new Map<string, PeeledTarget>();
  const tags = new Map<string, RawTag>();
  for (let unread = asked; unread.length > 0;) {
    const level = unread;
    // Asking for what each one peels to as well saves a second round, except for tags of tags.
    const names = level.flatMap((id) => [id, `${id}^{}`]);
    await readObjects(git, names, (data, index, type) => {
      const id = index % 2 === 0 ? names[index]! : hashObject(git.format, type, data);
      if (type === "tag") tags.set(id, parseTag(data));
      else targets.set(id, { id, type });
    });
    const inner = new Set(level.flatMap((id) => tags.get(id)?.object ?? []));
    unread = [...inner].filter((id) => !tags.has(id) && !targets.has(id));
  }
  const peel = (id: string): PeeledTarget => targets.get(id) ?? peel(mustGet(tags, id).object);
  return { tags, peeled: new Map(asked.map((id) => [id, peel(id)])) };
}

/** The ids of the commits, the trees or the blobs that the refs lead to. */
export function targetsOfType({ peeled }: RefTargets, type: PeeledTarget["type"]): string[] {
  return [...new Set([...peeled.values()].flatMap((target) => (target.type === type ? target.id : [])))];
}
