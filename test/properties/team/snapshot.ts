import { lines } from "../plain-git.js";

/**
 * The refs and commits of a repository at one moment. An image is known by its fingerprint, which is the people, dates
 * and subject that it shares with the source's commit, so that nothing here relies on the tool's maps.
 */
export function takeSnapshot(dir) {
  const refFormat = "%(refname) %(objectname) %(*objectname) %(contents:subject)";
  const refs = new Map();
  for (const row of lines(dir, ["for-each-ref", `--format=${refFormat}`])) {
    const [name, id, peeled, ...subject] = row.split(" ");
    refs.set(name, { id, commit: peeled || id, annotation: peeled && `Annotated: ${maskHashes(subject.join(" "))}` });
  }
  const commitFormat = "%H%n%T%n%P%n%ce%n%ae %at %ce %ct%n%s";
  const commits = new Map();
  const rows = refs.size > 0 ? lines(dir, ["log", "-z", "--branches", "--tags", `--format=${commitFormat}`]) : [];
  for (const row of rows) {
    const [id, tree, parents, committer, people, subject] = row.split("\n");
    commits.set(id, {
      id,
      tree,
      committer,
      parents: parents.split(" ").filter(Boolean),
      fingerprint: `${maskHashes(subject)} (${people})`,
    });
  }
  return { refs, commits };
}

/** Reads a source as it is now, and remembers its commits, which stay in the monorepo even if the source drops them. */
export function snapshotSource(world, source) {
  const snapshot = takeSnapshot(source.path);
  for (const commit of snapshot.commits.values()) {
    const known = world.originals.get(commit.fingerprint) ?? [];
    if (!known.some((other) => other.id === commit.id && other.source === source)) known.push({ ...commit, source });
    world.originals.set(commit.fingerprint, known);
  }
  const defaultRef = `refs/heads/${source.defaultBranch}`;
  /** The branches and tags that are new or have moved since they last reached the monorepo. */
  const pendingRefs = [...snapshot.refs].filter(
    ([name, { id }]) => /^refs\/(heads|tags)\//.test(name) && name !== defaultRef && source.delivered.get(name) !== id,
  );
  return { ...snapshot, source, tip: snapshot.refs.get(defaultRef).id, pendingRefs: new Map(pendingRefs) };
}

/** The commits that `tips` reach, themselves included. */
export function ancestry({ commits }, ...tips) {
  const found = new Set(tips.map((id) => commits.get(id)).filter(Boolean));
  for (const commit of found) for (const parent of commit.parents) found.add(commits.get(parent));
  return found;
}

export const headOf = (world, snapshot) => snapshot.refs.get(`refs/heads/${world.defaultBranch}`)?.id;

export const fingerprints = (commits) => new Set([...commits].map(({ fingerprint }) => fingerprint));

/** Cited hashes are rewritten, so they are no part of a fingerprint. */
const maskHashes = (text) => text.replace(/[0-9a-f]{7,}/g, "#");
