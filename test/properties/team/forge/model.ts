// What the files should be, worked out without git. Files are plain objects from a path to its one line, so that two
// changes of a file always conflict, and no file looks like a renamed one.

export const CONFLICT = "conflict";

export const pathsOf = (...versions) => [...new Set(versions.flatMap(Object.keys))].sort();
export const differences = (one, other) => pathsOf(one, other).filter((path) => one[path] !== other[path]);
export const conflictsOf = (files) => Object.keys(files).filter((path) => files[path].startsWith(CONFLICT));

/** `changes` has undefined for a file that goes. */
export const withChanges = (files, changes) =>
  Object.fromEntries(Object.entries({ ...files, ...changes }).filter(([, text]) => text !== undefined));

export function mergeFiles(base, ours, theirs) {
  const merge = (path) => {
    if (base[path] === theirs[path] || ours[path] === theirs[path]) return ours[path];
    return base[path] === ours[path] ? theirs[path] : `${CONFLICT} ${ours[path]} ${theirs[path]}`;
  };
  return withChanges({}, Object.fromEntries(pathsOf(base, ours, theirs).map((path) => [path, merge(path)])));
}

/** A commit of a source is `{ name, parents, files }`, with its files by their paths in the monorepo. */
export function ancestors(commits) {
  const found = new Set(commits);
  for (const { parents } of found) for (const parent of parents) found.add(parent);
  return found;
}

export function mergeBases(ours, theirs) {
  const known = ancestors(ours);
  const common = [...ancestors(theirs)].filter((commit) => known.has(commit));
  const older = ancestors(common.flatMap(({ parents }) => parents));
  return common.filter((commit) => !older.has(commit));
}

/** The files that two sets of commits have in common. Several merge bases are merged first, as git does. */
export function baseFiles(ours, theirs) {
  const bases = mergeBases(ours, theirs);
  return bases.reduce(
    (files, base, index) =>
      index === 0 ? base.files : mergeFiles(baseFiles(bases.slice(0, index), [base]), files, base.files),
    {},
  );
}

/** A branch of the monorepo is `{ files, merged }`: `merged` are the sources' commits whose changes it has, in whatever way. */
export function mergeInto({ files, merged }, commit) {
  return { files: mergeFiles(baseFiles(merged, [commit]), files, commit.files), merged: [...merged, commit] };
}
