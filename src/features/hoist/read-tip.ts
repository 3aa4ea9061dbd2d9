import type { Run } from "../../core/model/run.js";
import type { SourceResults } from "../../core/model/source-results.js";
import type { WrittenHistory } from "../../core/model/written.js";
import { fileOf } from "../../lib/git/history/revisions.js";
import { describeObjects, loadObject, readObjects } from "../../lib/git/objects/read-objects.js";
import { isRegularFile, listFiles, type TreeEntry } from "../../lib/git/objects/trees.js";
import type { Git } from "../../lib/git/run/git.js";
import { byName, mustGet } from "../../lib/maps.js";
import { formatSize } from "../../lib/text/display.js";
import { divideFiles } from "../../lib/text/paths.js";
import { shortRef } from "../../lib/text/ref-name.js";
import { decodeFile } from "./model/decode-file.js";
import { type FileText, type ListedTip, type Project, textOrEmpty } from "./model/tip.js";

/** The limit of `Tip.read`, unless it is given another. */
const MAX_FILE_BYTES = 1024 * 1024;

/** Lists the tip of the written history, and divides its files among the sources. */
export async function readTip(
  run: Run,
  sources: readonly SourceResults[],
  written: WrittenHistory,
): Promise<ListedTip> {
  const { git } = run.staging;
  const entries = byName(await listFiles(git, written.head));
  const rootSource = run.folders.find(({ dir }) => dir === "");
  const lastSynced = rootSource && written.lastSyncedCommits.get(rootSource.name);
  const generated = Object.entries(run.output?.stored?.state.hoisted ?? {});
  const rootSourceEntries =
    lastSynced === written.head ? entries : byName(lastSynced ? await listFiles(git, lastSynced) : []);

  const visible = new Map([...entries].filter(([, entry]) => isRegularFile(entry)));
  const edited = new Set<string>();
  for (const [path, blob] of generated) {
    // A new commit of a source at the root lacks the file too, although nobody deleted it.
    const current = visible.get(path)?.id ?? ((await fileOf(git, run.output?.head, path)) && blob);
    if (current !== blob) edited.add(path);
    const own = rootSourceEntries.get(path);
    if (own && isRegularFile(own)) visible.set(path, own);
    else visible.delete(path);
  }
  return {
    config: run.config,
    projects: listProjects(run, sources, written, [...visible.keys()].sort()),
    files: new Set(visible.keys()),
    edited,
    read: (path, maxBytes) => readText(git, visible.get(path)?.id, maxBytes),
    readCurrent: (path) => readText(git, entries.get(path)?.id),
    readImported: async ({ name }, path) => readText(git, await fileOf(git, written.lastSyncedCommits.get(name), path)),
    readEach: (paths, visit) =>
      readEach(
        git,
        paths.map((path) => mustGet(visible, path)),
        visit,
      ),
    head: written.head,
    entries,
    rootSourceEntries,
  };
}

export async function readText(git: Git, blob: string | undefined, maxBytes = MAX_FILE_BYTES): Promise<FileText> {
  const [object] = await describeObjects(git, blob === undefined ? [] : [blob]);
  if (object?.type !== "blob") return { problem: "is missing, or is not a regular file" };
  if (object.size > maxBytes) return { problem: `is larger than ${formatSize(maxBytes)}` };
  return decodeFile(await loadObject(git, object.id));
}

async function readEach(
  git: Git,
  files: readonly TreeEntry[],
  visit: (path: string, text: string) => void,
): Promise<void> {
  const objects = await describeObjects(
    git,
    files.map(({ id }) => id),
  );
  const small = files.filter((_, index) => (objects[index]?.size ?? Infinity) <= MAX_FILE_BYTES);
  await readObjects(
    git,
    small.map(({ id }) => id),
    (data, index) => visit(small[index]!.name, textOrEmpty(decodeFile(data))),
  );
}

function listProjects(
  { folders, nesting, output }: Run,
  sources: readonly SourceResults[],
  written: WrittenHistory,
  paths: readonly string[],
): Project[] {
  const filesIn = divideFiles(nesting, paths);
  const resultsByName = new Map(sources.map((results) => [results.source.name, results]));
  const records = byName(output?.stored?.state.sources ?? []);
  return folders.map(({ name, dir }) => {
    const results = resultsByName.get(name);
    const { branch, refs } = results
      ? {
          branch: results.source.branch,
          refs: [...results.filtered.unmovedRefs, ...mustGet(written.sources, name).movedRefs],
        }
      : mustGet(records, name);
    return {
      name,
      dir,
      inner: mustGet(nesting, dir),
      files: filesIn(dir),
      branch: shortRef(branch),
      source: results?.source.config,
      refs,
      map: written.maps.of(name),
    };
  });
}
