import { expect } from "vitest";
import { git, lines, readFiles, resolveAll } from "../plain-git.js";
import { besideName } from "./check-journal.js";
import { deletionOf } from "./people-actions.js";
import { isOpen } from "./pull-request.js";
import { ownKind } from "./server.js";
import { COMMON_FILE, MAIN } from "./source.js";

/** After a clean sync, the server must have all that the sources have. An open pull request stands for the default branch. */
export function checkArrivals(world) {
  const refs = world.refs();
  const head = isOpen(world) ? `refs/heads/${world.branch}` : MAIN;
  const commits = readCommits(world);
  const images = lines(world.server, ["log", "--committer=Ada", "--format=%H", head]).map((id) => commits.get(id));
  const files = readFiles(world.server, head);
  for (const source of world.sources) {
    checkCommits(world, source, images);
    checkFolder(world, source, files);
    for (const ref of source.selected()) checkRef(world, source, ref, refs, commits);
    checkNotes(world, source, commits);
  }
  if (head === MAIN) {
    const lost = [...world.peoplesFiles].filter(([path, text]) => files.get(path) !== entryOf(world, text));
    expect(lost, "people's files that were lost or changed").toEqual([]);
  }
  if (world.config.replaceRefs) checkReplaceRefs(world, images, refs);

  const names = [...refs.keys()];
  expect(names.filter((ref) => ref.endsWith("/private"))).toEqual([]);
  const leftovers = names.filter((ref) => ["pending", "upload"].includes(ownKind(ref)));
  if (!world.limits.deniesDeletes) expect(leftovers, "refs that only a push in progress needs").toEqual([]);
}

function readCommits({ server }) {
  const rows = lines(server, ["log", "--all", "-z", "--format=%H%x01%s%x01%N"]).map((row) => row.split("\x01"));
  return new Map(rows.map(([id, subject, note]) => [id, { id, subject, note }]));
}

const entryOf = (world, content) => `100644 ${world.sources[0].repo.blob(content)}`;

/** A copy that people's rebase made is no image, as they are its committer. */
function checkCommits(world, source, images) {
  const mainline = source.mainline();
  for (const commit of source.ancestors(source.tip)) {
    const ids = images.filter(({ subject }) => subject === commit).map(({ id }) => id);
    const mayBeFolded = world.shape === "linear" && !mainline.includes(commit);
    const leftOut = world.leftOut.get(commit);
    if (ids.length === 0 && (mayBeFolded || leftOut)) continue;
    expect(ids, `the images of ${commit} on the default branch`).toHaveLength(1);
    if (leftOut) expect(ids, `${commit} was imported again after a squash or a rebase`).toEqual([leftOut]);
  }
}

function checkFolder(world, source, files) {
  const isCompared = (path) => !world.peoplesFiles.has(path) && !(source.isContested && path.endsWith(COMMON_FILE));
  const compared = (entries) => Object.fromEntries(entries.filter(([path]) => isCompared(path)));
  const wanted = Object.entries(source.repo.files[source.tip]).map(([path, content]) => [
    `${source.dir}/${path}`,
    entryOf(world, content),
  ]);
  const found = [...files].filter(([path]) => path.startsWith(`${source.dir}/`));
  expect(compared(found), `the files in ${source.dir}`).toEqual(compared(wanted));
}

function checkRef(world, source, ref, refs, commits) {
  const { server } = world;
  const [usual, commit] = [source.nameOf(ref), source.refs.get(ref)];
  if (deletionOf(world, usual) && !refs.has(usual)) return;
  expect([...refs.keys()], "the server's refs").toContain(usual);

  const isShared = usual === ref;
  const isTaken = world.takenBranches.has(usual);
  const name = isTaken && refs.has(besideName(usual)) ? besideName(usual) : usual;
  const folder = world.shape === "subtree" && !isShared ? "" : source.dir;
  const [id, tree] = resolveAll(server, [`${name}^{commit}`, `${name}:${folder}`]);
  if (isShared || (isTaken && name === usual))
    expect(git(server, ["log", "--format=%s", name]).split("\n"), `the history of ${name}`).toContain(commit);
  else expect(commits.get(id).subject, `the commit at ${name}`).toBe(commit);
  expect(tree, `the files of ${source.name} at ${name}`).toBe(source.repo.tree(source.repo.files[commit]));
  expect(refs.get(name) !== id, `${name} is annotated`).toBe(source.annotated.has(ref));
}

function checkNotes(world, source, commits) {
  const [wanted, mainline] = [source.wanted(), source.mainline()];
  for (const [commit, text] of source.notes) {
    const isThere = [...commits.values()].some(({ subject }) => subject === commit);
    // A commit may be gone with the only branch or tag that had it.
    if (!wanted.has(commit) || (!isThere && !source.ancestors(source.tip).has(commit))) continue;
    const holders = [...commits.values()].filter(({ note }) => note.includes(text)).map(({ subject }) => subject);
    const mayBeFolded = world.shape === "linear" && !mainline.includes(commit);
    if (mayBeFolded) expect(holders, `the commits with the note of ${commit}`).not.toEqual([]);
    else expect(holders, `the commits with the note of ${commit}`).toContain(commit);
  }
}

function checkReplaceRefs(world, images, refs) {
  for (const source of world.sources) {
    for (const commit of source.mainline()) {
      const image = images.find(({ subject }) => subject === commit)?.id ?? world.leftOut.get(commit);
      expect(refs.get(`refs/replace/${source.repo.ids[commit]}`), `the replace ref of ${commit}`).toBe(image);
    }
  }
}
