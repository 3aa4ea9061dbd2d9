import { hasPathRules, movesToLfs, type RepoConfig, stripsBlobs } from "../../core/config/config.js";
import type { ExportedCommit, ExportedCopy } from "../../core/model/exported.js";
import { dirIn } from "../../core/state/layouts.js";
import { MARKERS } from "../../core/state/markers.js";
import { everHoisted } from "../../core/state/state.js";
import { parseCommit, type RawCommit } from "../../lib/git/format/headers.js";
import { withAncestry } from "../../lib/git/history/contains.js";
import { folderOf } from "../../lib/git/history/revisions.js";
import { diffTrees } from "../../lib/git/objects/diff-trees.js";
import { existingObjects, loadObjects } from "../../lib/git/objects/read-objects.js";
import { GITMODULES } from "../../lib/gitmodules/gitmodules.js";
import { mustGet } from "../../lib/maps.js";
import { quote, shortHash } from "../../lib/text/display.js";
import { isWithin, joinPath } from "../../lib/text/paths.js";
import { shortRef } from "../../lib/text/ref-name.js";
import type { CheckedSource, Checker } from "./checker.js";

interface Claim extends Pick<ExportedCommit, "id" | "from" | "dir"> {
  readonly commit: Readonly<RawCommit>;
}

/**
 * An exported commit must have the people, dates and message of the monorepo's, and follow the exports of its ancestors.
 * The files of those that a source has are compared along with its images.
 */
export async function checkExports(
  checker: Checker,
  sources: readonly CheckedSource[],
  copies: readonly ExportedCopy[],
  lost: ReadonlySet<string>,
): Promise<void> {
  const { stored, layouts } = checker;
  for (const { source, raw } of sources) {
    const claims = stored.exported.flatMap(({ source: name, commit: id, entry: { to } }): Claim | [] => {
      const commit = name === source.name && !lost.has(to) && raw.commits.get(id);
      return commit ? { id, commit, from: to, dir: dirIn(layouts.of(to), name) } : [];
    });
    await checkMetadata(checker, source.config, claims);
  }
  for (const copy of copies) await checkCopy(checker, copy);
}

/** A repository that is no source must have nothing but the source's commits and exported ones. */
async function checkCopy(checker: Checker, { repo, found }: ExportedCopy): Promise<void> {
  const { stored, config } = checker;
  const { name } = repo;
  if (!found) return void checker.notCompared.add(`${name}: the repository of "exportTo", as it cannot be read`);
  const { git, tip, branch, commits } = found;
  if (tip && !commits.some(({ id }) => id === tip) && !stored.maps.bySource.get(name)?.has(tip))
    checker.fault({
      repo: name,
      commit: tip,
      message: `the repository of "exportTo" has ${shortHash(tip)} on ${quote(shortRef(branch))}, which is no export of a commit of the monorepo`,
    });
  const objects = await loadObjects(
    git,
    commits.map(({ id }) => id),
  );
  const claims = commits.map((each) => ({ ...each, commit: parseCommit(mustGet(objects, each.id)) }));
  await checkMetadata(checker, repo, claims);

  const hasRules =
    hasPathRules(repo.paths) ||
    movesToLfs(repo) ||
    repo.submodules !== "keep" ||
    stripsBlobs(repo) ||
    repo.replaceText.length > 0 ||
    repo.followRenames ||
    repo.hooksFile;
  const whole = hasRules ? [] : claims.filter(({ isPartial }) => !isPartial);
  if (whole.length < claims.length)
    checker.notCompared.add(
      `${name}: the files of exported commits that filters bear on, in the repository of "exportTo"`,
    );
  const pairs: [string, string][] = [];
  for (const { from, dir, commit } of whole) pairs.push([await folderOf(git, from, dir), commit.tree]);
  const others = [
    ...config.exports.map(({ dir }) => dir),
    ...stored.state.sources.flatMap((other) =>
      other.name === name ? [] : [other.dir, ...other.moves.map(({ from }) => from)],
    ),
    MARKERS,
    GITMODULES,
    ...everHoisted(stored.state),
  ];
  for (const [index, differences] of (await diffTrees(git, pairs)).entries()) {
    const { id, from, dir } = whole[index]!;
    const inner = others.filter((other) => other !== dir && other !== repo.dir && isWithin(other, dir));
    const path = differences
      .map((each) => joinPath(dir, each.path))
      .find((each) => !inner.some((other) => isWithin(each, other)));
    if (path)
      checker.fault({
        repo: name,
        commit: id,
        path,
        message: `commit ${id}, exported from ${from}, differs from it in ${quote(path)}`,
      });
  }
}

async function checkMetadata(checker: Checker, repo: RepoConfig, claims: readonly Claim[]): Promise<void> {
  const { output, config } = checker;
  const present = await existingObjects(
    output,
    claims.map(({ from }) => from),
  );
  const objects = await loadObjects(output, present);
  const origins = new Map(claims.map(({ id, from }) => [id, from]));
  const problems = await withAncestry(output, (contains) =>
    claims.map(({ commit, from, dir }) => {
      if (!present.has(from)) return "which is missing";
      const original = parseCommit(mustGet(objects, from));
      const date = original.committer?.slice(original.committer.lastIndexOf(">") + 1);
      const isByTool = [commit.author, commit.committer].every((line) => line === config.committer + date);
      if (isByTool && commit.message === `Merge ${repo.name}\n`) return undefined;
      if (commit.author !== original.author || commit.committer !== original.committer)
        return "has different people or dates";
      if (!isSameMessage(original.message, commit.message, repo.withDir(dir).messagePrefix))
        return "has a different message";
      const earlier = commit.parents.flatMap((parent) => origins.get(parent) ?? []);
      return earlier.every((each) => each !== from && contains(from, each)) ? undefined : "has the wrong parents";
    }),
  );
  for (const [index, problem] of problems.entries()) {
    const { id, from } = claims[index]!;
    if (problem)
      checker.fault({ repo: repo.name, commit: id, message: `commit ${id}, exported from ${from}, ${problem}` });
  }
}

/** Apart from what an import adds, and from where the references to issues lead. */
function isSameMessage(inMonorepo: string, exported: string, prefix: string): boolean {
  const reduce = (message: string): string =>
    message
      .replace(/^Source-Commit: .*@[0-9a-f]{40,64}$/gm, "")
      .split(/(\s+)/)
      .map((word) => word.replace(/^.*?(?:#|\/issues\/|\bGH-)(\d+).*$/i, "#$1"))
      .join("")
      .replace(/\n+/g, "\n")
      .trimEnd();
  return reduce(inMonorepo.startsWith(prefix) ? inMonorepo.slice(prefix.length) : inMonorepo) === reduce(exported);
}
