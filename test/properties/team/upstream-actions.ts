import { git, isAncestor, lines, readFiles } from "../plain-git.js";
import { editLine, newFile, pickFile } from "./files.js";

/** What happens in a source. `act` says how to read this. */
export const UPSTREAM_ACTIONS = {
  "edit a file": [16, changeFile((world, path, text) => [`edits ${path}`, { [path]: editLine(world, text) }])],
  "delete a file": [2, changeFile((world, path) => [`deletes ${path}`, { [path]: null }])],
  "rename a file": [2, changeFile(renameFile)],
  "add a file": [3, (world, source) => addFile(world, source, pickBranch(world, source))],
  "start a branch": [6, startBranch],
  "commit to a side branch": [6, onSideBranch(addFile)],
  "merge a branch": [4, onSideBranch((world, source, branch) => merge(source, source.defaultBranch, branch))],
  "merge the default branch back": [2, onSideBranch((world, source, to) => merge(source, to, source.defaultBranch))],
  "fast-forward to a branch": [3, onSideBranch(fastForward)],
  "force-push a branch": [3, onSideBranch(forcePush)],
  "delete a branch": [2, onSideBranch(deleteBranch)],
  "foo becomes foo/bar, or back": [2, onSideBranch(nestBranch)],
  tag: [3, (world, source) => setTag(world, source, world.unique("v"))],
  "move a tag": [2, (world, source) => setTag(world, source, world.random.pick(source.names("tags")))],
  "write a note": [2, writeNote],
  "switch the default branch": [1, switchDefaultBranch],
  "commit a secret and add a rule": [2, commitSecret],
  "add a rule too late": [1, addLateRule],
};

/** Few, so that a name comes back after its branch was deleted. */
const BRANCH_NAMES = ["foo", "fix", "topic"];

const pickBranch = ({ random }, source) =>
  random.chance(0.7) ? source.defaultBranch : random.pick(source.names("heads"));

const pickCommit = ({ random }, source, branch) =>
  random.pick(lines(source.path, ["rev-list", "-3", `refs/heads/${branch}`]));

function onSideBranch(action) {
  return (world, source) => {
    const branch = world.random.pick(source.sideBranches());
    return branch && action(world, source, branch);
  };
}

function changeFile(change) {
  return (world, source) => {
    const branch = pickBranch(world, source);
    const tip = source.tip(branch);
    const path = pickFile(world, readFiles(source.path, tip).keys());
    if (!path) return undefined;
    const [what, changes] = change(world, path, `${source.git("cat-file", "blob", `${tip}:${path}`)}\n`);
    return `${source.commit(branch, changes, tip)} on ${branch} ${what}`;
  };
}

function renameFile(world, from, text) {
  const { path } = newFile(world);
  return [`renames ${from} to ${path}`, { [from]: null, [path]: text }];
}

function addFile(world, source, branch, parent?) {
  const { path, text } = newFile(world);
  return `${source.commit(branch, { [path]: text }, parent)} on ${branch} adds ${path}`;
}

function startBranch(world, source) {
  const name = world.random.pick(BRANCH_NAMES);
  if (source.names("heads").some((other) => other.split("/")[0] === name)) return undefined;
  const start = world.random.chance(0.6) ? source.tip() : pickCommit(world, source, pickBranch(world, source));
  return `new branch from ${describe(source, start)}: ${addFile(world, source, name, start)}`;
}

function merge(source, into, from) {
  if (isAncestor(source.path, source.tip(from), source.tip(into))) return undefined;
  return `${source.merge(into, from)} merges ${from} into ${into}`;
}

function fastForward(world, source, branch) {
  if (isAncestor(source.path, source.tip(branch), source.tip())) return undefined;
  const before = merge(source, branch, source.defaultBranch);
  source.git("update-ref", `refs/heads/${source.defaultBranch}`, source.tip(branch));
  return `${before ? `${before}, and ` : ""}${source.defaultBranch} is fast-forwarded to ${branch}`;
}

function forcePush(world, source, branch) {
  const start = pickCommit(world, source, world.random.pick([branch, source.defaultBranch]));
  if (start === source.tip(branch)) return undefined;
  source.git("update-ref", `refs/heads/${branch}`, start);
  const reset = `${branch} is reset to ${describe(source, start)}`;
  return world.random.chance(0.3) ? reset : `${reset}, and ${addFile(world, source, branch)}`;
}

function deleteBranch(world, source, branch) {
  source.git("branch", "-D", branch);
  return `${branch} is deleted`;
}

function nestBranch(world, source, branch) {
  const name = branch.endsWith("/bar") ? branch.slice(0, -"/bar".length) : `${branch}/bar`;
  source.git("branch", "-m", branch, name);
  return `${branch} is renamed to ${name}`;
}

function setTag(world, source, name) {
  if (!name) return undefined;
  const target = pickCommit(world, source, pickBranch(world, source));
  const annotated = world.random.chance(0.5);
  source.git("tag", "--force", ...(annotated ? ["-m", world.unique("Release ")] : []), name, target);
  return `${annotated ? "annotated " : ""}tag ${name} is put on ${describe(source, target)}`;
}

function writeNote(world, source) {
  const target = pickCommit(world, source, pickBranch(world, source));
  source.git("notes", "add", "--force", "-m", `${world.unique("Note ")}.`, target);
  return `${describe(source, target)} gets a note`;
}

function switchDefaultBranch(world, source) {
  const ahead = source.sideBranches().filter((branch) => isAncestor(source.path, source.tip(), source.tip(branch)));
  const name = world.random.pick([...ahead, world.unique("next")]);
  if (!ahead.includes(name)) source.git("branch", name, source.tip());
  source.git("symbolic-ref", "HEAD", `refs/heads/${name}`);
  source.defaultBranch = name;
  return `${name} becomes the default branch${world.random.chance(0.7) ? `, and ${addFile(world, source, name)}` : ""}`;
}

function commitSecret(world, source) {
  if (world.shape === "subtree") return undefined;
  const name = world.unique("secret");
  const secret = `hunter2-${name}!`;
  const [raw, redacted] = [secret, "***REMOVED***"].map((value) => `${name} = ${value}\n`);
  const branch = pickBranch(world, source);
  const subject = source.commit(branch, { [`${name}.env`]: raw });
  source.rules.push(secret);

  const [from, to] = [raw, redacted].map((input) => git(world.judge, ["hash-object", "-w", "--stdin"], { input }));
  world.redacted.set(from, to);
  // The judge then merges the source's commits as if they had been filtered.
  git(world.judge, ["replace", from, to]);
  return `${subject} on ${branch} adds ${name}.env, and the config gets a rule for it`;
}

function addLateRule(world, source) {
  if (world.shape === "subtree" || !source.imported || source.lateRule) return undefined;
  source.lateRule = "Copyright Acme";
  return "the config gets a rule for text that is imported";
}

const describe = (source, commit) => git(source.path, ["log", "-1", "--format=%s", commit]);
