import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { git, lines, tryGit } from "../plain-git.js";

/** A person's clone of the monorepo, up to date and with the tip of `branch` checked out. */
export function openDesk(world, branch = world.defaultBranch) {
  const path = world.box.path("desk");
  if (!existsSync(path)) {
    git(world.box.dir, ["init", "--template=", path]);
    git(path, ["remote", "add", "origin", world.server]);
    world.box.write({ "desk/.git/info/attributes": "*.bat -text\n" });
  }
  const desk = {
    git: (...args) => git(path, args, world.dated()),
    tryGit: (...args) => tryGit(path, args, world.dated()),
    lines: (...args) => lines(path, args),
    has: (file) => existsSync(join(path, file)),
    read: (file) => readFileSync(join(path, file), "utf8"),
    write: (file, text) => world.box.write({ [`desk/${file}`]: text }),
    /** Commits every change and pushes it. Returns the subject. */
    commit(subject = world.unique("person-")) {
      desk.git("add", "--all", "--force");
      desk.git("commit", "--allow-empty", "-m", subject);
      desk.push();
      return subject;
    },
    push: (...flags) => desk.git("push", ...flags, "origin", `HEAD:refs/heads/${branch}`),
  };
  desk.git("fetch", "--prune", "--no-tags", "origin");
  desk.git("checkout", "--force", "--detach", `origin/${branch}`);
  return desk;
}
