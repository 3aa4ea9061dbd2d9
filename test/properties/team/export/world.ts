import { appendFileSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { git } from "../../plain-git.js";

const LINES = 60;
export const SECRET = "hunter2";

/** Each has a config, and says where the source has the file that the folder has at a path. */
const FILTERS = {
  none: { keys: {}, inSource: (path) => path },
  exclude: {
    keys: { exclude: ["private"], messagePrefix: "[{name}] ", originTrailer: true },
    inSource: (path) => path,
  },
  rename: {
    keys: { exclude: ["private"], rename: { "old/": "lib/" } },
    inSource: (path) => path.replace(/^lib\//, "old/"),
  },
  subdirectory: { keys: { subdirectory: "pkg" }, inSource: (path) => `pkg/${path}` },
  replaceText: {
    keys: { exclude: ["private"], replaceText: [SECRET], stripBlobsBiggerThan: "10K" },
    inSource: (path) => path,
  },
};

/** Two sources, a folder that is born in the monorepo, and a model of the files that each is to have. */
export function createWorld(run) {
  const { box, shape, random, log } = run;
  const filter = shape === "subtree" ? "none" : random.pick(["none", ...Object.keys(FILTERS)]);
  const layout = random.weighted({ flat: 3, root: 1, nested: 1 });
  const world = {
    ...run,
    layout,
    filter,
    hasDevelop: random.chance(0.4),
    syncBy: random.weighted({ push: 4, merge: 1, squash: 1, rebase: shape === "subtree" ? 0 : 1 }),
    exportBy: random.weighted({ push: 4, merge: 1, squash: 1 }),
    server: box.server("mono.git"),
    people: box.path("people"),
    /** Every commit that anyone made: its subject, its branch, and the repos whose folders it changes. */
    commits: [],
    rootFiles: new Map(),
    tags: [],
    clock: 1_700_000_000,
    repos: [
      { name: "a", dir: layout === "root" ? "." : "a", ...FILTERS[filter] },
      { name: "b", dir: layout === "nested" ? "a/b" : "b", ...FILTERS.none },
      ...(layout === "root" ? [] : [{ name: "n", dir: "n", isBorn: true, ...FILTERS.none }]),
    ].map((repo) => ({
      ...repo,
      server: box.server(`${repo.name}.git`),
      desk: box.path(repo.name),
      files: new Map(),
      dropped: new Map(),
      onDevelop: new Map(),
    })),
  };
  log(JSON.stringify({ layout, filter, hasDevelop: world.hasDevelop, syncBy: world.syncBy, exportBy: world.exportBy }));
  for (const repo of world.repos) {
    appendFileSync(join(repo.server, "config"), "\tdenyNonFastForwards = true\n");
    git(box.dir, ["clone", "-q", repo.server, repo.desk]);
    if (repo.isBorn) continue;
    const text = Array.from({ length: LINES * 4 }, (_, line) => `${repo.name} line ${line}\n`).join("");
    repo.files = new Map([
      ["lib/text", text],
      ["clash", `${repo.name} clash\n`],
      // A source at the root keeps its own .mailmap, and the generated list of revisions replaces its own.
      [
        repo.dir === "." ? ".git-blame-ignore-revs" : ".mailmap",
        repo.dir === "." ? "# None\n" : `Old <${repo.name}@old>\n`,
      ],
      ...(repo.name === "b" ? [[".git-blame-ignore-revs", "# b has none\n"]] : []),
    ]);
    if (repo.name === "a" && filter !== "none") repo.dropped.set("private/key", "key\n");
    if (repo.name === "a" && filter === "replaceText") repo.dropped.set("settings", `password ${SECRET}\n`);
    commit(
      world,
      repo.desk,
      `${repo.name} starts`,
      new Map([...[...repo.files].map(([path, each]) => [repo.inSource(path), each]), ...repo.dropped]),
    );
    git(repo.desk, ["push", "-q", "origin", "HEAD:main", ...(world.hasDevelop ? ["HEAD:refs/heads/develop"] : [])]);
  }
  world.hoist = random.chance(0.5) ? ["mailmap", "blameIgnoreRevs"] : [];
  writeConfig(world);
  return world;
}

export function writeConfig({ box, shape, repos, hoist }) {
  box.config({
    history: shape,
    hoist,
    sharedBranches: ["develop"],
    defaults: { exportTo: "{name}.git" },
    repos: repos.map(({ name, dir, keys, isBorn }) => ({
      name,
      dir,
      ...keys,
      ...(isBorn ? {} : { url: `${name}.git` }),
    })),
  });
}

/** Runs git as a person would, a minute after the last time. */
export function asPerson(world, dir, args, run = git) {
  const date = `${(world.clock += 60)} +0000`;
  return run(dir, args, { env: { GIT_AUTHOR_DATE: date, GIT_COMMITTER_DATE: date } });
}

/** Null deletes a file. */
export function commit(world, dir, subject, files) {
  for (const [path, text] of files) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    if (text === null) rmSync(join(dir, path));
    else writeFileSync(join(dir, path), text);
  }
  git(dir, ["add", "-A"]);
  asPerson(world, dir, ["commit", "-q", "-m", subject]);
}

export function checkOut(dir, branch) {
  git(dir, ["fetch", "-q", "--prune", "origin"]);
  git(dir, ["checkout", "-q", "-f", "-B", branch, `origin/${branch}`]);
}

export const inMonorepo = ({ dir }, path) => (dir === "." ? path : `${dir}/${path}`);
