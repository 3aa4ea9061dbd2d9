import { createReadStream, existsSync } from "node:fs";
import { mkdir, open, rename, rm, stat, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { Location } from "../../config/config.js";
import { cacheKey } from "../../config/location.js";
import { MergeReposError } from "../../errors.js";
import { IMPORT_ARGS } from "../../git/fast-import.js";
import { Git } from "../../git/git.js";
import { HEADS, NOTES, ORIGIN, removeRefLocks, REPLACE, TAGS } from "../../git/refs.js";
import { Remote, type RemoteOptions } from "../../git/remote.js";
import { createView, openRepository } from "../../git/repositories.js";
import type { SourceRepository } from "../../model/source.js";
import { quote } from "../../text/display.js";

export interface FetchOptions extends RemoteOptions {
  /** A path in the scratch folder that is for this source alone. */
  scratch: string;
  cacheDir: string | undefined;
}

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
    return opened(await reached.catch(explainFailure(location)), "remote");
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

async function clone(remote: Remote, dir: string, extraRefs: string[], { processes }: FetchOptions): Promise<string> {
  const extra = extraRefs.map((prefix) => `--config=remote.origin.fetch=${refspec(prefix)}`);
  // Unless --progress is given, simple-git adds it at the very end, where git takes it for a path.
  await remote.run(dir, ["clone", "--progress", "--bare", "--template=", "--origin=origin", ...extra], [dir]);
  // The URL may hold a token.
  await new Git(dir, processes).run(["config", "--remove-section", "remote.origin"]);
  return dir;
}

async function fetchCached(remote: Remote, cacheDir: string, options: FetchOptions): Promise<string> {
  const dir = join(cacheDir, `${cacheKey(remote.url)}.git`);
  return oneAtATime(dir, async () => {
    if (!existsSync(dir)) {
      // A clone that was cut short must never be taken for a whole one.
      const partial = `${dir}.partial`;
      await rm(partial, { recursive: true, force: true });
      await mkdir(dirname(dir), { recursive: true });
      await rename(await clone(remote, partial, [NOTES, REPLACE], options), dir);
      return dir;
    }
    await removeRefLocks(dir);
    const flags = [
      "--prune",
      "--no-tags",
      "--no-write-fetch-head",
      "--no-recurse-submodules",
      "--update-shallow",
      "--progress",
    ];
    await remote.run(dir, ["fetch", ...flags], [HEADS, TAGS, NOTES, REPLACE].map(refspec));
    const head = /^ref: (\S+)\tHEAD$/m.exec(await remote.run(dir, ["ls-remote", "--symref"], ["HEAD"]))?.[1];
    if (head) await new Git(dir, options.processes).run(["symbolic-ref", "HEAD", head]);
    return dir;
  });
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
  await git.run(IMPORT_ARGS, { input: createReadStream(file) }).catch((error: unknown) => {
    if (!(error instanceof MergeReposError)) throw error;
    throw new MergeReposError(
      "source",
      `${quote(file)} is neither a bundle nor a whole fast-import stream: ${error.message}`,
    );
  });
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

function explainFailure({ displayUrl: shown }: Location): (error: unknown) => never {
  return (error) => {
    if (!(error instanceof MergeReposError)) throw error;
    const fix = "Check the URL, the network, and that git has credentials for it.";
    throw new MergeReposError("source", `cannot clone ${shown}: ${error.message}\n${fix}`);
  };
}
