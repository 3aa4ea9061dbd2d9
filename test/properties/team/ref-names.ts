export const BESIDE = "merge-repos-upstream/";

export const shortName = (ref) => ref.replace(/^refs\/\w+\//, "");

/** `refs/heads/fix` of `api` is `refs/heads/api/fix`. */
export const usualName = (source, ref) => ref.replace(/^refs\/\w+\//, `$&${source.name}/`);

/** The refs of the monorepo that may stand for a source's ref: the usual name, or one beside it. */
export function placesOf(source, ref, id, monorepo) {
  const usual = usualName(source, ref);
  const beside = usual.replace(/^refs\/\w+\//, `$&${BESIDE}`);
  const suffix = ref.startsWith("refs/tags/") ? new RegExp(`^-${id.slice(0, 12)}$`) : /^(-\d+)?$/;
  return [...monorepo.refs.keys()].filter(
    (name) => name === usual || (name.startsWith(beside) && suffix.test(name.slice(beside.length))),
  );
}

/** Those of them that are at the image of what the source's ref is at. */
export function arrivalsOf(upstream, ref, monorepo) {
  const { id, commit, annotation } = upstream.refs.get(ref);
  return placesOf(upstream.source, ref, id, monorepo).filter((name) => {
    const there = monorepo.refs.get(name);
    const fingerprint = monorepo.commits.get(there.commit)?.fingerprint;
    return there.annotation === annotation && fingerprint === upstream.commits.get(commit)?.fingerprint;
  });
}

/** Git cannot hold both `foo` and `foo/bar`. */
export const clash = (a, b) => a.startsWith(`${b}/`) || b.startsWith(`${a}/`);
