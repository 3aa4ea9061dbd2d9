import { createHash } from "node:crypto";
import { createReadStream, createWriteStream, existsSync } from "node:fs";
import { mkdir, readdir, rename } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { pipeline } from "node:stream/promises";
import { MergeReposError, messageOf } from "../errors.js";
import type { Git } from "../git/git.js";
import { readObjects } from "../git/read-objects.js";
import { Remote, type RemoteOptions } from "../git/remote.js";
import type { Repository } from "../git/repositories.js";
import type { MeasuredBlob } from "../survey/measure-blobs.js";
import type { OpenedSource } from "../stages/open/open-source.js";
import { toBytes } from "../text/bytes.js";
import { formatCount, formatList } from "../text/display.js";

const POINTER =
  /^version https:\/\/(?:git-lfs|hawser)\.github\.com\/spec\/v1\r?\n(?:ext-.*\r?\n)*oid sha256:([0-9a-f]{64})\r?\nsize [1-9]/;
const POINTER_BYTES = { least: 100, most: 1024 };

export interface LfsPointer {
  blob: string;
  /** Of the LFS object. */
  oid: string;
  /** One that it has. */
  path: string;
}

export async function findLfsPointers(git: Git, blobs: readonly MeasuredBlob[]): Promise<LfsPointer[]> {
  const small = blobs.filter(({ size }) => size >= POINTER_BYTES.least && size <= POINTER_BYTES.most);
  const pointers: LfsPointer[] = [];
  await readObjects(
    git,
    small.map(({ id }) => id),
    (data, index) => {
      const oid = POINTER.exec(data.toString("latin1"))?.[1];
      if (oid) pointers.push({ blob: small[index]!.id, oid, path: small[index]!.path });
    },
  );
  return pointers;
}

/** Those of a commit's paths that its attributes do not hand to LFS. */
export async function withoutLfsAttribute(
  git: Git,
  commit: string,
  paths: string[],
  scratchIndex: string,
): Promise<string[]> {
  if (paths.length === 0) return [];
  const env = { GIT_INDEX_FILE: scratchIndex };
  await git.run(["read-tree", commit], { env });
  const fields = await git.list(["check-attr", "--cached", "-z", "--stdin", "filter"], {
    env,
    input: toBytes(`${paths.join("\0")}\0`),
  });
  return paths.filter((_, index) => fields[index * 3 + 2] !== "lfs");
}

/** Copies the objects from the source's store into `toGitDir`, checking each against its hash. */
export async function copyLfsObjects(
  source: OpenedSource,
  pointers: LfsPointer[],
  toGitDir: string,
  options: RemoteOptions,
): Promise<void> {
  if (pointers.length === 0) return;
  const { origin, config } = source;
  await requireLfs(source.git, 'or set "lfs": false to carry only the pointer files');
  let fetchFailure = "";
  if (origin.kind === "remote") {
    const remote = new Remote(config.location.url, { ...options, secrets: config.location.secrets });
    // What matters is whether the objects that are kept arrive, which is seen below.
    await remote
      .run(origin.git.dir, ["lfs", "fetch", "--all"])
      .catch((error: unknown) => (fetchFailure = `\n${messageOf(error)}`));
  }

  const store = await lfsStore(origin);
  const lost: string[] = [];
  for (const { oid, path } of pointers) {
    options.processes.signal.throwIfAborted();
    const target = objectPath(join(toGitDir, "lfs"), oid);
    if (existsSync(target)) continue;
    const from = objectPath(store, oid);
    if (!existsSync(from) || (await copyAndHash(from, target, source.git.dir)) !== oid)
      lost.push(`${path} (${oid.slice(0, 12)})`);
  }
  if (lost.length === 0) return;
  const fix =
    'Run "git lfs fetch --all" in a clone that can reach them, and merge that. If they are gone for good, drop those files with "exclude" or "stripBlobIds", or set "lfs": false.';
  throw new MergeReposError(
    "source",
    `${formatCount(lost.length, "LFS object is", "LFS objects are")} missing or damaged: ${formatList(lost)}.${fetchFailure}\n${fix}`,
    { missing: lost },
  );
}

export async function requireLfs(git: Git, otherwise: string): Promise<void> {
  if (await git.test(["lfs", "version"])) return;
  throw new MergeReposError(
    "git",
    `there are Git LFS files, but git-lfs is not installed. Install git-lfs, ${otherwise}.`,
  );
}

/** Sets a repository up for LFS, so that checkouts give the real files and a plain `git push` sends the objects. */
export async function installLfs({ git, workTree }: Repository): Promise<void> {
  // It exits with 2 if people have hooks of their own, which then stay.
  await git.run(["lfs", "install", "--local"], { workTree, allow: [2] });
}

/** For a checkout: a file whose object was not carried stays a pointer. */
export const KEEP_POINTERS = { GIT_LFS_SKIP_DOWNLOAD_ERRORS: "1" };

export async function lfsStore({ git, commonDir }: Repository): Promise<string> {
  return resolve(commonDir, (await git.text(["config", "lfs.storage"], { allow: [1] })) || "lfs");
}

export async function listLfsObjects(store: string): Promise<string[]> {
  const folder = join(store, "objects");
  const files = existsSync(folder) ? await readdir(folder, { recursive: true }) : [];
  return files.map((file) => basename(file)).filter((name) => /^[0-9a-f]{64}$/.test(name));
}

/** Returns how many there were. */
export async function moveLfsObjects(from: string, to: string): Promise<number> {
  const oids = await listLfsObjects(from);
  for (const oid of oids) await moveInto(objectPath(from, oid), objectPath(to, oid));
  return oids.length;
}

function objectPath(store: string, oid: string): string {
  return join(store, "objects", oid.slice(0, 2), oid.slice(2, 4), oid);
}

async function moveInto(from: string, to: string): Promise<void> {
  await mkdir(dirname(to), { recursive: true });
  await rename(from, to);
}

async function copyAndHash(from: string, to: string, scratch: string): Promise<string> {
  const hash = createHash("sha256");
  const partial = join(scratch, "lfs-object");
  await pipeline(
    createReadStream(from).on("data", (chunk) => hash.update(chunk)),
    createWriteStream(partial),
  );
  await moveInto(partial, to);
  return hash.digest("hex");
}
