import { hashObject } from "../../git/object-id.js";
import { describeObjects, loadObjects } from "../../git/read-objects.js";
import { fileOf } from "../../git/revisions.js";
import { placeFile, writeGeneratedCommit } from "../../git/write-commits.js";
import { mustGet } from "../../maps.js";
import type { Run } from "../../model/run.js";
import { warning } from "../../model/warning.js";
import type { RootFiles, WrittenHistory } from "../../model/written.js";
import type { Warning } from "../../report/report.js";
import { toBytes, toText } from "../../text/bytes.js";
import { joinPath } from "../../text/paths.js";
import { ROOT_FILES } from "./kinds.js";
import type { FolderCopy } from "./root-file.js";

/** Combines the folders' copies of the files that `hoist` names at the root, in one commit on top of the written history. */
export async function hoistFiles(run: Run, written: WrittenHistory): Promise<RootFiles> {
  const { config, output } = run;
  const { git } = run.staging;
  const blobs = { ...output?.stored?.state.hoisted };
  const warnings: Warning[] = [];
  const hasNewLayout = run.folders.some(({ moves }) => moves.at(-1)?.run === run.number);
  if (written.head === output?.head && !hasNewLayout && Object.keys(blobs).length > 0)
    return { commit: undefined, blobs, warnings };

  const changed = new Map<string, Buffer>();
  for (const kind of [...new Set(config.hoist)].sort().map((name) => ROOT_FILES[name])) {
    const copies = await findCopies(run, written, kind.paths);
    if (copies.length === 0) continue;
    warnings.push(...(kind.warnings?.(copies, config) ?? []));
    const atRoot = await describeObjects(
      git,
      kind.paths.map((path) => `${written.head}:${path}`),
    );
    const index = atRoot.findIndex(Boolean);
    const [path, current] = [kind.paths[index] ?? kind.defaultPath, atRoot[index]?.id];
    const data = toBytes(kind.combine(copies));
    const blob = hashObject(git.format, "blob", data);
    if (current === blob) continue;
    // A file that people deleted stays deleted.
    if (!current && path in blobs && !(await fileOf(git, output?.head, path))) continue;
    const isFromRootSource = copies.some((copy) => copy.dir === "" && copy.blob === current);
    if (current && current !== blobs[path] && !isFromRootSource) {
      warnings.push(
        warning(
          "hoist",
          `People wrote the root ${path}, so it is left alone. Bring the folders' copies into it by hand.`,
        ),
      );
    } else {
      blobs[path] = blob;
      changed.set(path, data);
    }
  }
  if (changed.size === 0) return { commit: undefined, blobs, warnings };

  const commit = await writeGeneratedCommit(git, {
    parents: [written.head],
    changes: Array.from(changed, ([path, data]) => placeFile(path, data)),
    message: `Combine ${[...changed.keys()].join(" and ")} at the root\n`,
    committer: config.committer,
  });
  return { commit, blobs, warnings };
}

/** Each source's first file among `paths`. */
async function findCopies(
  { staging: { git }, folders, nesting }: Run,
  { head, lastSyncedCommits, maps }: WrittenHistory,
  paths: readonly string[],
): Promise<FolderCopy[]> {
  const candidates = folders.flatMap(({ name, dir }) => {
    // At the tip, the copy of a source at the root has been replaced by the combined file.
    const commit = dir === "" ? (lastSyncedCommits.get(name) ?? head) : head;
    return paths.map((path) => ({ name, dir, path, revision: `${commit}:${joinPath(dir, path)}` }));
  });
  const objects = await describeObjects(
    git,
    candidates.map(({ revision }) => revision),
  );
  const found = new Map<string, Pick<FolderCopy, "name" | "dir" | "path" | "blob">>();
  for (const [index, { name, dir, path }] of candidates.entries()) {
    const object = objects[index];
    if (object?.type === "blob" && !found.has(name)) found.set(name, { name, dir, path, blob: object.id });
  }
  const texts = await loadObjects(
    git,
    Array.from(found.values(), ({ blob }) => blob),
  );
  return Array.from(found.values(), (copy) => ({
    ...copy,
    inner: mustGet(nesting, copy.dir),
    map: mustGet(maps, copy.name),
    text: toText(mustGet(texts, copy.blob)),
  }));
}
