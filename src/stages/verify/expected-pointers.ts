// What the manual says that `lfsPaths` and `lfsBiggerThan` do. It is written apart from the filter on purpose.

import { createHash } from "node:crypto";
import { hashObject } from "../../lib/git/format/object-id.js";
import { describeObjects, loadObjects, readObjects } from "../../lib/git/objects/read-objects.js";
import { isRegularFile, type TreeEntry } from "../../lib/git/objects/trees.js";
import type { Git } from "../../lib/git/run/git.js";
import { findLfsPointers } from "../../lib/lfs/pointers.js";
import { quote } from "../../lib/text/display.js";
import { joinPath } from "../../lib/text/paths.js";
import type { CheckedSource, Checker } from "./checker.js";

const ATTRIBUTES = ".gitattributes";
const LIST = /\n?# merge-repos moved these files to Git LFS:\n[^]*?# End of that list\.\n/g;
const MAX_HELD_BYTES = 4 * 1024 * 1024;

/** Gives a pointer and the file that it stands for the same name. Undefined for an attributes file with nothing of the source's in it. */
export type ContentName = (file: Pick<TreeEntry, "id" | "name">) => string | undefined;

/**
 * Names contents by their size and SHA-256, or in the check of a single run by their size alone. `scrubbed` has those of the
 * versions that `replaceText` makes. It also finds the files that should have moved, and have not.
 */
export async function nameContents(
  checker: Checker,
  checked: CheckedSource,
  files: { inSource: readonly TreeEntry[]; inOutput: readonly TreeEntry[] },
  scrubbed: ReadonlyMap<string, string> = new Map(),
): Promise<ContentName> {
  const { output, isThorough } = checker;
  const { git, config } = checked.source;
  const [inSource, inOutput] = [await measure(git, files.inSource), await measure(output, files.inOutput)];
  const pointers = [...(await findLfsPointers(output, inOutput)), ...(await findLfsPointers(git, inSource))];
  const names = new Map([
    ...scrubbed,
    ...pointers.map(({ blob, oid, size }) => [blob, `${size} ${isThorough ? oid : ""}`] as const),
  ]);
  const isPointer = new Set(pointers.map(({ blob }) => blob));
  const pointedSizes = new Set(pointers.map(({ size }) => size));
  const alike = new Map(
    inSource.flatMap(({ id, size }) => (pointedSizes.has(size) && !isPointer.has(id) ? [[id, size] as const] : [])),
  );
  const hashes = isThorough ? await hashBlobs(git, alike) : undefined;
  for (const [id, size] of alike) names.set(id, `${size} ${hashes?.get(id) ?? ""}`);
  checker.leaveToVerify("the hashes in the pointers of files that were moved to LFS", checked);

  for (const { id, path, size } of inOutput) {
    const isNamed = config.lfsPaths.some(
      ({ matches }) => matches(path) || matches(joinPath(config.paths.subdirectory, path)),
    );
    const isDue =
      size > 0 &&
      (isNamed || size > (config.lfsBiggerThan ?? Infinity)) &&
      !/(^|\/)\.(gitattributes|gitmodules|lfsconfig)$/.test(path);

    if (isDue && !isPointer.has(id))
      checker.fault({
        repo: checked.record.name,
        path,
        message: `${quote(path)} has the version ${id}, which should be in LFS`,
      });
  }

  const attributes = new Map<string, string | undefined>();
  for (const [repository, list] of [
    [git, inSource],
    [output, inOutput],
  ] as const)
    for (const [id, data] of await loadObjects(
      repository,
      list.flatMap((file) => (file.path === ATTRIBUTES ? file.id : [])),
    )) {
      const own = Buffer.from(data.toString("latin1").replace(LIST, ""), "latin1");
      attributes.set(id, own.length > 0 ? hashObject(git.format, "blob", own) : undefined);
    }
  return ({ id, name }) => (name === ATTRIBUTES && attributes.has(id) ? attributes.get(id) : (names.get(id) ?? id));
}

async function measure(git: Git, files: readonly TreeEntry[]): Promise<{ id: string; path: string; size: number }[]> {
  const regular = [...new Map(files.filter(isRegularFile).map((file) => [`${file.id} ${file.name}`, file])).values()];
  const described = await describeObjects(
    git,
    regular.map(({ id }) => id),
  );
  return regular.map(({ id, name }, at) => ({ id, path: name, size: described[at]?.size ?? 0 }));
}

async function hashBlobs(git: Git, sizes: ReadonlyMap<string, number>): Promise<Map<string, string>> {
  const hashes = new Map<string, string>();
  const small = [...sizes.keys()].filter((id) => sizes.get(id)! <= MAX_HELD_BYTES);
  await readObjects(
    git,
    small,
    (data, at) => void hashes.set(small[at]!, createHash("sha256").update(data).digest("hex")),
  );
  for (const id of [...sizes.keys()].filter((each) => !hashes.has(each))) {
    const hash = createHash("sha256");
    for await (const chunk of git.stream(["cat-file", "blob", id])) hash.update(chunk);
    hashes.set(id, hash.digest("hex"));
  }
  return hashes;
}
