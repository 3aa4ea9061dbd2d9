import { git, isAncestor, lines, tryGit } from "../plain-git.js";
import { openDesk } from "./desk.js";
import { editLine, newFile, pickFile } from "./files.js";

/** What people do in the monorepo, always on the server. `act` says how to read this. */
export const PEOPLE_ACTIONS = {
  "edit a file": [6, changeFile(editFile)],
  "change a file that the source edits too": [7, changeFile(changeOnBothSides)],
  "delete a file": [3, changeFile(deleteFile)],
  "rename a file": [1, changeFile(renameFile)],
  "add a file": [2, addFile],
  "change a file at the root": [3, changeRootFile],
  "commit to a branch": [5, onBranch(commitToBranch)],
  "merge a branch": [4, onBranch(mergeBranch)],
  "rebase a branch": [2, onBranch(rebaseBranch)],
  "rename a branch": [2, onBranch(renameBranch)],
  "delete a branch": [3, onBranch(deleteBranch)],
  "delete a tag": [1, deleteTag],
  "move a folder": [2, moveFolder],
  "rename the default branch": [1, renameDefaultBranch],
};

const namesOnServer = (world, ...prefixes) =>
  lines(world.server, ["for-each-ref", "--format=%(refname:lstrip=2)", ...prefixes]);

function changeFile(change) {
  return (world, source) => {
    const { dir, conflict } = source;
    const desk = openDesk(world);
    const paths = desk.lines("ls-files", "-z", dir).filter((path) => !conflict?.files.includes(path));
    // A change to a file in an open conflict may count as its resolution, which `resolveConflict` plays.
    const file = pickFile(
      world,
      paths.map((path) => path.slice(dir.length + 1)),
    );
    if (!file) return undefined;
    const what = change(world, desk, `${dir}/${file}`, source);
    return what && `${desk.commit()} ${what}`;
  };
}

function editFile(world, desk, path) {
  desk.write(path, editLine(world, desk.read(path)));
  return `edits ${path}`;
}

function deleteFile(world, desk, path) {
  desk.git("rm", path);
  return `deletes ${path}`;
}

function renameFile(world, desk, path, { dir }) {
  const to = `${dir}/${newFile(world).path}`;
  desk.write(to, desk.read(path));
  desk.git("rm", path);
  return `renames ${path} to ${to}`;
}

/** By chance alone, the two sides would seldom change one file between two updates. */
function changeOnBothSides(world, desk, path, source) {
  const file = path.slice(source.dir.length + 1);
  const { ok, stdout } = tryGit(source.path, ["cat-file", "blob", `HEAD:${file}`]);
  if (!ok) return undefined;
  const subject = source.commit(source.defaultBranch, { [file]: editLine(world, stdout) });
  const change = world.random.pick([editFile, editFile, editFile, deleteFile, renameFile]);
  return `${change(world, desk, path, source)}, while ${subject} edits it in the source`;
}

function addFile(world, { dir }) {
  const desk = openDesk(world);
  const { path, text } = newFile(world);
  desk.write(`${dir}/${path}`, text);
  return `${desk.commit()} adds ${dir}/${path}`;
}

function changeRootFile(world) {
  const desk = openDesk(world);
  const path = world.random.pick(["LICENSE", "ci.yml"]);
  let what = `adds ${path}`;
  if (desk.has(path)) what = world.random.pick([editFile, deleteFile])(world, desk, path);
  else desk.write(path, newFile(world).text);
  return `${desk.commit()} ${what}`;
}

function onBranch(action) {
  return (world, source) => {
    const prefixes = ["", "merge-repos-upstream/", "mine/"].map((prefix) => `refs/heads/${prefix}${source.name}`);
    const branch = world.random.pick(namesOnServer(world, ...prefixes));
    return branch && action(world, source, branch);
  };
}

function commitToBranch(world, source, branch) {
  const desk = openDesk(world, branch);
  const dir = source.dirs.findLast(desk.has);
  const { path, text } = newFile(world);
  desk.write(dir ? `${dir}/${path}` : path, text);
  return `${desk.commit()} on ${branch} adds ${path}`;
}

function mergeBranch(world, source, branch) {
  // Until the config has a moved folder, a merge that brings the old one back leaves open which of them is meant.
  if (source.conflict || source.dir !== source.configuredDir) return undefined;
  if (isAncestor(world.server, `refs/heads/${branch}`, "HEAD")) return undefined;
  const desk = openDesk(world);
  const how = world.random.weighted({ "--no-ff": 3, "--ff": 1, "--squash": 1 });
  const subject = world.unique("person-");
  const shift = world.shape === "subtree" ? [`-Xsubtree=${source.dir}`] : [];
  if (!desk.tryGit("merge", how, ...shift, "-m", subject, `origin/${branch}`).ok) {
    desk.git("reset", "--hard");
    return undefined;
  }
  if (how === "--squash") desk.commit(subject);
  else desk.push();
  const merged = `${subject} merges ${branch} with ${how}`;
  return world.random.chance(0.5) ? merged : `${merged}, and ${deleteBranch(world, source, branch)}`;
}

function rebaseBranch(world, source, branch) {
  const desk = openDesk(world, branch);
  const before = desk.git("rev-parse", "HEAD");
  const shift = world.shape === "subtree" ? [`-Xsubtree=${source.dir}`] : [];
  if (!desk.tryGit("rebase", ...shift, `origin/${world.defaultBranch}`).ok) {
    desk.git("rebase", "--abort");
    return undefined;
  }
  if (desk.git("rev-parse", "HEAD") === before) return undefined;
  desk.push("--force");
  return `${branch} is rebased`;
}

function renameBranch(world, source, branch) {
  const name = `mine/${source.name}/${world.unique("work")}`;
  git(world.server, ["branch", "-m", branch, name]);
  return `${branch} is renamed to ${name}`;
}

function deleteBranch(world, source, branch) {
  git(world.server, ["branch", "-D", branch]);
  if (world.random.chance(0.7)) return `${branch} is deleted`;
  git(world.server, ["gc", "--prune=now"]);
  return `${branch} is deleted and pruned`;
}

function deleteTag(world, source) {
  const tag = world.random.pick(namesOnServer(world, `refs/tags/${source.name}`));
  if (!tag) return undefined;
  git(world.server, ["tag", "-d", tag]);
  world.tagDeleted = true;
  return `the tag ${tag} is deleted`;
}

function moveFolder(world, source) {
  if (source.conflict) return undefined;
  const desk = openDesk(world);
  const from = source.dir;
  source.dir = world.random.chance(0.5) ? `services/${world.unique(source.name)}` : world.unique(`${source.name}-v`);
  source.dirs.push(source.dir);
  desk.git("read-tree", "-u", `--prefix=${source.dir}/`, `HEAD:${from}`);
  desk.git("rm", "-r", from);
  const moved = `${desk.commit()} moves ${from} to ${source.dir}`;
  if (world.random.chance(0.5)) return moved;
  source.configuredDir = source.dir;
  return `${moved}, and "dir" is set`;
}

function renameDefaultBranch(world) {
  const name = world.unique("trunk");
  git(world.server, ["branch", "-m", world.defaultBranch, name]);
  world.defaultBranch = name;
  if (world.random.chance(0.5)) return `the default branch is renamed to ${name}`;
  world.configuredBranch = name;
  return `the default branch is renamed to ${name}, and "defaultBranch" is set`;
}
