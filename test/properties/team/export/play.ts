import { expect } from "vitest";
import { git, lines, readFiles, readRefs } from "../../plain-git.js";
import { act } from "./actions.js";
import { exportAll, sync } from "./jobs.js";
import { createWorld, inMonorepo, SECRET } from "./world.js";

/** Both sides commit, while `sync` and `export` run in any order. After each round they must settle. */
export async function playBothWays(run, rounds) {
  const world = createWorld(run);
  const { random } = world;
  await sync(world);
  for (let round = 1; round <= rounds; round++) {
    for (let left = 3 + random.below(8); left > 0; left--) {
      const turn = random.weighted({ act: 12, sync: 2, export: 2, kill: 1, race: 1 });
      if (turn === "act") act(world);
      else if (turn === "sync") await sync(world);
      else await exportAll(world, turn === "export" ? undefined : turn);
    }
    await settle(world);
    checkFiles(world);
    checkCommits(world);
    checkNothingLeaks(world);
  }
  await world.box.verify({ output: world.box.clone(world.server, "proof") });
}

async function settle(world) {
  for (let night = 1; ; night++) {
    const hasImported = await sync(world);
    const { report, hasChanged } = await exportAll(world);
    const stopped = report.repos.filter(({ name, error }) => error && (name !== "n" || world.repos[2].files.size > 0));
    expect(stopped).toEqual([]);
    if (!hasImported && !hasChanged) return;
    expect(night, "nights until both do nothing").toBeLessThan(4);
  }
}

const textsOf = (dir, rev) =>
  new Map([...readFiles(dir, rev).keys()].map((path) => [path, `${git(dir, ["cat-file", "-p", `${rev}:${path}`])}\n`]));

function checkFiles(world) {
  const { server, repos, rootFiles, hasDevelop, tags } = world;
  const monorepo = textsOf(server, "main");
  const expected = new Map(rootFiles);
  for (const repo of repos.filter(({ files }) => files.size > 0)) {
    const files = [...repo.files].map(([path, text]) => [path, text ?? monorepo.get(inMonorepo(repo, path))]);
    for (const [path, text] of files) expected.set(inMonorepo(repo, path), text);
    if (repo.dropped.has("settings")) expected.set(inMonorepo(repo, "settings"), "password ***REMOVED***\n");
    expect(textsOf(repo.server, "main"), repo.name).toEqual(
      new Map([...files.map(([path, text]) => [repo.inSource(path), text]), ...repo.dropped]),
    );
    for (const [path, text] of hasDevelop ? repo.onDevelop : []) {
      expect(`${git(repo.server, ["show", `develop:${repo.inSource(path)}`])}\n`).toBe(text);
      expect(`${git(server, ["show", `develop:${inMonorepo(repo, path)}`])}\n`).toBe(text);
    }
  }
  for (const [path, text] of world.rootOnDevelop ?? [])
    expect(`${git(server, ["show", `develop:${path}`])}\n`).toBe(text);
  if (world.hoist.length > 0) expect(monorepo.get(".mailmap")).toContain("b@old");
  const isOwn = ([path]) => !path.startsWith(".merge-repos/") && ![".mailmap", ".git-blame-ignore-revs"].includes(path);
  expect(new Map([...monorepo].filter(isOwn))).toEqual(new Map([...expected].filter(isOwn)));
  for (const { repo, name, isAnnotated } of tags)
    expect(git(repo.server, ["cat-file", "-t", name])).toBe(isAnnotated ? "tag" : "commit");
}

/** X2 and X3. The servers refuse all but fast-forwards, which is X1. */
function checkCommits({ server, repos, commits, tags, shape, syncBy, exportBy }) {
  const subjectsOf = (dir, branch) =>
    readRefs(dir).has(`refs/heads/${branch}`)
      ? lines(dir, ["log", "--format=%s", branch]).map((subject) => subject.replace("[a] ", ""))
      : [];
  for (const branch of ["main", "develop"]) {
    const made = commits.filter((commit) => commit.branch === branch);
    const count = (subjects) => (commit) => subjects.filter((subject) => subject === commit.subject).length;
    for (const repo of repos) {
      const times = count(subjectsOf(repo.server, branch));
      const mayBeSquashed = ({ side }) => exportBy === "squash" && side === "people" && branch === "main";
      for (const commit of made)
        if (!commit.repos.includes(repo.name)) expect(times(commit), `${commit.subject} in ${repo.name}`).toBe(0);
        else if (commit.side === "both" && tags.some((tag) => tag.repo === repo))
          expect([1, 2]).toContain(times(commit));
        else if (!mayBeSquashed(commit)) expect(times(commit), `${commit.subject} in ${repo.name}`).toBe(1);
    }
    // Where hashes are kept, a source's later commits bring the exported ones along as their ancestors.
    const times = count(subjectsOf(server, branch));
    for (const commit of made.filter(({ side }) => side !== "both" && (side === "source" || shape !== "subtree")))
      if (commit.side === "people" || (syncBy !== "squash" && shape !== "linear"))
        expect(times(commit), `${commit.subject} in the monorepo`).toBe(1);
      else expect(times(commit)).toBeLessThan(2);
  }
}

/** X4, in the whole object store. */
function checkNothingLeaks({ repos, commits, server }) {
  const objectsOf = (dir) => git(dir, ["cat-file", "--batch-all-objects", "--batch"], { encoding: "latin1" });
  for (const repo of repos) {
    const objects = objectsOf(repo.server);
    const others = ["root", ...repos.map(({ name }) => name).filter((name) => name !== repo.name)];
    const subjects = commits.filter((commit) => !commit.repos.includes(repo.name)).map(({ subject }) => subject);
    const signs = [
      ...others.flatMap((name) => [`${name} has `, `${name} line `, `${name}@old`]),
      ...subjects,
      ".merge-repos",
      "REMOVED",
    ];
    expect(signs.filter((sign) => objects.includes(sign))).toEqual([]);
  }
  expect(objectsOf(server)).not.toContain(SECRET);
}
