import { git, resolveAll } from "../plain-git.js";
import { openDesk } from "../team/desk.js";
import { COMMON_FILE, MAIN } from "./source.js";

/** Each action is `[weight, function]`, as `act` describes. */
export const PEOPLE_ACTIONS = {
  "commit outside the folders": [3, (world) => commitOn(world, "main", world.unique("docs/page-"))],
  "commit inside a folder": [
    3,
    (world, source) => hasFolder(world, source) && commitOn(world, "main", world.unique(`${source.dir}/added-`)),
  ],
  "change the common file": [
    2,
    (world, source) => {
      if (!hasFolder(world, source)) return;
      const desk = openDesk(world);
      desk.write(`${source.dir}/${COMMON_FILE}`, world.unique("people "));
      source.isContested = true;
      return `${desk.commit()} changes ${source.dir}/${COMMON_FILE}`;
    },
  ],
  "make a branch or tag": [
    2,
    (world) => {
      const ref = world.unique(`refs/${world.random.pick(["heads", "tags"])}/people/own`);
      const id = git(world.server, ["commit-tree", "-p", MAIN, "-m", ref, `${MAIN}^{tree}`], world.dated());
      git(world.server, ["push", ".", `${id}:${ref}`]);
      return `${ref} is made`;
    },
  ],
  "delete their own branch or tag": [
    2,
    (world, _, refs) => {
      const ref = world.random.pick([...refs.keys()].filter((name) => name.includes("/people/")));
      return ref && remove(world, ref);
    },
  ],
  "commit to a source's branch": [
    1,
    (world, source, refs) => {
      const ref = pickImported(world, source, refs, "refs/heads/");
      if (!ref) return;
      const name = source.nameOf(ref);
      const id = git(world.server, ["commit-tree", "-p", name, "-m", "Ours", `${name}^{tree}`], world.dated());
      git(world.server, ["push", ".", `${id}:${name}`]);
      world.takenBranches.add(name);
      return `a commit on ${name}`;
    },
  ],
  "delete a source's branch or tag": [
    3,
    (world, source, refs) => {
      const ref = pickImported(world, source, refs, world.random.weighted({ "refs/heads/": 3, "refs/tags/": 1 }));
      if (!ref) return;
      const [name, commit] = [source.nameOf(ref), source.refs.get(ref)];
      const isCurrent = git(world.server, ["log", "-1", "--format=%s", name]) === commit;
      // A ref that a cut push has brought may come back. One that is deleted during a job may miss that job's move.
      const isSure = isCurrent && world.settled.get(name) === refs.get(name);
      if (isCurrent || world.fault) world.deleted.set(name, { source, ref, commit, isSure });
      return remove(world, name);
    },
  ],
};

/** Adds a file on the default branch or on the pull request's. */
export function commitOn(world, branch, path) {
  const desk = openDesk(world, branch);
  const text = world.unique("Written by people ");
  desk.write(path, text);
  world.peoplesFiles.set(path, text);
  return `${desk.commit()} adds ${path} on ${branch}`;
}

export function remove(world, ref) {
  git(world.server, ["push", ".", `:${ref}`]);
  return `${ref} is deleted`;
}

/** What the test knows of people's deletion of a source's ref, unless the source has moved that ref since. */
export function deletionOf(world, name) {
  const deletion = world.deleted.get(name);
  return deletion && deletion.source.refs.get(deletion.ref) === deletion.commit ? deletion : undefined;
}

const hasFolder = (world, source) => resolveAll(world.server, [`${MAIN}:${source.dir}`])[0] !== undefined;

/** One of the source's refs that the server has, and that is neither shared nor taken by people. */
function pickImported(world, source, refs, prefix) {
  const isFree = (ref, name) => name !== ref && refs.has(name) && !world.takenBranches.has(name);
  return world.random.pick(source.selected(prefix).filter((ref) => isFree(ref, source.nameOf(ref))));
}
