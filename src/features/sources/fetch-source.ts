import { createReadStream, existsSync } from "node:fs";
import { open, stat, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Location } from "../../core/config/config.js";
import type { SourceRepository } from "../../core/model/source.js";
import { chunks } from "../../lib/collections.js";
import { MergeReposError, restate } from "../../lib/errors.js";
import { formatOf } from "../../lib/git/format/object-id.js";
import { IMPORT_ARGS } from "../../lib/git/history/fast-import.js";
import { FETCH, Remote, type RemoteOptions } from "../../lib/git/network/remote.js";
import { consolidatePacks } from "../../lib/git/objects/packs.js";
import { foldsCase, removeRefLocks } from "../../lib/git/refs/ref-storage.js";
import { HEADS, NOTES, ORIGIN, parseRefLines, type Refs, REPLACE, TAGS } from "../../lib/git/refs/refs.js";
import { PORTABLE_PATHS } from "../../lib/git/run/environment.js";
import { Git } from "../../lib/git/run/git.js";
import { createView, openRepository } from "../../lib/git/run/repositories.js";
import { quote } from "../../lib/text/display.js";
import { findCaseTwins } from "../../lib/text/paths.js";
import { pullRequestRefs } from "../../lib/text/ref-name.js";
import { cachedClone, discardClone, intoCache } from "./cache.js";

export interface FetchOptions extends RemoteOptions {
  /** A path in the scratch folder that is for this source alone. */
  scratch: string;
  cacheDir: string | undefined;
  /** The numbers of the pull requests to fetch too. */
  pullRequests: readonly number[];
}

const REFRESH = [...FETCH, "--prune", "--update-shallow"];

/** That many refspecs fit on a command line on Windows. */
const REFSPECS_PER_FETCH = 300;

const refspec = (prefix: string): string => `+${prefix}*:${prefix}*`;

/** Makes a source's objects and refs available on this machine. A local repository is read where it is. */
export async function fetchSource(location: Location, options: FetchOptions): Promise<SourceRepository> {
  const { scratch, cacheDir, processes } = options;
  const opened = async (path: string, kind: SourceRepository["kind"]): Promise<SourceRepository> => {
    const repository = await openRepository(path, processes);
    if (repository) return { ...repository, kind };
    throw new MergeReposError(
      "source",
      `${quote(path)} is not a git repository. Name the repository's top folder; "subdirectory" takes a part of it.`,
    );
  };

  if (!location.local) {
    const remote = new Remote(location.url, { ...options, secrets: location.secrets });
    const reached = cacheDir
      ? fetchCached(remote, cacheDir, options)
      : clone(remote, scratch, [NOTES, REPLACE], options);
    return opened(await reached.catch(explainCloneFailure(location)), "remote");
  }
  const path = [location.url, `${location.url}.git`].find((candidate) => existsSync(candidate));
  if (!path)
    throw new MergeReposError(
      "source",
      `${quote(location.url)} does not exist. Relative paths start at the config's folder.`,
    );
  if ((await stat(path)).isDirectory()) return opened(path, "local");
  if (!(await isBundle(path))) return opened(await importStream(path, options), "stream");
  return opened(await clone(new Remote(path, options), scratch, [NOTES, REPLACE, ORIGIN], options), "bundle");
}

export function explainCloneFailure({ displayUrl }: Location): (error: unknown) => never {
  return restate(({ message }) => {
    const fix = /corruption on the remote side/.test(message)
      ? "The server cannot send all its objects. Copy the repository's folder from there, and name that path in the config: a run then says what is missing."
      : "Check the URL, the network, and that git has credentials for it.";
    return { code: "source", message: `cannot clone ${displayUrl}: ${message}\n${fix}`, details: {} };
  });
}

/** The branch that HEAD names, in the output of `git ls-remote --symref`. */
export function headOf(listing: string): string | undefined {
  return /^ref: (\S+)\tHEAD$/m.exec(listing)?.[1];
}

async function clone(remote: Remote, dir: string, extraRefs: string[], options: FetchOptions): Promise<string> {
  const extra = extraRefs.map((prefix) => `--config=remote.origin.fetch=${refspec(prefix)}`);
  // Unless --progress is given, simple-git adds it at the very end, where git takes it for a path.
  await remote.run(dir, ["clone", "--progress", "--bare", "--template=", "--origin=origin", ...extra], [dir]);
  // The URL may hold a token.
  await new Git(dir, options.processes).run(["config", "--remove-section", "remote.origin"]);
  await fetchPullRequests(remote, dir, options);
  return dir;
}

/**
 * Each ref is asked for as a pattern: a plain name that the server lacks would fail the fetch, and would not be pruned.
 * A cached clone keeps the refs of other numbers, which another source with the same URL may be reading.
 */
async function fetchPullRequests(remote: Remote, dir: string, { pullRequests }: FetchOptions): Promise<void> {
  for (const refspecs of chunks(pullRequests.flatMap(pullRequestRefs).map(refspec), REFSPECS_PER_FETCH))
    await remote.run(dir, REFRESH, refspecs);
}

async function fetchCached(remote: Remote, cacheDir: string, options: FetchOptions): Promise<string> {
  const dir = cachedClone(cacheDir, remote.url);
  return oneAtATime(dir, async () => {
    const git = new Git(dir, options.processes);
    const listing = existsSync(dir)
      ? await remote.run(dir, ["ls-remote", "--symref"], ["HEAD", `${HEADS}*`, `${TAGS}*`])
      : "";
    if (!existsSync(dir) || (await needsNewClone(git, parseRefLines(listing)))) {
      await discardClone(dir);
      return intoCache(dir, (partial) => clone(remote, partial, [NOTES, REPLACE], options));
    }
    await removeRefLocks(git);
    await remote.run(dir, REFRESH, [HEADS, TAGS, NOTES, REPLACE].map(refspec));
    await fetchPullRequests(remote, dir, options);
    await consolidatePacks(git);
    const head = headOf(listing);
    if (head) await git.run(["symbolic-ref", "HEAD", head]);
    return dir;
  });
}

/** Whether a fetch of these refs into an earlier clone would fail, or would give wrong refs. */
async function needsNewClone(git: Git, refs: Refs): Promise<boolean> {
  const [id] = refs.values();
  if (!id) return false;
  // A clone of an empty repository may have had to guess its hash function.
  if ((await openRepository(git.dir, git.processes))?.git.format !== formatOf(id)) return true;
  // A clone packs its refs, and so keeps apart those that a fetch would write to one file.
  return findCaseTwins(refs.keys()).length > 0 && foldsCase(git);
}

const fetching = new Map<string, Promise<unknown>>();

/** One repository may be listed twice, and then has one clone in the cache. */
function oneAtATime<T>(dir: string, work: () => Promise<T>): Promise<T> {
  const result = (fetching.get(dir) ?? Promise.resolve()).then(work, work);
  fetching.set(dir, result);
  return result;
}

async function importStream(file: string, { scratch, processes }: FetchOptions): Promise<string> {
  const git = await createView(scratch, processes, "sha1", []);
  // A stream has no HEAD. One that names no branch leaves the choice of the default branch open.
  await writeFile(join(scratch, "HEAD"), `ref: ${HEADS}merge-repos/none\n`);
  const explain = restate(({ message }) => ({
    code: "source",
    message: message.includes("invalid path")
      ? `${quote(file)} cannot be imported: ${message}\nSince version 2.48, git imports no such path. Name the repository itself, or a "git bundle" of it.`
      : `${quote(file)} is neither a bundle nor a whole fast-import stream: ${message}`,
    details: {},
  }));
  await git.run(IMPORT_ARGS, { config: PORTABLE_PATHS, input: createReadStream(file) }).catch(explain);
  return scratch;
}

async function isBundle(path: string): Promise<boolean> {
  const file = await open(path);
  try {
    const { buffer } = await file.read(Buffer.alloc(16), 0, 16, 0);
    return /^# v\d git bundle\n/.test(buffer.toString("latin1"));
  } finally {
    await file.close();
  }
}
