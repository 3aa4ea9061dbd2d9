// Who owns a path at the root: merge-repos, as long as the file there is one that it wrote, and otherwise people.

import type { Run } from "../../core/model/run.js";
import type { TodoItem } from "../../core/report/report.js";
import { wasEverHoisted } from "../../core/state/state.js";
import { warning, type Warning } from "../../core/warning.js";
import { hashObject } from "../../lib/git/format/object-id.js";
import { fileOf } from "../../lib/git/history/revisions.js";
import { placeFile } from "../../lib/git/history/write-commits.js";
import { describeObjects } from "../../lib/git/objects/read-objects.js";
import type { FileChange } from "../../lib/stream/records.js";
import { toBytes } from "../../lib/text/bytes.js";
import { isWithin, parentFolders } from "../../lib/text/paths.js";
import type { RootFile } from "./model/root-file.js";
import { type ListedTip, textOrEmpty } from "./model/tip.js";
import { readText } from "./read-tip.js";
import { blockedItem, reviewOtherFile } from "./review-other-file.js";

export interface Outcome {
  readonly change?: FileChange;
  /** What the state is to record as last written there. Undefined if the path is not, or no longer, a generated one. */
  readonly blob?: string;
  readonly items?: readonly TodoItem[];
  readonly warnings?: readonly Warning[];
}

/** Decides what becomes of a file that a value of `hoist` has generated. */
export async function settleFile(run: Run, tip: ListedTip, file: RootFile): Promise<Outcome> {
  const { git } = run.staging;
  const { path, items } = file;
  const blobOf = (text: string): string => hashObject(git.format, "blob", toBytes(text));
  const textOf = async (id: string): Promise<string> => textOrEmpty(await readText(git, id));
  const blob = blobOf(file.text);
  const last = run.output?.stored?.state.hoisted[path];
  const current = tip.entries.get(path)?.id;
  const rootCopy = tip.rootSourceEntries.get(path)?.id;

  if (rootCopy && !file.includesRootCopy) {
    const { change } = last ? await withdrawFile(run, tip, path) : {};
    const other = await textOf(change ? rootCopy : (current ?? rootCopy));
    return { change, items: await reviewOtherFile(tip, file, other) };
  }
  if (last && (await wasDeleted(run, tip, path))) return { blob: last };
  if (current === blob) return { blob, items };
  const isReplaceable =
    current === undefined || current === last || current === rootCopy || (await wasGenerated(run, path, current));
  if (!isReplaceable) {
    const left = await reviewOtherFile(tip, file, await textOf(current), last && (await textOf(last)));
    const message = `The root ${path} was written or edited by hand, so it is left alone. "Left to do" says what it lacks.`;
    const isBehind = left.some(({ code }) => code === "root-file");
    return { blob: last, items: left, warnings: isBehind ? [warning("hoist", message)] : [] };
  }
  if (current === last && file.formerText !== undefined && current === blobOf(file.formerText))
    return { blob: last, items };
  const obstacle = current ? undefined : await findObstacle(run, tip, path);
  if (obstacle !== undefined) return { blob: last, items: [blockedItem(file, obstacle)] };
  return { change: placeFile(path, toBytes(file.text)), blob, items };
}

/** Takes back a file that is no longer generated, unless people have edited it. A source at the root gets its own copy back. */
export async function withdrawFile(run: Run, tip: ListedTip, path: string): Promise<Outcome> {
  const last = run.output?.stored?.state.hoisted[path];
  const current = tip.entries.get(path)?.id;
  const own = tip.rootSourceEntries.get(path);
  if (own && current === own.id) return {};
  // The record of a file that people edited or deleted stays, so that it is still theirs if it is generated again.
  if (current === undefined) return (await wasDeleted(run, tip, path)) ? { blob: last } : {};
  if (current !== last && !(await wasGenerated(run, path, current))) return { blob: last };
  return { change: own ? { type: "modify", mode: own.mode, path, content: own.id } : { type: "delete", path } };
}

/** Whether any run has written this version, which a revert may have brought back. Such a commit has one parent. */
async function wasGenerated({ staging, output }: Run, path: string, blob: string): Promise<boolean> {
  const state = output?.stored?.state;
  const made = state && wasEverHoisted(state, path) ? state.runs.flatMap((run) => run.made) : [];
  const found = await describeObjects(
    staging.git,
    made.flatMap((id) => [`${id}:${path}`, `${id}^:${path}`, `${id}^2`]),
  );
  return made.some((_, at) => found[3 * at]?.id === blob && found[3 * at + 1]?.id !== blob && !found[3 * at + 2]);
}

/** A new commit of a source at the root replaces all that is there, so a file can be missing although nobody deleted it. */
async function wasDeleted({ staging, output }: Run, tip: ListedTip, path: string): Promise<boolean> {
  return !tip.entries.has(path) && !(await fileOf(staging.git, output?.head, path));
}

/** Writing a file would replace a folder of that name, or a file or link in the place of one of its folders. */
async function findObstacle({ folders, staging }: Run, tip: ListedTip, path: string): Promise<string | undefined> {
  const folder = folders.find(({ dir }) => dir !== "" && (isWithin(path, dir) || isWithin(dir, path)));
  if (folder) return folder.dir;
  const [object] = await describeObjects(staging.git, [`${tip.head}:${path}`]);
  return object ? path : parentFolders(path).find((parent) => tip.entries.has(parent));
}
