import type { Config } from "../../../core/config/config.js";
import { groupBy } from "../../../lib/collections.js";
import { HEADS, refsUnder } from "../../../lib/git/refs/refs.js";
import { compareBytes } from "../../../lib/text/bytes.js";
import { formatCount, formatList } from "../../../lib/text/display.js";
import { parentFolders } from "../../../lib/text/paths.js";
import { shortRef } from "../../../lib/text/ref-name.js";
import type { Decision } from "../analysis.js";
import type { SourceAnalysis } from "../analyze-source.js";
import { refPattern } from "./settings.js";

/** Names that bots and GitHub give to unrelated branches. */
const AUTOMATIC_NAME = /^(dependabot|renovate|greenkeeper|snyk|pre-commit-ci)[/-]|^(gh-pages|patch-\d+|pr\/\d+)$/;
/** Repos have `1.x` or `release/2.0` in common by chance, unless most have it and so seem to release together. */
const VERSION_NAME = /(^|[/-])v?\d+(\.(\d+|x))+$|^v?\d+$/;

export function decideCommonBranches(analyses: readonly SourceAnalysis[], config: Config): Decision | undefined {
  if (config.setsSharedBranches) return undefined;
  const branches = analyses.flatMap(({ source }) =>
    [...refsUnder(source.refs, HEADS).keys()]
      .filter((ref) => ref !== source.branch)
      .map((ref) => ({ repo: source.name, name: shortRef(ref), newName: source.config.branchName(shortRef(ref)) })),
  );
  const candidates = [...groupBy(branches, ({ name }) => name)].filter(
    ([name, group]) =>
      group.length > Math.max(1, VERSION_NAME.test(name) ? analyses.length / 2 : 0) &&
      name !== config.defaultBranch &&
      !AUTOMATIC_NAME.test(name),
  );
  // A shared branch keeps its name, and a ref cannot also be a folder of refs.
  const taken = new Set([
    config.defaultBranch,
    ...branches.flatMap(({ name, newName }) => (name === newName ? [] : newName)),
  ]);
  const folders = new Set([...taken, ...candidates.map(([name]) => name)].flatMap(parentFolders));
  const common = candidates
    .filter(([name]) => !folders.has(name) && ![name, ...parentFolders(name)].some((each) => taken.has(each)))
    .sort(([a, first], [b, second]) => second.length - first.length || compareBytes(a, b));
  if (common.length === 0) return undefined;
  return {
    code: "common-branches",
    title: `${formatCount(common.length, "branch name is", "branch names are")} in several repos`,
    rows: common.map(([name, group]) => [name, formatList(group.map(({ repo }) => repo))]),
    advice:
      'Each repo\'s branch stays a branch of its own, unless you list its name here. List those that are one piece of work across the repos, and each becomes one branch. To keep them all apart, set "sharedBranches": [].',
    settings: [{ place: "top", key: "sharedBranches", value: common.map(([name]) => refPattern(name)) }],
  };
}
