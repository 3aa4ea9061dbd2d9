import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { git, tryGit } from "../../plain-git.js";
import { asPerson, checkOut, commit, inMonorepo, writeConfig } from "./world.js";

const sources = (world) => world.repos.filter(({ isBorn }) => !isBorn);
const pushed = (dir, ...refs) => git(dir, ["push", "-q", "origin", ...refs]);

/** A subject that occurs nowhere else, and that the changed files hold too. */
function record(world, side, repos, branch = "main") {
  const subject = `${side}-${String(world.commits.length).padStart(3, "0")}`;
  world.commits.push({ subject, side, branch, repos: repos.map(({ name }) => name) });
  world.log(`${subject} changes ${repos.map(({ name }) => name).join(", ") || "no folder"} on ${branch}`);
  return subject;
}

/** A new file, or a line that nobody else changes. `path` leads from a path in the folder to the file on the disk. */
function change(world, repo, subject, path, files = repo.files) {
  const line = world.commits.length * 4 - 2;
  const edit = (text) => text.replace(`${repo.name} line ${line}\n`, `${repo.name} has ${subject}\n`);
  if (files === repo.files && repo.files.get("lib/text")?.includes(` line ${line}\n`) && world.random.chance(0.4)) {
    files.set("lib/text", edit(files.get("lib/text")));
    return ["lib/text", edit(readFileSync(path("lib/text"), "utf8"))];
  }
  const file = `${world.random.pick(["", "lib/"])}${repo.name}-${subject}`;
  files.set(file, `${repo.name} has ${subject}\n`);
  return [file, files.get(file)];
}

export function commitInSource(world, repo, branch = "main") {
  const subject = record(world, "source", [repo], branch);
  const [file, text] = change(
    world,
    repo,
    subject,
    (path) => join(repo.desk, repo.inSource(path)),
    branch === "main" ? repo.files : repo.onDevelop,
  );
  commit(world, repo.desk, subject, [[repo.inSource(file), text]]);
}

function commitInMonorepo(world, repos = world.repos.filter(() => world.random.chance(0.45)), branch = "main") {
  const subject = record(world, "people", repos, branch);
  const files = repos.map((repo) => {
    const [file, text] = change(
      world,
      repo,
      subject,
      (path) => join(world.people, inMonorepo(repo, path)),
      branch === "main" ? repo.files : repo.onDevelop,
    );
    return [inMonorepo(repo, file), text];
  });
  if (world.layout !== "root" && (files.length === 0 || world.random.chance(0.3))) {
    files.push([`root-${subject}`, `root has ${subject}\n`]);
    if (branch === "main") world.rootFiles.set(...files.at(-1));
    else (world.rootOnDevelop ??= new Map()).set(...files.at(-1));
  }
  if (files.length > 0) commit(world, world.people, subject, files);
  else world.commits.pop();
}

function onTopic(world, dir, onBranch, onMain) {
  git(dir, ["checkout", "-q", "-B", "topic"]);
  onBranch();
  git(dir, ["checkout", "-q", "main"]);
  onMain();
  asPerson(world, dir, ["merge", "-q", "--no-ff", "-m", "Merge topic", "topic"]);
}

export const ACTIONS = {
  sourceCommits: [
    5,
    (world, repo = world.random.pick(sources(world))) => {
      checkOut(repo.desk, "main");
      commitInSource(world, repo);
      pushed(repo.desk, "main");
    },
  ],
  sourceMerges: [
    1,
    (world, repo = world.random.pick(sources(world))) => {
      checkOut(repo.desk, "main");
      onTopic(
        world,
        repo.desk,
        () => commitInSource(world, repo),
        () => commitInSource(world, repo),
      );
      pushed(repo.desk, "main");
    },
  ],
  sourceChangesDroppedFile: [
    2,
    (world, [repo] = world.repos) => {
      if (repo.dropped.size === 0) return;
      checkOut(repo.desk, "main");
      repo.dropped.set("private/key", `key ${world.clock}\n`);
      commit(world, repo.desk, "Change the key", [["private/key", repo.dropped.get("private/key")]]);
      pushed(repo.desk, "main");
    },
  ],
  sourceCommitsOnDevelop: [
    2,
    (world, repo = world.random.pick(sources(world))) => {
      if (!world.hasDevelop) return;
      checkOut(repo.desk, "develop");
      commitInSource(world, repo, "develop");
      pushed(repo.desk, "develop");
    },
  ],
  peopleCommit: [7, (world) => commitInMonorepo(world)],
  peopleMerge: [
    2,
    (world) =>
      onTopic(
        world,
        world.people,
        () => commitInMonorepo(world),
        () => commitInMonorepo(world),
      ),
  ],
  peopleUndo: [
    1,
    (world, repo = world.random.pick(sources(world))) => {
      // A squash of both leaves nothing.
      if (world.exportBy === "squash") return;
      const file = inMonorepo(repo, `undone-${world.clock}`);
      commit(world, world.people, record(world, "people", [repo]), [[file, `${repo.name} has this\n`]]);
      commit(world, world.people, record(world, "people", [repo]), [[file, null]]);
    },
  ],
  peopleCommitOnDevelop: [
    2,
    (world) => {
      if (!world.hasDevelop) return;
      checkOut(world.people, "develop");
      const repos = sources(world).filter(() => world.random.chance(0.6));
      // Such a branch has only the folders of its sources, and keeps them where they were.
      if (!world.hasMoved) commitInMonorepo(world, repos, "develop");
      pushed(world.people, "develop");
      git(world.people, ["checkout", "-q", "main"]);
    },
  ],
  peopleTag: [
    1,
    (world, repo = world.random.pick(world.repos)) => {
      if (repo.files.size === 0 || world.exportBy !== "push") return;
      const tag = { repo, name: `v${world.tags.length}`, isAnnotated: world.random.chance(0.5) };
      asPerson(world, world.people, ["tag", ...(tag.isAnnotated ? ["-m", "Release"] : []), `${repo.name}/${tag.name}`]);
      pushed(world.people, "--tags");
      world.tags.push(tag);
    },
  ],
  someoneSendsByHand: [
    1,
    (world, repo = world.repos[1]) => {
      const subject = record(world, "both", [repo]);
      const [file, text] = [`b-${subject}`, `b has ${subject}\n`];
      repo.files.set(file, text);
      commit(world, world.people, subject, [[inMonorepo(repo, file), text]]);
      const date = git(world.people, ["log", "-1", "--format=%aI"]);
      checkOut(repo.desk, "main");
      commit(world, repo.desk, subject, [[file, text]]);
      asPerson(world, repo.desk, ["commit", "-q", "--amend", "--no-edit", `--date=${date}`]);
      pushed(repo.desk, "main");
    },
  ],
  bothChangeOneLine: [
    1,
    (world, repo = world.random.pick(sources(world))) => {
      if (world.syncBy !== "push") return;
      checkOut(repo.desk, "main");
      commit(world, repo.desk, record(world, "source", [repo]), [
        [repo.inSource("clash"), `${repo.name} theirs ${world.clock}\n`],
      ]);
      pushed(repo.desk, "main");
      commit(world, world.people, record(world, "people", [repo]), [
        [inMonorepo(repo, "clash"), `${repo.name} ours ${world.clock}\n`],
      ]);
      repo.files.set("clash", undefined);
    },
  ],
  peopleMoveFolder: [
    1,
    (world, repo = world.repos[1]) => {
      if (world.hasMoved || world.hasDevelop || world.syncBy !== "push" || world.layout !== "flat") return;
      mkdirSync(join(world.people, "libs"));
      git(world.people, ["mv", repo.dir, "libs/b"]);
      asPerson(world, world.people, ["commit", "-q", "-m", record(world, "people", [])]);
      [repo.dir, world.hasMoved] = ["libs/b", true];
      writeConfig(world);
    },
  ],
};

export function act(world) {
  const name = world.random.weighted(
    Object.fromEntries(Object.entries(ACTIONS).map(([key, [weight]]) => [key, weight])),
  );
  world.log(name);
  world.count(name);
  checkOut(world.people, "main");
  ACTIONS[name][1](world);
  pushed(world.people, "main");
}

/** Merges a branch as the tool's message says, and settles each conflict with a new text. */
export function mergeByHand(world, branch, flags = []) {
  const { people } = world;
  if (asPerson(world, people, ["merge", "-q", "--no-edit", ...flags, `origin/${branch}`], tryGit).ok) return;
  const files = git(people, ["diff", "--name-only", "--diff-filter=U"]).split("\n");
  if (!files.every((file) => file.endsWith("clash") && existsSync(join(people, file))))
    throw new Error(`Unforeseen conflicts in ${files}`);
  commit(
    world,
    people,
    "Merge the source",
    files.map((file) => [file, `resolved ${world.clock}\n`]),
  );
}
