import { existsSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { toBytes } from "../../text/bytes.js";
import type { Delta } from "../format/delta.js";
import { hashObject, type ObjectFormat, type ObjectType } from "../format/object-id.js";
import { PackWriter } from "../format/pack-writer.js";
import type { Git } from "../run/git.js";
import { formatTree, type TreeEntry } from "./trees.js";

/** A pack is held in memory. Each may be larger than the last, so that a million objects do not make a hundred packs. */
const [FIRST_PACK_OBJECTS, PACK_GROWTH] = [10_000, 1.25];
const READ_ONLY = { mode: 0o444 };
const STEPS_PER_PAUSE = 128;

/** Collects new objects and stores them as one pack, with one git process however many there are. */
export class ObjectBatch {
  readonly #writer: PackWriter;
  #steps = 0;
  #maxObjects = FIRST_PACK_OBJECTS;

  constructor(private readonly git: Git) {
    this.#writer = new PackWriter(git.format);
  }

  get format(): ObjectFormat {
    return this.git.format;
  }

  /** Returns the object's id. Git sees the object after `flush`. */
  add(type: ObjectType, content: Buffer | string): string {
    const data = typeof content === "string" ? toBytes(content) : content;
    const id = hashObject(this.git.format, type, data);
    this.#writer.add(id, type, data);
    return id;
  }

  /** Adds the tree `id`, and stores only `delta` if this batch has `base`. */
  addVersion(id: string, data: Buffer, base: string | undefined, delta: Delta): void {
    this.#writer.add(id, "tree", data, base ? { base, bytes: delta.encode(data.length) } : undefined);
  }

  addTree(entries: readonly TreeEntry[]): string {
    return this.add("tree", formatTree(entries));
  }

  /** For a loop that adds very many objects. It returns a promise now and then, so that signals get through. */
  pause(): Promise<void> | undefined {
    if (++this.#steps % STEPS_PER_PAUSE > 0) return undefined;
    this.git.processes.signal.throwIfAborted();
    if (this.#writer.count >= this.#maxObjects) this.store();
    return setImmediate();
  }

  /** Like `flush`, for a scratch repository. The index is made here, as git would build and hash each object again. */
  store(): void {
    if (this.#writer.count === 0) return;
    this.#maxObjects *= PACK_GROWTH;
    const { pack, name, index } = this.#writer.finish();
    const path = join(this.git.dir, "objects", "pack", `pack-${name}`);
    if (existsSync(`${path}.idx`)) return;
    writeFileSync(`${path}.pack`, pack, READ_ONLY);
    // Another git may be looking for packs, and must not find half an index.
    writeFileSync(`${path}.tmp`, index(), READ_ONLY);
    renameSync(`${path}.tmp`, `${path}.idx`);
  }

  async flush(): Promise<void> {
    if (this.#writer.count > 0)
      await this.git.run(["index-pack", "--stdin"], { input: Buffer.from(this.#writer.finish().pack) });
  }
}
