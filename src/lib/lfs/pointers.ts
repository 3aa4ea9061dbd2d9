import { isAttributeFile, readAttributes } from "../git/objects/attributes.js";
import { describeListedObjects, readObjects } from "../git/objects/read-objects.js";
import { listFiles } from "../git/objects/trees.js";
import type { Git } from "../git/run/git.js";
import type { MeasuredBlob } from "../survey/measure-blobs.js";

const POINTER =
  /^version https:\/\/(?:git-lfs|hawser)\.github\.com\/spec\/v1\r?\n(?:ext-.*\r?\n)*oid sha256:([0-9a-f]{64})\r?\nsize ([1-9]\d*)/;
const PLAIN_POINTER =
  /^version https:\/\/(?:git-lfs|hawser)\.github\.com\/spec\/v1\r?\n(?:(?:oid|ext-\d-\w+) sha256:[0-9a-f]{64}\r?\n)+size \d+\s*$/;
const POINTER_BYTES = { min: 100, max: 1024 };

export interface LfsPointer {
  /** The id of the pointer file. */
  readonly blob: string;
  /** The SHA-256 of the LFS object that it points at. */
  readonly oid: string;
  /** That object's size in bytes. */
  readonly size: number;
  /** One path at which the pointer appears. */
  readonly path: string;
}

/** Whether a file is an LFS pointer and nothing more, so that it has no room for other text. */
export function isPlainPointer(bytes: string): boolean {
  return bytes.length <= POINTER_BYTES.max && PLAIN_POINTER.test(bytes);
}

export async function findLfsPointers(git: Git, blobs: readonly MeasuredBlob[]): Promise<LfsPointer[]> {
  const small = blobs.filter(({ size }) => size >= POINTER_BYTES.min && size <= POINTER_BYTES.max);
  const pointers: LfsPointer[] = [];
  await readObjects(
    git,
    small.map(({ id }) => id),
    (data, index) => {
      const [, oid, size] = POINTER.exec(data.toString("latin1")) ?? [];
      const { id, path } = small[index]!;
      if (oid) pointers.push({ blob: id, oid, size: Number(size), path });
    },
  );
  return pointers;
}

/** The pointers that the revisions select. Git may list a few that an excluded commit reaches too. */
export async function listLfsPointers(git: Git, revisions: readonly string[]): Promise<LfsPointer[]> {
  const filter = `--filter=combine:object:type=blob+blob:limit=${POINTER_BYTES.max + 1}`;
  const rows = await git.list(["rev-list", "--objects", filter, "--filter-provided-objects", "--stdin"], {
    input: revisions,
  });
  return findLfsPointers(git, await describeListedObjects(git, rows));
}

/** Those of a commit's paths that its attributes do not hand to LFS. */
export async function withoutLfsAttribute(
  git: Git,
  commit: string,
  paths: string[],
  scratchIndex: string,
): Promise<string[]> {
  if (paths.length === 0) return [];
  const attributeFiles = (await listFiles(git, commit)).filter(isAttributeFile);
  const attributes = await readAttributes(git, attributeFiles, paths, scratchIndex);
  return paths.filter((path) => attributes.get(path)?.get("filter") !== "lfs");
}
