import { git, readFiles, tryGit } from "../plain-git.js";
import { ancestry, fingerprints, headOf } from "./snapshot.js";

/**
 * What a source's folder may hold after an update, as a list of `{ files }` or `{ conflicts }`. It is what git gives
 * when the folder is a branch of the source's own repository, where no other folder and no user's setting can interfere.
 */
export function forecastFolder(world, upstream, monorepo) {
  const { source, tip } = upstream;
  if (!source.syncedTip) return [{ files: filteredFiles(world, tip) }];
  const head = headOf(world, monorepo);
  const folder = `${head}:${source.dir}`;
  // A resolution that leaves no sure sign may go unnoticed. The source's changes are then merged once more.
  const unnoticed =
    source.resolution?.isPromised === false
      ? [merge(world, folder, [source.resolution.earlierTip], tip)].filter(({ files }) => files)
      : [];
  if (tip === source.syncedTip) return [{ files: readFiles(world.judge, folder) }, ...unnoticed];

  // People may have merged a branch that the source has now merged too.
  const synced = ancestry(upstream, source.syncedTip);
  const onDefaultBranch = fingerprints(ancestry(monorepo, head));
  const mergedByPeople = [...ancestry(upstream, tip)]
    .filter((commit) => !synced.has(commit) && onDefaultBranch.has(commit.fingerprint))
    .map(({ id }) => id);
  const histories = [[source.syncedTip, ...mergedByPeople]];
  // `linear` copies or folds such commits, so git no longer sees them as common to both sides.
  if (world.shape === "linear" && mergedByPeople.length > 0) histories.push([source.syncedTip]);
  return [...histories.map((parents) => merge(world, folder, parents, tip)), ...unnoticed];
}

/** The files of a source's commit or tree, with the secrets removed. */
export function filteredFiles(world, tree) {
  const redact = (entry) => entry.replace(/\w+$/, (id) => world.redacted.get(id) ?? id);
  return new Map([...readFiles(world.judge, tree)].map(([path, entry]) => [path, redact(entry)]));
}

function merge(world, folder, parents, tip) {
  const flags = parents.flatMap((id) => ["-p", id]);
  const ours = git(world.judge, ["commit-tree", ...flags, "-m", "The monorepo's folder", folder]);
  const args = ["merge-tree", "--write-tree", "--name-only", "--no-messages", ours, tip];
  const { status, stdout, stderr } = tryGit(world.judge, args);
  if (status > 1) throw new Error(stderr);
  const [tree, ...conflicts] = stdout.split("\n");
  return status === 0 ? { files: filteredFiles(world, tree) } : { conflicts };
}
