import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import type { SourceConfig } from "../../config/config.js";
import { MergeReposError } from "../../errors.js";
import type { Git } from "../../git/git.js";
import { HEADS, listRefs, NOTES, type Refs, refsUnder, REPLACE, TAGS, withOriginBranches } from "../../git/refs.js";
import { createView } from "../../git/repositories.js";
import { Findings } from "../../model/findings.js";
import { formatCount, formatList } from "../../text/display.js";
import { shortRef } from "../../text/ref-name.js";
import { chooseBranch } from "./choose-branch.js";
import { type SourceRepository, type FetchOptions, fetchSource } from "./fetch-source.js";

/** A source that is ready to be read. */
export interface OpenedSource {
  config: SourceConfig;
  /** A scratch repository that sees the source's objects. The source itself is never written to. */
  git: Git;
  origin: SourceRepository;
  /** The full name of its default branch. */
  branch: string;
  /** The branches and tags to take, the default branch among them. */
  refs: Refs;
  notes: Refs;
  /** With `applyReplaceRefs`: the commit to read in place of another, and the parents that grafts give. */
  replacements: Map<string, string>;
  grafts: Map<string, string[]>;
  findings: Findings;
}

export interface OpenOptions extends FetchOptions {
  /** The default branch that an earlier run took. It holds for as long as it exists, wherever HEAD goes. */
  previousBranch?: string;
}

/** Undefined if the source is empty. */
export async function openSource(config: SourceConfig, options: OpenOptions): Promise<OpenedSource | undefined> {
  const origin = await fetchSource(config.location, { ...options, scratch: join(options.scratch, "clone.git") });
  if (origin.shallow) {
    throw new MergeReposError(
      "source",
      'it is a shallow clone, so its older history would be lost. Run "git fetch --unshallow" in it; with actions/checkout, set fetch-depth: 0.',
    );
  }
  const findings = new Findings(config.name);
  const listing = await listRefs(origin.git);
  const git = await createView(join(options.scratch, "view.git"), options.processes, origin.git.format, [
    origin.commonDir,
  ]);
  const all = withOriginBranches(listing.refs);
  const previous = all.has(HEADS + options.previousBranch) ? options.previousBranch : undefined;
  const chosen = await chooseBranch(origin, all, config.branch ?? previous, listing, findings);
  if (!chosen) return undefined;

  const isTaken = (ref: string): boolean =>
    ref.startsWith(HEADS) ? config.takesBranch(shortRef(ref)) : config.takesTag(shortRef(ref));
  const offered = refsUnder(all, HEADS, TAGS);
  const refs = new Map([[chosen.branch, chosen.tip], ...[...offered].filter(([ref]) => isTaken(ref))]);
  const others = [...listing.refs].filter(
    ([ref]) => ![HEADS, TAGS, NOTES, REPLACE, "refs/merge-repos/"].some((prefix) => ref.startsWith(prefix)),
  );
  if (chosen.detached) others.push(["HEAD", chosen.detached]);
  await warnOfOtherRefs(git, others, [...offered.values(), chosen.tip], findings);

  const replacements = new Map([...refsUnder(all, REPLACE)].map(([ref, id]) => [shortRef(ref), id]));
  const grafts = await readGrafts(origin.commonDir);
  if (!config.applyReplaceRefs && replacements.size + grafts.size > 0) {
    const found = formatCount(replacements.size + grafts.size, "replace ref or graft is", "replace refs or grafts are");
    findings.warn("replace-refs", `${found} ignored. Set "applyReplaceRefs": true to make them permanent.`);
    replacements.clear();
    grafts.clear();
  }
  const notes = config.notes ? refsUnder(all, NOTES) : new Map<string, string>();
  return { config, git, origin, branch: chosen.branch, refs, notes, replacements, grafts, findings };
}

/** A stash, a detached HEAD, another remote, or origin's branch behind a stale local one may hold work. */
async function warnOfOtherRefs(
  git: Git,
  others: [string, string][],
  offered: string[],
  findings: Findings,
): Promise<void> {
  const known = new Set(offered);
  const candidates = others.filter(([, id]) => !known.has(id));
  if (candidates.length === 0) return;
  const input = [...candidates.map(([, id]) => id), ...[...known].map((id) => `^${id}`)];
  const left = new Set(await git.list(["rev-list", "--ignore-missing", "--stdin"], { input }));
  if (left.size === 0) return;
  const names = formatList(candidates.filter(([, id]) => left.has(id)).map(([ref]) => ref));
  findings.warn(
    "left-behind",
    `${formatCount(left.size, "commit")} on no branch or tag will not be carried: ${names}. To keep them, pull or create a branch.`,
  );
}

async function readGrafts(gitDir: string): Promise<Map<string, string[]>> {
  const file = join(gitDir, "info", "grafts");
  const rows = existsSync(file) ? ((await readFile(file, "utf8")).match(/^[0-9a-f]{40}.*/gm) ?? []) : [];
  return new Map(rows.map((row) => row.trim().split(/\s+/)).map(([commit, ...parents]) => [commit!, parents]));
}
