import { sum } from "../../collections.js";
import { exportChanges } from "../../git/export-changes.js";
import { findRenames } from "../../git/find-renames.js";
import { personOf } from "../../git/people.js";
import { HEADS, refsUnder, TAGS } from "../../git/refs.js";
import { listFiles } from "../../git/trees.js";
import { findLfsPointers } from "../../lfs/pointers.js";
import { describeRepair, type SourceHistory } from "../../model/history.js";
import type { OpenedSource } from "../../model/source.js";
import type { RepoAnalysis } from "../../report/analysis.js";
import type { OnStep } from "../../runtime/progress.js";
import { settingOf } from "../../submodules/gitmodules.js";
import { measureBlobs } from "../../survey/measure-blobs.js";
import { withoutCredentials } from "../../text/credentials.js";
import { quote } from "../../text/display.js";
import { measureSizes, MAX_ROWS } from "./sizes.js";

export interface SourceAnalysis extends Omit<RepoAnalysis, "mailmap"> {
  /** How often each `Name <email>` is an author or committer. */
  people: ReadonlyMap<string, number>;
}

/** Describes a source as it is, before any filter. */
export async function analyzeSource(
  source: OpenedSource,
  history: SourceHistory,
  onStep: OnStep,
): Promise<SourceAnalysis> {
  const { git, refs } = source;
  const { commits, survey, treeRepairs, specialFiles: special } = history;
  const blobs = await measureBlobs(git, survey);
  const changes = await exportChanges(git, commits, history.alteredCommits, onStep);
  onStep("renames");
  const renames = [...(await findRenames(git, commits, changes)).values()].flatMap((moves) =>
    [...moves].map(([to, from]) => ({ from, to })),
  );
  const current = new Set((await listFiles(git, source.tip)).map(({ name }) => name));
  const sizes = new Map(blobs.map(({ id, size }) => [id, size]));

  const submodules = [...special.submodules.values()]
    .flatMap((entries) => entries ?? [])
    .map((entry) => ({ path: settingOf(entry, "path") ?? "", url: withoutCredentials(settingOf(entry, "url") ?? "") }));
  const repaired = [...history.commitRepairs, ...history.tags];

  const people = new Map<string, number>();
  for (const { author, committer } of commits.values()) {
    for (const person of [personOf(author), personOf(committer)]) people.set(person, (people.get(person) ?? 0) + 1);
  }
  onStep("commits", commits.size, commits.size);
  return {
    name: source.name,
    commits: commits.size,
    branches: refsUnder(refs, HEADS).size,
    tags: refsUnder(refs, TAGS).size,
    bytes: sum(sizes.values(), (size) => size),
    ...measureSizes(changes, sizes, current),
    renames: distinct(renames.reverse()),
    submodules: distinct(submodules),
    lfsObjects: special.usesLfs ? (await findLfsPointers(git, blobs)).length : 0,
    signatures: sum(repaired, ([, { signatures }]) => signatures),
    broken: distinct([
      ...repaired.flatMap(([object, { repairs }]) =>
        repairs.map((repair) => ({ object, what: describeRepair(repair, true) })),
      ),
      ...treeRepairs.repairs.map(({ tree, what }) => ({ object: tree.id, what })),
      ...treeRepairs.duplicates.map(({ tree, name }) => ({
        object: tree.id,
        what: `cannot be repaired: ${quote(name)} is there twice`,
      })),
      ...special.faults.map(({ entry, problem }) => ({
        object: entry.id,
        what: `cannot be repaired: ${quote(entry.path)} ${problem}`,
      })),
    ]),
    people,
  };
}

function distinct<T>(rows: T[]): T[] {
  return [...new Map(rows.map((row) => [JSON.stringify(row), row])).values()].slice(0, MAX_ROWS);
}
