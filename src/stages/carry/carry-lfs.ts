import { createHash } from "node:crypto";
import { createReadStream, createWriteStream, existsSync } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import type { Run } from "../../core/model/run.js";
import type { OpenedSource } from "../../core/model/source.js";
import { MergeReposError, messageOf } from "../../lib/errors.js";
import { Remote } from "../../lib/git/network/remote.js";
import { findPointersInNeed } from "../../lib/lfs/expected-objects.js";
import { type LfsPointer, listLfsPointers } from "../../lib/lfs/pointers.js";
import { lfsObjectPath, lfsStores, moveFile, requireLfs } from "../../lib/lfs/store.js";
import type { OnStep } from "../../lib/progress.js";
import { formatCount, formatList } from "../../lib/text/display.js";
import { pullRequestOf } from "../../lib/text/ref-name.js";

/**
 * Copies the LFS objects that some pointers name into the staging repository, and checks each against its hash. If
 * only pull requests lack theirs, it returns the refs of those.
 */
export async function carryLfsObjects(
  { staging, session }: Run,
  source: OpenedSource,
  pointers: readonly LfsPointer[],
  onStep: OnStep,
): Promise<string[]> {
  if (pointers.length === 0) return [];
  onStep("LFS objects");
  await requireLfs(source.git, 'or set "lfs": false to carry only the pointer files');
  const targetOf = ({ oid }: LfsPointer): string => lfsObjectPath(join(staging.git.dir, "lfs"), oid);
  // The filter has hashed the files that it moved to LFS.
  for (const pointer of pointers) {
    const made = lfsObjectPath(join(source.git.dir, "lfs"), pointer.oid);
    if (existsSync(made)) await moveFile(made, targetOf(pointer));
  }

  let lacking = pointers.filter((pointer) => !existsSync(targetOf(pointer)));
  let fetchFailure = "";
  for (const repository of [
    { ...source.repository, location: source.config.location },
    ...(source.inlined?.repositories ?? []),
  ]) {
    if (lacking.length === 0) break;
    if (repository.kind === "remote") {
      const remote = new Remote(repository.location.url, {
        ...session.remote,
        secrets: repository.location.secrets,
        onSilence: (silence) => session.remote.onSilence?.({ ...silence, repo: source.name }),
      });
      // The fetch may fail on objects that the filters dropped. Only those that are kept must arrive, which is checked below.
      await remote
        .run(repository.git.dir, ["lfs", "fetch", "--all"])
        .catch((error: unknown) => (fetchFailure = `\n${messageOf(error)}`));
    }
    const stores = await lfsStores(repository);
    for (const pointer of lacking) {
      session.processes.signal.throwIfAborted();
      const from = stores.map((store) => lfsObjectPath(store, pointer.oid)).find((file) => existsSync(file));
      if (from && !existsSync(targetOf(pointer)))
        await copyIfIntact(from, targetOf(pointer), pointer.oid, source.git.dir);
    }
    lacking = lacking.filter((pointer) => !existsSync(targetOf(pointer)));
  }
  const inNeed = await findPointersInNeed(source.git, lacking, {
    revisions: [source.tip, ...source.refs.values()],
    head: source.tip,
    scratchIndex: join(source.git.dir, "lfs-index"),
    isCarried: () => true,
  });
  const missing = inNeed.map(({ path, oid }) => `${path} (${oid.slice(0, 12)})`);
  if (missing.length === 0) return [];
  const pullRequests = await findLackingPullRequests(source, inNeed);
  if (pullRequests.length > 0) return pullRequests;
  const fix =
    'Run "git lfs fetch --all" in a clone that can reach them, and in any inlined submodule of it, and use that clone as the source. If they are gone for good, drop those files with "exclude" or "stripBlobIds", or set "lfs": false.';
  throw new MergeReposError(
    "source",
    `${formatCount(missing.length, "LFS object is", "LFS objects are")} missing or damaged: ${formatList(missing)}.${fetchFailure}\n${fix}`,
    { missing },
  );
}

/** A forge keeps the LFS objects of a pull request in the fork that it comes from. */
async function findLackingPullRequests({ git, refs }: OpenedSource, lacking: readonly LfsPointer[]): Promise<string[]> {
  const isPullRequest = (ref: string): boolean => pullRequestOf(ref) !== undefined;
  const others = [...refs].flatMap(([ref, id]) => (isPullRequest(ref) ? [] : `^${id}`));
  const found: string[] = [];
  for (const [ref, id] of refs) {
    const pointers = isPullRequest(ref) ? await listLfsPointers(git, [id, ...others]) : [];
    if (pointers.some(({ blob }) => lacking.some((each) => each.blob === blob))) found.push(ref);
  }
  return found;
}

async function copyIfIntact(from: string, to: string, oid: string, scratch: string): Promise<void> {
  const hash = createHash("sha256");
  const partial = join(scratch, "lfs-object");
  await pipeline(
    createReadStream(from).on("data", (chunk) => hash.update(chunk)),
    createWriteStream(partial),
  );
  if (hash.digest("hex") === oid) await moveFile(partial, to);
}
