import { rmSync } from "node:fs";
import { commitFiles, git, lines, paths } from "../../helpers/git.js";
import { Sandbox } from "../../helpers/sandbox.js";
import { TEXT } from "../update/first-run.js";

/** Syncs the sources `a` with the commit A and `b` with the commit x to the empty `server.git`. */
export function firstSync(box, config = {}) {
  box.repo("a").commit("A", { f: TEXT }, { hour: 1 });
  box.repo("b", "x@2");
  box.config({ repos: ["a", "b"], ...config });
  return box.sync(box.server());
}

/** A copy of what `firstSync` leaves. */
export const served = Sandbox.template(firstSync);

export const serverOf = (box) => box.path("server.git");

/** A fresh clone of the server. */
export function cloneServer(box, name = "people") {
  rmSync(box.path(name), { recursive: true, force: true });
  return box.clone(serverOf(box), name);
}

/** Someone pushes a commit to a branch of the server. A path with null is deleted. */
export function pushCommit(box, message, files, branch = "main") {
  const people = cloneServer(box);
  git(people, "checkout", branch);
  for (const [path, text] of Object.entries(files)) if (text === null) git(people, "rm", "-r", path);
  commitFiles(people, message, Object.fromEntries(Object.entries(files).filter(([, text]) => text !== null)));
  git(people, "push");
}

export const setHook = (box, name, body) => box.script(`server.git/hooks/${name}`, body);
export const removeHook = (box, name) => rmSync(box.path("server.git/hooks", name));
export const verifyServer = (box) => box.verify({ output: cloneServer(box, "proof") });
export const ownRefs = (dir) => lines(dir, "for-each-ref", "--format=%(refname)", "refs/merge-repos");

export const propose = (box, options?) => box.sync(serverOf(box), { branch: "sync", ...options });

/** Presses one of a forge's buttons for a branch. */
export function land(box, how, { deletes = true, branch = "sync" } = {}) {
  const forge = cloneServer(box);
  if (how === "merge") git(forge, "merge", "--no-ff", "--no-edit", `origin/${branch}`);
  if (how === "rebase") git(forge, "rebase", "--force-rebase", "main", `origin/${branch}`);
  if (how === "squash") git(forge, "merge", "--squash", `origin/${branch}`);
  if (how === "squash") git(forge, "commit", "--allow-empty", "-m", "Squash");
  git(forge, "push", "origin", "HEAD:main", ...(deletes ? [`:${branch}`] : []));
}

const isMarker = (subject) => subject === "Record the imported commits";

/** The subjects on the first-parent line of the pull request's branch, with `*` for a commit that writes markers. */
export const proposed = (box) =>
  lines(serverOf(box), "log", "--reverse", "--first-parent", "--format=%s", "sync")
    .map((subject) => (isMarker(subject) ? "*" : subject))
    .join(" ");

/** The files of a branch of the server, without the markers. */
export const filesOn = (box, branch = "main") =>
  paths(serverOf(box), branch).filter((path) => !path.startsWith(".merge-repos/"));

/** The subjects on a branch that are not generated, sorted, so that a commit which is there twice shows. */
export const imported = (dir, branch = "main") =>
  lines(dir, "log", "--format=%s", branch)
    .filter((subject) => !/^(Merge|Combine|Bridge) /.test(subject) && !isMarker(subject))
    .sort()
    .join(" ");
