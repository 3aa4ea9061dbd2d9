import { rmSync } from "node:fs";
import { commitFiles, git, lines } from "../../helpers/git.js";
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

/** Someone pushes a commit to a branch of the server. */
export function pushCommit(box, message, files, branch = "main") {
  const people = cloneServer(box);
  git(people, "checkout", branch);
  commitFiles(people, message, files);
  git(people, "push");
}

export const setHook = (box, name, body) => box.script(`server.git/hooks/${name}`, body);
export const removeHook = (box, name) => rmSync(box.path("server.git/hooks", name));
export const verifyServer = (box) => box.verify({ output: cloneServer(box, "proof") });
export const ownRefs = (dir) => lines(dir, "for-each-ref", "--format=%(refname)", "refs/merge-repos");

/** The subjects on a branch that are not merges, sorted, so that a commit which is there twice shows. */
export const imported = (dir, branch = "main") =>
  lines(dir, "log", "--format=%s", branch)
    .filter((subject) => !/^(Merge|Combine) /.test(subject))
    .sort()
    .join(" ");
