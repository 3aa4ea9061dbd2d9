import type { FilteredHistory, KeptObjects } from "../../core/model/filtered.js";
import type { Leftover } from "../../core/model/inspection.js";
import type { Run } from "../../core/model/run.js";
import type { OpenedSource } from "../../core/model/source.js";
import { versionsOf } from "../../core/state/commit-maps.js";
import { describeListedObjects } from "../../lib/git/objects/read-objects.js";
import { readTexts } from "../../lib/git/objects/read-texts.js";
import { toByteString } from "../../lib/text/bytes.js";
import { shortHash } from "../../lib/text/display.js";
import { listTextRules, searchTexts } from "./leftover-search.js";
import { searchBlobs } from "./search-blobs.js";

/** The output's objects that were searched when this part of a source was. */
export function listSearchedObjects(
  { previous }: OpenedSource,
  filtered: FilteredHistory,
  kept: KeptObjects,
): string[] {
  const moved = new Set(filtered.movedRefs.map(({ move }) => move.from));
  return [
    ...kept.survey.objects.map(({ id }) => id),
    ...[...filtered.commits.keys()].flatMap((id) => versionsOf(previous?.map.get(id)).flatMap(({ to }) => to ?? [])),
    ...(previous?.record.refs ?? []).flatMap((ref) => (moved.has(ref.from) && ref.new) || []),
  ];
}

/**
 * Searches the rest of the output: what people committed, branches that their source has deleted since, and earlier texts
 * of notes.
 */
export async function searchRestOfOutput({ output, config }: Run, searched: ReadonlySet<string>): Promise<Leftover[]> {
  if (!output) return [];
  const { git } = output;
  const { signal } = git.processes;
  const rules = listTextRules(config.sources);
  const rows = await git.list(["rev-list", "--objects", "--branches", "--tags", "--glob=refs/notes"]);
  const objects = await describeListedObjects(
    git,
    rows.filter((row) => !searched.has(row.split(" ", 1)[0]!)),
  );
  const found: Leftover[] = [];
  const add = (place: string, rule: { where: string } | undefined): void => {
    if (rule) found.push({ kind: "outputOnly", place, rule: rule.where });
  };

  const blobs = objects.filter(({ type }) => type === "blob");
  await searchBlobs(git, blobs, rules, (_, { id, path }, rule) => {
    const noted = path.replaceAll("/", "");
    add(
      noted.length === id.length && /^[0-9a-f]+$/.test(noted)
        ? `the note on ${shortHash(noted)}`
        : path || `the tagged blob ${id}`,
      rule,
    );
  });
  const inPaths = await searchTexts(
    rules,
    blobs.map(({ path }) => toByteString(path)),
    signal,
  );
  for (const [index, rule] of inPaths.entries()) add(blobs[index]!.path, rule);
  for (const type of ["commit", "tag"]) {
    const ids = objects.flatMap((object) => (object.type === type ? object.id : []));
    await readTexts(git, ids, async (batch) => {
      const texts = batch.map(({ bytes }) => bytes.replace(/^((tree|parent|object) \w+\n)+/, ""));
      for (const [index, rule] of (await searchTexts(rules, texts, signal)).entries())
        add(`${type} ${shortHash(batch[index]!.id)}`, rule);
    });
  }
  return found;
}
