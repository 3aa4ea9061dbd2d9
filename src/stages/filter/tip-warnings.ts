import { importedTipOf } from "../../core/state/state.js";
import type { Commits } from "../../lib/git/format/commit.js";
import { findEntries, listFiles, MODE, type TreeEntry } from "../../lib/git/objects/trees.js";
import { TAGS } from "../../lib/git/refs/refs.js";
import { ancestorsOf } from "../../lib/graph/ancestry.js";
import { mustGet } from "../../lib/maps.js";
import type { FilterContext } from "./filter-context.js";
import { readLinkTargets } from "./link-targets.js";
import type { RewrittenTrees } from "./rewrite-trees.js";

/** Names the files at the tip that rules have changed as a side effect. An update names only those that it brings. */
export async function warnOfChangedTip(
  commits: Commits,
  rewritten: RewrittenTrees,
  context: FilterContext,
): Promise<void> {
  const { git, tip, previous, accepted } = context.source;
  const importedTip = previous && !accepted ? importedTipOf(previous.record) : undefined;
  const hasLinks = [...rewritten.atTip.values()].some(({ file }) => file?.mode === MODE.link);
  if (tip === importedTip || !commits.has(tip) || (!hasLinks && rewritten.stripped.length === 0)) return;

  const files = await listFiles(git, mustGet(commits, tip).tree);
  const before = importedTip ? await listFiles(git, importedTip) : [];
  const known = new Set(before.map(({ id, name }) => `${id} ${name}`));
  warnOfStrippedFiles(
    files.filter(({ id, name }) => !known.has(`${id} ${name}`)),
    rewritten,
    context,
  );
  if (hasLinks) await warnOfDanglingLinks(files, before, rewritten, context);
}

function warnOfStrippedFiles(
  files: readonly TreeEntry[],
  { stripped, atTip }: RewrittenTrees,
  { source, warnOfPaths }: FilterContext,
): void {
  const targets = new Map(stripped.map(({ path, file, target }) => [`${file?.id} ${path}`, target]));
  const removed: string[] = [];
  const rolledBack: string[] = [];
  const { stripBlobsBiggerThan, stripBlobIds, stripKeepsTip } = source.config;
  let isForSize = false;
  for (const { id, name } of files) {
    const [target, kept] = [targets.get(`${id} ${name}`), atTip.get(name)];
    if (target === undefined || (kept?.original ?? kept?.file?.id) === id) continue;
    (kept ? rolledBack : removed).push(target);
    isForSize ||= stripBlobsBiggerThan !== undefined && !stripKeepsTip && !stripBlobIds.has(id);
  }
  const advice = isForSize
    ? ' To keep the large files that are in use, set "stripKeepsTip": true and merge into a new output.'
    : "";
  warnOfPaths(
    "stripped-tip",
    rolledBack,
    (list) =>
      `The current version of these files was stripped, so the default branch has an older one: ${list}.${advice}`,
  );
  warnOfPaths(
    "stripped-tip",
    removed,
    (list) => `These files were stripped, and are no longer on the default branch: ${list}.${advice}`,
  );
}

/** Names the stripped versions that open branches would have brought to the default branch. */
export async function warnOfStrippedBranches(
  commits: Commits,
  { stripped }: RewrittenTrees,
  { source: { git, tip, refs, previous }, warnOfPaths }: FilterContext,
): Promise<void> {
  const merged = ancestorsOf(commits, stripped.length > 0 ? [tip] : []);
  const open = stripped.filter(({ commit }) => !merged.has(commit) && !previous?.map.has(commit));
  const paths = [...new Set(open.map(({ path }) => path))];
  if (paths.length === 0) return;
  const branchTips = [...refs].flatMap(([ref, id]) => (ref.startsWith(TAGS) ? [] : id));
  const trees = branchTips.flatMap((id) => (!merged.has(id) && commits.get(id)?.tree) || []);
  const files = [...(await findEntries(git, trees, paths)).values()].flat();
  const atTips = new Set(files.map(({ id, name }) => `${id} ${name}`));
  warnOfPaths(
    "stripped-tip",
    [...new Set(open.flatMap(({ path, file, target }) => (atTips.has(`${file?.id} ${path}`) ? target : [])))],
    (list) =>
      `Open branches add or change these files, and their versions were stripped: ${list}. To keep them, exempt them with "stripOnlyIn" and merge into a new output.`,
  );
}

async function warnOfDanglingLinks(
  files: readonly TreeEntry[],
  before: readonly TreeEntry[],
  { atTip, trees }: RewrittenTrees,
  { source: { git, tip }, warnOfPaths }: FilterContext,
): Promise<void> {
  const [inSource, earlier] = [await readLinkTargets(git, files), await readLinkTargets(git, before)];
  const inOutput = await readLinkTargets(git, await listFiles(git, mustGet(trees, tip)));
  const dangling = [...inSource].flatMap(([link, leadsTo]) => {
    const target = atTip.get(link)?.target;
    return target === undefined || inOutput.has(target) || earlier.get(link) === leadsTo ? [] : target;
  });
  warnOfPaths(
    "dangling-link",
    dangling,
    (list) =>
      `Filters dropped or moved what these symbolic links point at: ${list}. Keep their targets, or correct the links in the monorepo.`,
  );
}
