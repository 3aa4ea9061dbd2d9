import { mkdtemp } from "node:fs/promises";
import { join } from "node:path";
import { INLINE_HOOKS } from "../../core/hooks/load-hooks.js";
import { type FilteredHistory, keptCommit, type RefTarget } from "../../core/model/filtered.js";
import type { Run } from "../../core/model/run.js";
import { changedSettings, type OpenedSource, type PreviousImport } from "../../core/model/source.js";
import { earlierSettings } from "../../core/state/accepted.js";
import { hasImage, isExported } from "../../core/state/commit-maps.js";
import { dirIn, innerFolders } from "../../core/state/layouts.js";
import { importedTipOf } from "../../core/state/state.js";
import type { SourceCommit } from "../../lib/git/format/commit.js";
import { parseCommit } from "../../lib/git/format/headers.js";
import { emptyTree } from "../../lib/git/format/object-id.js";
import { diffTrees } from "../../lib/git/objects/diff-trees.js";
import { describeObjects, existingObjects, readObjects } from "../../lib/git/objects/read-objects.js";
import { readRefTargets } from "../../lib/git/refs/ref-targets.js";
import type { Git } from "../../lib/git/run/git.js";
import { createView } from "../../lib/git/run/repositories.js";
import { GITMODULES } from "../../lib/gitmodules/gitmodules.js";
import { mustGet } from "../../lib/maps.js";
import { quote, shortHash } from "../../lib/text/display.js";
import { isWithin } from "../../lib/text/paths.js";
import { shortRef } from "../../lib/text/ref-name.js";

/** An imported commit as the new rules leave it, and the image that the old rules gave it. */
interface Pair {
  readonly commit: SourceCommit;
  readonly image: string;
}

/** Which parts of a commit or tag the changed rules bear on. */
interface Affected {
  readonly identities: boolean;
  readonly messages: boolean;
}

/**
 * Says what changed filter rules would alter of all that the last rules imported, if anything. `refiltered` is what they
 * make of that. The state has only digests of the old rules, so it is compared with the output itself.
 */
export async function findAlteration(
  run: Run,
  source: OpenedSource,
  refiltered: FilteredHistory,
): Promise<string | undefined> {
  const { git } = source;
  if (!source.previous || !run.output) return undefined;
  const { record, map } = source.previous;
  const isCurrent = ({ run: number }: { run: number }): boolean => !earlierSettings(record, number);
  const previous = { record, map: new Map([...map].filter(([, entry]) => isCurrent(entry))) };
  const currentRefs = new Set(record.refs.flatMap((ref) => (isCurrent(ref) ? ref.from : [])));
  const movedRefs = refiltered.movedRefs.filter(({ move }) => currentRefs.has(move.from));
  const keys = changedSettings(source);
  const changes = (key: string): boolean => [key, "hooks", INLINE_HOOKS].some((each) => keys.includes(each));
  const affected = { identities: changes("mailmap"), messages: changes("replaceMessage") };
  const both = await createView(await mkdtemp(join(git.dir, "with-output-")), git.processes, git.format, [
    git.dir,
    run.output.commonDir,
  ]);
  const pairs = await pairCommits(run.output.git, refiltered, previous);
  // After accepted rules, only the folder itself may have been made by them.
  const tip = record.accepted && refiltered.commits.get(keptCommit(refiltered.pruned, importedTipOf(record)) ?? "");
  const folder = tip && record.placed ? [{ commit: tip, image: record.placed }] : [];
  const exported = [...refiltered.commits.values()].flatMap((commit) => {
    const entry = previous.map.get(commit.id);
    const isWhole =
      isExported(entry) && !run.output?.stored?.state.runs[entry.run]?.exported?.partial.includes(commit.id);
    return isWhole ? { commit, image: entry.to } : [];
  });
  return (
    (await findFileChange(run, both, source.name, [...pairs, ...folder, ...exported])) ??
    findPruningChange(refiltered, previous) ??
    (await findMetadataChange(both, pairs, affected)) ??
    (await findTagChange(both, { ...refiltered, movedRefs }, previous, affected))
  );
}

async function pairCommits(output: Git, { commits }: FilteredHistory, { map }: PreviousImport): Promise<Pair[]> {
  const pairs = [...commits.values()].flatMap((commit) => {
    const entry = map.get(commit.id);
    return hasImage(entry) ? { commit, image: entry.to } : [];
  });
  const present = await existingObjects(
    output,
    pairs.map(({ image }) => image),
  );
  return pairs.filter(({ image }) => present.has(image));
}

function findPruningChange({ commits, pruned }: FilteredHistory, { map }: PreviousImport): string | undefined {
  const [id] =
    [...map].find(([old, entry]) =>
      hasImage(entry) ? pruned.has(old) : entry.role === "pruned" && commits.has(old),
    ) ?? [];
  return id && `whether commit ${shortHash(id)} is kept`;
}

async function findFileChange(
  { layouts }: Run,
  git: Git,
  name: string,
  pairs: readonly Pair[],
): Promise<string | undefined> {
  const folders = await describeObjects(
    git,
    pairs.map(({ image }) => `${image}:${dirIn(layouts.of(image), name)}`),
  );
  const differing = pairs
    .map((pair, index) => ({ ...pair, folder: folders[index]?.id ?? emptyTree(git.format) }))
    .filter(({ commit, folder }) => commit.tree !== folder);
  const diffs = await diffTrees(
    git,
    differing.map(({ commit, folder }) => [folder, commit.tree]),
  );
  for (const [index, { commit, image }] of differing.entries()) {
    const layout = layouts.of(image);
    const notOwn = [...innerFolders(layout, name), ...(dirIn(layout, name) === "" ? [GITMODULES] : [])];
    const paths = diffs[index]?.map(({ path }) => path) ?? [];
    const path = paths.find((changed) => !notOwn.some((other) => isWithin(changed, other)));
    if (path) return `${quote(path)} in commit ${shortHash(commit.id)}`;
  }
  return undefined;
}

async function findMetadataChange(
  git: Git,
  pairs: readonly Pair[],
  { identities, messages }: Affected,
): Promise<string | undefined> {
  let change: string | undefined;
  await readObjects(git, identities || messages ? pairs.map(({ image }) => image) : [], (data, index) => {
    const [image, { commit }] = [parseCommit(data), pairs[index]!];
    if (identities && (image.author !== commit.author || image.committer !== commit.committer))
      change ??= `the author or committer of commit ${shortHash(commit.id)}`;
    if (messages && !isSameApartFromHashes(image.message, commit.message))
      change ??= `the message of commit ${shortHash(commit.id)}`;
  });
  return change;
}

async function findTagChange(
  git: Git,
  { movedRefs }: FilteredHistory,
  { record }: PreviousImport,
  affected: Affected,
): Promise<string | undefined> {
  const written = new Map(record.refs.map((ref) => [ref.from, ref.new]));
  const present = await existingObjects(
    git,
    [...written.values()].flatMap((id) => id ?? []),
  );
  const { tags } = await readRefTargets(git, present);
  const isSame = (target: RefTarget | undefined, id: string): boolean => {
    const tag = tags.get(id);
    if (target?.kind !== "tag" || !tag) return target?.kind === "commit" || target?.id === id;
    if (affected.identities && tag.tagger !== target.tag.tagger) return false;
    return (
      (!affected.messages || isSameApartFromHashes(tag.message, target.tag.message)) &&
      isSame(target.target, tag.object)
    );
  };
  const changed = movedRefs.find(({ move, target }) => {
    const id = mustGet(written, move.from);
    return id === null ? target !== undefined : present.has(id) && !isSame(target, id);
  });
  return changed && `the ref ${quote(shortRef(changed.move.from))}`;
}

/** An image's message has the new hashes of the commits that it cites. */
function isSameApartFromHashes(a: string, b: string): boolean {
  const mask = (message: string): string => message.replace(/\b[0-9a-f]{7,64}\b/g, "0000000");
  return mask(a) === mask(b);
}
