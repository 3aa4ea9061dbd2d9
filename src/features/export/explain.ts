// What an export says when it stops, and what it warns of.

import { filtersFiles } from "../../core/model/source.js";
import { refuse } from "../../core/refusal.js";
import { besideName } from "../../core/state/claimed-refs.js";
import { firstImportOf } from "../../core/state/state.js";
import { countedWarning, pathWarning, warning, type Warning } from "../../core/warning.js";
import { MergeReposError } from "../../lib/errors.js";
import { fileOf, treeOf, unreachableCommits } from "../../lib/git/history/revisions.js";
import { MODE } from "../../lib/git/objects/trees.js";
import { GITMODULES, readGitmodules, settingOf } from "../../lib/gitmodules/gitmodules.js";
import { formatCount, formatList, quote, shortHash } from "../../lib/text/display.js";
import { joinPath } from "../../lib/text/paths.js";
import { shortRef } from "../../lib/text/ref-name.js";
import type { CommitExporter, Result, Written } from "./export-commits.js";
import type { Ahead } from "./export-refs.js";
import type { OutgoingRef } from "./outgoing-refs.js";
import type { Pair } from "./pair.js";
import type { Obstacle } from "./reverse-files.js";

const MAX_FILES_NAMED = 10;

const OBSTACLES: Record<Obstacle["kind"], (rule: string) => [problem: string, step: string]> = {
  altered: (rule) => [
    `which ${rule} has altered or dropped, so the change would overwrite the original`,
    "make that change to the original in the old repository and run sync, or undo it in the monorepo",
  ],
  inlined: (path) => [
    `which lies in the inlined submodule ${quote(path)}`,
    "make that change in the submodule, move its pin in the old repository and run sync; or undo it in the monorepo",
  ],
  dropped: (rule) => [
    `which no file of the old repository would become under ${rule}`,
    "move that file out of the folder or rename it, or change the rule and run sync with --accept-rules",
  ],
  changed: (rule) => [
    `and ${rule} would alter or strip that version when it is imported`,
    "commit a version that the rule leaves alone, or change the rule and run sync with --accept-rules",
  ],
};

export function describeAhead({ repo }: Pair, { name }: Ahead): string {
  return `The branch ${quote(shortRef(name))} of ${repo.readTarget!().displayUrl} has commits that the monorepo lacks.`;
}

export function refuseAhead(pair: Pair, ahead: Ahead): never {
  const { ref, name, isImported } = ahead;
  const { source, target } = pair;
  const branch = shortRef(name);
  if (isImported && !pair.monorepo.refs.has(besideName(name)))
    refuse(
      `${quote(branch)} was rewritten after it was exported, so nothing was pushed. In the old repository, force-push that branch back to a commit from before the rewritten ones. Then run sync, and export again.`,
    );
  if (isImported)
    refuse(
      `${quote(branch)} lacks commits of the old repository's branch, so nothing was pushed. Merge ${quote(shortRef(besideName(name)))} into it, and export again.`,
    );
  const isInSource = source?.refs.get(name) === target.refs.get(name);
  const step = !ref
    ? "Merge its pull request and run sync, or delete that branch"
    : isInSource
      ? 'Run "merge-repos sync", or --update, and merge its pull request if it opens one'
      : source
        ? 'Push them to the repository that "url" names, and run sync'
        : "Nothing imports them, so make their changes in the monorepo and take them off that branch with a force-push";
  refuse(`${describeAhead(pair, ahead)} Nothing was pushed there. ${step}; then export again.`);
}

export function requireNothingHeld({ repo }: Pair, { held, exported }: Result): void {
  if (!exported)
    refuse("the old repository has none of the commits that the folder was made from. Run sync, and export again.");
  const problems = [...held].flatMap(([path, { step, obstacle }]) =>
    obstacle ? { commit: step.id, path: joinPath(repo.dir, path), words: OBSTACLES[obstacle.kind](obstacle.rule) } : [],
  );
  if (problems.length === 0) return;
  const lines = problems
    .slice(0, MAX_FILES_NAMED)
    .map(
      ({ commit, path, words }) => `\n  Commit ${commit} changes ${quote(path)}, ${words[0]}. To go on, ${words[1]}.`,
    );
  const message = `${formatCount(problems.length, "file")} cannot be exported, so nothing was pushed.${lines.join("")}\nThe next export then sends those commits without the changes that it cannot take back.`;
  throw new MergeReposError("filter", message);
}

export function refuseDifference({ repo }: Pair, { from }: OutgoingRef, path: string): never {
  const message = `importing the export of ${quote(shortRef(from))} would give another ${quote(joinPath(repo.dir, path))} than it has, so nothing was pushed. If that ref is older than the filter rules, merge the default branch into it, or delete it.`;
  throw new MergeReposError("filter", message);
}

/** An export continues the source's own commits, and those have all that the filters took out. */
export async function requireOwnHistory({ source, target, git, repo }: Pair): Promise<void> {
  if (!source || (!filtersFiles(source) && source.config.replaceMessage.length === 0)) return;
  const first = firstImportOf(source.previous.record).id;
  if (
    target.refs.size > 0 &&
    (await unreachableCommits(git, [first, source.tip], target.refs.values())).size < new Set([first, source.tip]).size
  )
    return;
  refuse(
    `${repo.readTarget!().displayUrl} does not have the source's history. An export would send that as it is, with all that the filters leave out. If it may have that, push the source's ${shortRef(source.branch)} there with git, and export again.`,
  );
}

/** `sent` are the commits that go, and `tip` is the last of the default branch. */
export async function warnOfCommits(
  pair: Pair,
  exporter: CommitExporter,
  sent: readonly Written[],
  tip: string | undefined,
): Promise<Warning[]> {
  const { name, dir } = pair.repo;
  const inMonorepo = (paths: Iterable<string>): string[] => [...new Set(paths)].map((path) => joinPath(dir, path));
  const held = [...exporter.results.values()].flatMap(({ held }) =>
    [...held].flatMap(([path, { obstacle }]) => (obstacle ? path : [])),
  );
  const bare = sent.filter(({ hasBareReference }) => hasBareReference).length;
  const baseless = sent.length > 0 ? exporter.baseless.map(({ id }) => shortHash(id)) : [];
  const unqualified =
    'Messages have references such as "Fixes #12", which now lead to the old repository\'s issues and can close them. The monorepo\'s address is not known: give its URL on the forge to "export".';
  return [
    ...(bare > 0 ? [countedWarning("issue-references", unqualified, bare, "commit", name)] : []),
    ...pathWarning(
      "export-partial",
      inMonorepo(sent.length > 0 ? held : []),
      (list) =>
        `Some commits were exported without their changes to these files, which the filters cannot take back. Later commits have settled them: ${list}.`,
      name,
    ),
    ...pathWarning(
      "export-unmerged",
      [...new Set(sent.flatMap(({ unmerged }) => unmerged))],
      (list) =>
        `Both sides of a merge have changed these files of the old repository, which the folder does not show. They stay as the first side has them: ${list}.`,
      name,
    ),
    ...(baseless.length > 0
      ? [
          warning(
            "export-squashed",
            `These commits descend from none that the old repository still has, so their changes went with a later commit: ${formatList(baseless, 20)}.`,
            name,
          ),
        ]
      : []),
    ...pathWarning(
      "export-submodules",
      inMonorepo(tip ? await findUnlistedSubmodules(pair, tip) : []),
      (list) =>
        `${GITMODULES} is not exported, and that of the old repository lacks these submodules or has another URL for them: ${list}. Correct their entries there.`,
      name,
    ),
  ];
}

async function findUnlistedSubmodules({ git, trees, target, monorepo, repo }: Pair, tip: string): Promise<string[]> {
  const urlsIn = async (commit: string): Promise<Map<string, string | undefined>> => {
    const blob = await fileOf(git, commit, GITMODULES);
    const entries = (blob && (await readGitmodules(git, blob))) || [];
    return new Map(entries.map((each) => [settingOf(each, "path") ?? "", settingOf(each, "url")]));
  };
  const [theirs, ours] = [await urlsIn(tip), await urlsIn(monorepo.head)];
  const changes = await trees.diff(await treeOf(git, target.refs.get(target.branch)), await treeOf(git, tip));
  const added = changes.filter(
    ({ before, after }) => after?.mode === MODE.submodule && before?.mode !== MODE.submodule,
  );
  // An import rewrites a relative URL.
  const edited = [...theirs].filter(
    ([path, url]) => !url?.startsWith(".") && (ours.get(joinPath(repo.dir, path)) ?? url) !== url,
  );
  return [...added.map(({ path }) => path).filter((path) => !theirs.has(path)), ...edited.map(([path]) => path)];
}
