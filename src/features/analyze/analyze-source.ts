import { describeRepair, type RawHistory, type SourceHistory } from "../../core/model/history.js";
import type { OpenedSource } from "../../core/model/source.js";
import { sum } from "../../lib/collections.js";
import { exportChanges } from "../../lib/git/history/export-changes.js";
import { findRenames } from "../../lib/git/history/find-renames.js";
import { listFiles, MODE } from "../../lib/git/objects/trees.js";
import { HEADS, type Refs, refsUnder, TAGS } from "../../lib/git/refs/refs.js";
import { settingOf } from "../../lib/gitmodules/gitmodules.js";
import { findLfsPointers } from "../../lib/lfs/pointers.js";
import type { OnStep } from "../../lib/progress.js";
import { measureBlobs } from "../../lib/survey/measure-blobs.js";
import { withoutCredentials } from "../../lib/text/credentials.js";
import { quote } from "../../lib/text/display.js";
import { pullRequestOf } from "../../lib/text/ref-name.js";
import { replaceIssueReferences } from "../../stages/filter/issue-references.js";
import type { RepoAnalysis } from "./analysis.js";
import { findMoveIntoFolder } from "./moved-beforehand.js";
import { listSpellings, type Spelling } from "./people.js";
import { findSecretVersions, type SecretVersion } from "./secret-files.js";
import { LARGE_BYTES, MAX_ROWS, measureSizes } from "./sizes.js";
import { type FileVersion, keptVersions, listVersions } from "./versions.js";

export interface SourceAnalysis {
  readonly source: OpenedSource;
  /** The source as it is, before any filter. */
  readonly facts: Omit<RepoAnalysis, "mailmap">;
  readonly spellings: readonly Spelling[];
  /** The large versions and the likely secrets that the config's filters let through. */
  readonly largeVersions: readonly FileVersion[];
  readonly secretVersions: readonly SecretVersion[];
  /** What the id of each branch and tag leads to. */
  readonly refTargets: RawHistory["peeled"];
  readonly isGoModule: boolean;
  /** The paths of the submodules that the default branch has. */
  readonly currentSubmodules: readonly string[];
  /** How many references such as `#12` its messages have. */
  readonly issueReferences: number;
  /** The folder into which one commit moved all its files. */
  readonly movedInto: string | undefined;
  /** The numbers of the pull requests with commits that no branch or tag has. */
  readonly unmergedPullRequests: readonly number[];
}

export async function analyzeSource(
  source: OpenedSource,
  history: SourceHistory,
  pullRequests: Refs,
  onStep: OnStep,
): Promise<SourceAnalysis> {
  const { git, refs } = source;
  const { commits, survey, treeRepairs, specialFiles: special } = history;
  const blobs = await measureBlobs(git, survey);
  const changes = await exportChanges(git, commits, history.alteredCommits, onStep);
  onStep("renames");
  const renamesByCommit = await findRenames(git, commits, changes);
  const renames = [...renamesByCommit.values()].flatMap((moves) => [...moves].map(([to, from]) => ({ from, to })));
  const current = await listFiles(git, source.replacements.get(source.tip) ?? source.tip);
  const sizes = new Map(blobs.map(({ id, size }) => [id, size]));

  const submodules = [...special.submodules.values()]
    .flatMap((entries) => entries ?? [])
    .map((entry) => ({ path: settingOf(entry, "path") ?? "", url: withoutCredentials(settingOf(entry, "url") ?? "") }));
  const repaired = [...history.commitRepairs, ...history.tags];

  const versions = listVersions(changes, sizes, current);
  const secrets = await findSecretVersions(git, versions);
  onStep("commits", commits.size, commits.size);
  const facts = {
    name: source.name,
    commits: commits.size,
    branches: refsUnder(refs, HEADS).size,
    tags: refsUnder(refs, TAGS).size,
    bytes: sum(sizes.values(), (size) => size),
    ...measureSizes(versions),
    secretFiles: distinct(secrets.map(({ path, what, isSample }) => ({ name: path, what, isSample }))),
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
  };
  return {
    source,
    facts,
    spellings: await listSpellings(source, commits),
    largeVersions: await keptVersions(
      source,
      versions.filter(({ bytes }) => bytes > LARGE_BYTES),
    ),
    secretVersions: await keptVersions(
      source,
      secrets.filter(({ isSample }) => !isSample),
    ),
    refTargets: history.raw.peeled,
    currentSubmodules: current.flatMap(({ name, mode }) =>
      mode === MODE.submodule && submodules.some(({ path }) => path === name) ? name : [],
    ),
    isGoModule: current.some(({ name }) => name === "go.mod"),
    issueReferences: sum(commits.values(), ({ message }) => countIssueReferences(message)),
    movedInto: await findMoveIntoFolder(source, commits, renamesByCommit),
    unmergedPullRequests: [
      ...new Set([...pullRequests].flatMap(([ref, id]) => (commits.has(id) ? [] : (pullRequestOf(ref) ?? [])))),
    ].sort((a, b) => a - b),
  };
}

function countIssueReferences(message: string): number {
  let count = 0;
  replaceIssueReferences(message, (reference) => (count++, reference));
  return count;
}

function distinct<T>(rows: T[]): T[] {
  return [...new Map(rows.map((row) => [JSON.stringify(row), row])).values()].slice(0, MAX_ROWS);
}
