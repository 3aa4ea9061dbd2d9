import { rmSync } from "node:fs";
import { git, lines, tryGit } from "../../plain-git.js";
import { differences } from "./model.js";

/** The files of a commit as the model has them, without the markers. */
function readModelFiles(dir, commit) {
  const rows = tryGit(dir, ["grep", "", commit, "--", ":!.merge-repos"]).stdout.split("\n").filter(Boolean);
  return Object.fromEntries(rows.map((row) => row.split(":").slice(1)));
}

/** A person's clone of the monorepo, up to date and with the tip of `branch` checked out. */
export function openDesk(game, branch) {
  const path = game.box.path("desk");
  const desk = {
    git: (...args) => git(path, args, game.dated()),
    tryGit: (...args) => tryGit(path, args, game.dated()),
    files: (commit = "HEAD") => readModelFiles(path, commit),
    conflicts: () => [...new Set(lines(path, ["diff", "--name-only", "--diff-filter=U"]))],
    /** Gives the paths the texts that `files` has for them. */
    stage(files, paths) {
      for (const file of paths)
        if (files[file]) game.box.write({ [`desk/${file}`]: `${files[file]}\n` });
        else rmSync(`${path}/${file}`, { force: true });
      desk.git("add", "--all");
    },
    commit: () => desk.git("commit", "--allow-empty", "-m", game.unique("person-")),
    change(before, after) {
      desk.stage(after, differences(before, after));
      desk.commit();
    },
    /** Leaves one commit with HEAD's files on top of the branch. */
    squash() {
      desk.git("reset", "--soft", `origin/${branch}`);
      desk.commit();
    },
    push: (...others) => desk.git("push", "origin", `HEAD:refs/heads/${branch}`, ...others),
  };
  desk.git("fetch", "--prune", "--no-tags", "origin");
  desk.git("checkout", "--force", "--detach", `origin/${branch}`);
  return desk;
}
