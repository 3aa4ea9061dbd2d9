import type { Run } from "../../core/model/run.js";
import type { SourceResults } from "../../core/model/source-results.js";
import { refuse } from "../../core/refusal.js";
import { MARKER_SUBJECT, MARKERS, markerText } from "../../core/state/markers.js";
import { importedTipOf } from "../../core/state/state.js";
import { parseCommit } from "../../lib/git/format/headers.js";
import { hashObject } from "../../lib/git/format/object-id.js";
import { containsCommit } from "../../lib/git/history/contains.js";
import { folderOf } from "../../lib/git/history/revisions.js";
import { placeFile, writeGeneratedCommit } from "../../lib/git/history/write-commits.js";
import { loadObject } from "../../lib/git/objects/read-objects.js";
import { parseTree, type TreeEntry } from "../../lib/git/objects/trees.js";
import type { Git } from "../../lib/git/run/git.js";
import type { FileChange } from "../../lib/stream/records.js";
import { toBytes } from "../../lib/text/bytes.js";
import { quote } from "../../lib/text/display.js";
import { isWithin } from "../../lib/text/paths.js";

const MESSAGE = `${MARKER_SUBJECT}\n\nKeep this change in a squash or a rebase: it tells merge-repos what has landed.\n`;
/** The end of the name of a file that is needed only until an update has seen it. */
const TEMPORARY = /\.[0-9a-f]{12}$/;

/** A file among the markers: its name there, and its blob. */
export type Marker = Pick<TreeEntry, "name" | "id">;

export async function listMarkers(git: Git, commit: string | undefined): Promise<Marker[]> {
  return parseTree(await loadObject(git, await folderOf(git, commit, MARKERS)), git.format);
}

/** What the branch of a conflict at a source's `commit` adds. */
export function conflictMarker(git: Git, source: string, commit: string): Marker {
  return { name: temporaryName(source, commit), id: blobOf(git, markerText(source, commit)) };
}

/** What `declareLanded` adds. */
export function declaration(git: Git, tip: string): Marker {
  return { name: temporaryName("landed", tip), id: blobOf(git, `commit ${tip}\n`) };
}

/** The shell commands with which people say that the branch at `tip` has landed. A forge's squash keeps what they do. */
export function declareLanded(tip: string): string {
  const path = `${MARKERS}/${temporaryName("landed", tip)}`;
  return `mkdir -p ${MARKERS} && echo commit ${tip} > ${path} && git add -f ${path} && git commit -m "Record a squash"`;
}

/**
 * Writes the commit that brings the markers up to date on top of a run's result `head`, if any is to change. A pull request
 * gets one for each source that it moves. A direct update only keeps those current that are there.
 */
export async function updateMarkers(
  run: Run,
  sources: readonly SourceResults[],
  head: string,
): Promise<string | undefined> {
  const { output, staging, proposal, folders } = run;
  // Markers alone are not worth a pull request.
  if (!output?.head || (proposal && head === output.head)) return undefined;
  const present = new Map((await listMarkers(staging.git, head)).map(({ name, id }) => [name, id]));
  // Only markers that runs wrote count. A source at the root may have files of those names.
  const isRecorded = output.stored?.state.runs.some(({ marker }) => marker);
  const changes = sources.flatMap(({ source: { name, tip, previous, accepted } }): FileChange | [] => {
    const isMoved = !previous || importedTipOf(previous.record) !== tip;
    const text = markerText(name, tip);
    // New rules leave the source's own marker as it is.
    if (proposal && accepted && !isMoved) return placeFile(`${MARKERS}/${temporaryName(name, head)}`, toBytes(text));
    const isWanted = (proposal && isMoved) || (isRecorded && present.has(name));
    const isCurrent = present.get(name) === blobOf(staging.git, text);
    return isWanted && !isCurrent ? placeFile(`${MARKERS}/${name}`, toBytes(text)) : [];
  });
  for (const name of present.keys())
    if (TEMPORARY.test(name) && !folders.some((folder) => folder.name === name))
      changes.push({ type: "delete", path: `${MARKERS}/${name}` });
  return changes.length > 0 ? writeMarkerCommit(run, [head], changes) : undefined;
}

/**
 * The tip for a conflict's branch, which is now at `current`: the `image` of the source's `commit` with a marker on top.
 * That has a name of its own, as the default branch may have changed the source's file, which would be one more conflict.
 * `restored` are the root files that merging the image alone would delete.
 */
export async function markConflict(
  run: Run,
  { repo, commit, image, restored }: { repo: string; commit: string; image: string; restored: FileChange[] },
  current: string | undefined,
): Promise<string> {
  const { git } = run.staging;
  const earlier = current && (await withoutMarkers(git, current));
  if (current && earlier === image) return current;
  // A server may forbid force-pushes.
  const isFastForward = current && earlier && current !== earlier && (await containsCommit(git, image, earlier));
  const parent = isFastForward ? await writeMarkerCommit(run, [image, current], []) : image;
  const file = placeFile(`${MARKERS}/${temporaryName(repo, commit)}`, toBytes(markerText(repo, commit)));
  return writeMarkerCommit(run, [parent], [file, ...restored]);
}

/** The commit beneath the markers at the tip of a branch. */
export async function withoutMarkers(git: Git, tip: string): Promise<string> {
  const { message, parents } = parseCommit(await loadObject(git, tip));
  return message === MESSAGE && parents[0] ? withoutMarkers(git, parents[0]) : tip;
}

function temporaryName(name: string, id: string): string {
  return `${name}.${id.slice(0, 12)}`;
}

function blobOf(git: Git, text: string): string {
  return hashObject(git.format, "blob", toBytes(text));
}

async function writeMarkerCommit(run: Run, parents: string[], changes: FileChange[]): Promise<string> {
  const { staging, config, folders, shape } = run;
  const inTheWay = folders.find(({ dir }) => isWithin(dir, MARKERS));
  if (inTheWay)
    refuse(`merge-repos needs the folder ${quote(MARKERS)} for itself. Move ${inTheWay.name} to another "dir".`);
  // With `subtree`, a rebase drops the merge that fills the folder. This is a merge too, so that it goes with that.
  const isAlone = !shape.rewritesCommits && parents.length === 1;
  const second = isAlone ? parseCommit(await loadObject(staging.git, parents[0]!)).parents.slice(0, 1) : [];
  const commit = { parents: [...parents, ...second], changes, message: MESSAGE, committer: config.committer };
  return writeGeneratedCommit(staging.git, commit);
}
