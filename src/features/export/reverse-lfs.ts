import { createReadStream } from "node:fs";
import { join } from "node:path";
import { MergeReposError } from "../../lib/errors.js";
import { hashObject } from "../../lib/git/format/object-id.js";
import type { Remote } from "../../lib/git/network/remote.js";
import { describeObjects } from "../../lib/git/objects/read-objects.js";
import type { Content } from "../../lib/git/objects/tree-store.js";
import { storeBlobs } from "../../lib/lfs/make-pointers.js";
import { findLfsPointers, withoutLfsAttribute } from "../../lib/lfs/pointers.js";
import { hasLfsObject, lfsObjectPath, lfsStores } from "../../lib/lfs/store.js";
import { quote } from "../../lib/text/display.js";
import { fetchObjects } from "../remote/transfer-lfs.js";
import type { Pair } from "./pair.js";

/** Takes back `lfsPaths` and `lfsBiggerThan`: the old repository gets files where the folder has pointers. */
export class LfsReverser {
  /** `origin` has the monorepo's LFS objects. */
  constructor(
    private readonly pair: Pair,
    private readonly origin: Remote | undefined,
  ) {}

  /** Whether the folder's version is the pointer to the source's. */
  async isMoved(inSource: Content | undefined, inFolder: Content | undefined): Promise<boolean> {
    const { git } = this.pair;
    if (!inSource || inSource.mode !== inFolder?.mode) return false;
    const [blob] = await describeObjects(git, [inSource.id]);
    const texts = await storeBlobs(git, new Map(blob ? [[blob.id, blob.size]] : []), join(git.dir, "lfs"));
    return hashObject(git.format, "blob", Buffer.from(texts.get(inSource.id) ?? "")) === inFolder.id;
  }

  /** The file that a pointer stands for, unless the source's own attributes among `files` hand its path to LFS. */
  async toSource(path: string, content: Content, files: string): Promise<Content> {
    const { git, trees, monorepo } = this.pair;
    await trees.batch.flush();
    const [blob] = await describeObjects(git, [content.id]);
    const [pointer] = await findLfsPointers(git, blob ? [{ ...blob, path }] : []);
    if (!pointer || (await withoutLfsAttribute(git, files, [path], join(git.dir, "lfs-index"))).length === 0)
      return content;
    const stores = await lfsStores(monorepo);
    const findStore = (): string | undefined => stores.find((store) => hasLfsObject(store, pointer));
    const failure = await fetchObjects(monorepo, this.origin ? [this.origin] : [], stores[0], () =>
      findStore() ? [] : [pointer],
    );
    const store = findStore();
    if (!store)
      throw new MergeReposError(
        "push",
        `the LFS object of ${quote(path)} could not be fetched from the monorepo, so nothing was pushed. Push it there with "git lfs push --all" from the clone that has it.${failure ? `\n${failure}` : ""}`,
      );
    const input = createReadStream(lfsObjectPath(store, pointer.oid));
    return { mode: content.mode, id: await git.text(["hash-object", "-w", "--stdin", "--no-filters"], { input }) };
  }
}
