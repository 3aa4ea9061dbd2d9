import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import type { SourceConfig } from "../../core/config/config.js";
import { HookRunner } from "../../core/hooks/hook-runner.js";
import type { LoadedHooks } from "../../core/hooks/load-hooks.js";
import { type OpenedSource, type PreviousImport, selectsRef, type SourceRepository } from "../../core/model/source.js";
import { warning, type Warning, type WithWarnings } from "../../core/warning.js";
import { MergeReposError } from "../../lib/errors.js";
import {
  HEADS,
  listRefs,
  NOTES,
  type RefListing,
  type Refs,
  refsUnder,
  REPLACE,
  TAGS,
  withOriginBranches,
} from "../../lib/git/refs/refs.js";
import type { Git } from "../../lib/git/run/git.js";
import { createView } from "../../lib/git/run/repositories.js";
import { formatCount, formatList } from "../../lib/text/display.js";
import { pullRequestOf, shortRef } from "../../lib/text/ref-name.js";
import { chooseBranch, followDefaultBranch } from "./choose-branch.js";
import { type FetchOptions, fetchSource } from "./fetch-source.js";
import { findPullRequests } from "./pull-request-refs.js";
import { absentRepository, isUnmoved } from "./unmoved-sources.js";

export interface OpenOptions extends Omit<FetchOptions, "pullRequests"> {
  readonly hooks: LoadedHooks;
  readonly previous: PreviousImport | undefined;
  /** Its refs, if they were asked for beforehand. It is then cloned only if they have moved. */
  readonly listed?: RefListing;
}

/** Refs under these prefixes are either carried or of no interest, so they leave no work behind. */
const KNOWN_NAMESPACES = [HEADS, TAGS, NOTES, REPLACE, "refs/merge-repos/"];

/** Clones or opens one source, and lists the refs that its config selects. Undefined if the source is empty. */
export async function openSource(
  config: SourceConfig,
  options: OpenOptions,
): Promise<(WithWarnings & { source: OpenedSource; offered: Refs }) | undefined> {
  const { name, dir, pullRequests: numbers } = config;
  const { scratch, processes, hooks, previous, listed } = options;
  const clone = join(scratch, "clone.git");
  const isSpared = listed && previous && isUnmoved(config, previous.record, listed);
  const repository = isSpared
    ? absentRepository(clone, previous.record, processes)
    : await fetchSource(config.location, { ...options, pullRequests: numbers, scratch: clone });
  if (repository.shallow) {
    throw new MergeReposError(
      "source",
      'it is a shallow clone, so its older history would be lost. Run "git fetch --unshallow" in it; with actions/checkout, set fetch-depth: 0.',
    );
  }
  const listing = isSpared ? listed : await listRefs(repository.git);
  const git = isSpared
    ? repository.git
    : await createView(join(scratch, "view.git"), processes, repository.git.format, [repository.commonDir]);
  const allRefs = withOriginBranches(listing.refs);
  const followed =
    previous && !config.branch
      ? await followDefaultBranch(git, repository, allRefs, listing, previous.record)
      : undefined;
  const chosen = followed ?? (await chooseBranch(repository, allRefs, config.branch, listing));
  const pullRequests = findPullRequests(config, listing.refs, repository.kind, previous);
  if (!chosen && pullRequests.size > 0)
    throw new MergeReposError(
      "source",
      'it has pull requests but no branch. Create one with "git branch main <commit>".',
    );
  if (!chosen) return undefined;

  const { branch, tip, detachedHead } = chosen;
  const offered = refsUnder(allRefs, HEADS, TAGS);
  const otherRefs = new Map([...listing.refs].filter(([ref]) => mayHoldForgottenWork(ref, config, repository)));
  if (detachedHead) otherRefs.set("HEAD", detachedHead);
  const { warnings, ...replaced } = await readReplacements(config, allRefs, repository.commonDir);
  return {
    source: {
      name,
      dir,
      config,
      git,
      repository,
      branch,
      tip,
      refs: new Map([[branch, tip], ...[...offered].filter(([ref]) => selectsRef(config, ref)), ...pullRequests]),
      notes: config.notes ? refsUnder(allRefs, NOTES) : new Map(),
      ...replaced,
      hooks: new HookRunner(hooks.bySource.get(name) ?? [], { repo: name, dir }, processes.signal),
      settings: { ...config.digests, ...hooks.settings },
      previous,
    },
    offered,
    warnings: [
      ...(chosen.caution ? [warning("head", chosen.caution, name)] : []),
      ...(await warnOfWorkLeftBehind(
        name,
        git,
        otherRefs,
        new Set([...offered.values(), ...pullRequests.values(), tip]),
      )),
      ...warnings,
    ],
  };
}

function mayHoldForgottenWork(ref: string, config: SourceConfig, { kind }: SourceRepository): boolean {
  if (KNOWN_NAMESPACES.some((prefix) => ref.startsWith(prefix))) return false;
  if (!/^refs\/(pull|merge-requests)\/\d+\//.test(ref)) return true;
  // Beside a pull request's head are only the server's trial merges. A config that lists pull requests has left out the
  // others on purpose, and a cached clone has only those that an earlier config listed.
  return pullRequestOf(ref) !== undefined && kind !== "remote" && !config.written.own.pullRequests;
}

/** A stash, a detached HEAD, another remote, or origin's branch ahead of a stale local one may hold work. */
async function warnOfWorkLeftBehind(name: string, git: Git, otherRefs: Refs, offered: Set<string>): Promise<Warning[]> {
  const candidates = [...otherRefs].filter(([, id]) => !offered.has(id));
  if (candidates.length === 0) return [];
  const input = [...candidates.map(([, id]) => id), ...[...offered].map((id) => `^${id}`)];
  const left = new Set(await git.list(["rev-list", "--ignore-missing", "--stdin"], { input }));
  if (left.size === 0) return [];
  const names = candidates.filter(([, id]) => left.has(id)).map(([ref]) => ref);
  const refs = formatList(names);
  const message = `${formatCount(left.size, "commit")} on no branch or tag will not be imported: ${refs}. To keep them, pull or create a branch.`;
  const hint = names.some(pullRequestOf)
    ? ' For pull requests, list the numbers that you want in "pullRequests", or set it to [] to take none.'
    : "";
  return [warning("left-behind", message + hint, name)];
}

/** The source's replace refs and grafts, if the config applies them, and otherwise a warning that there are some. */
async function readReplacements(
  { name, applyReplaceRefs }: SourceConfig,
  refs: Refs,
  gitDir: string,
): Promise<WithWarnings & Pick<OpenedSource, "replacements" | "grafts">> {
  const replacements = new Map([...refsUnder(refs, REPLACE)].map(([ref, id]) => [shortRef(ref), id]));
  const grafts = await readGrafts(gitDir);
  const total = replacements.size + grafts.size;
  if (applyReplaceRefs || total === 0) return { replacements, grafts, warnings: [] };
  const found = formatCount(total, "replace ref or graft is", "replace refs or grafts are");
  const message = `${found} ignored. Set "applyReplaceRefs": true to make them permanent.`;
  return { replacements: new Map(), grafts: new Map(), warnings: [warning("replace-refs", message, name)] };
}

async function readGrafts(gitDir: string): Promise<Map<string, string[]>> {
  const file = join(gitDir, "info", "grafts");
  const rows = existsSync(file) ? ((await readFile(file, "utf8")).match(/^[0-9a-f]{40}.*/gm) ?? []) : [];
  return new Map(rows.map((row) => row.trim().split(/\s+/)).map(([commit, ...parents]) => [commit!, parents]));
}
