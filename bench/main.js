// npm run bench -- [--repos DIR] [--runs N] [--exclude FOLDER] [--rename FOLDER] [scenario...]; docs/performance.md describes the scenarios.
import { execFileSync } from "node:child_process";
import { existsSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import {
  bytesIn,
  CLI,
  emptyServer,
  freshFolder,
  mergeRepos,
  mergeWithLibrary,
  migrateToLfs,
  peer,
  seconds,
  timed,
} from "./contenders.js";
import { addCommits, generated, repositoriesIn, withBinaries, withCommitsToExport, withLargeFile } from "./generate.js";

const { values, positionals } = parseArgs({
  options: {
    repos: { type: "string" },
    runs: { type: "string", default: "3" },
    exclude: { type: "string", default: "docs" },
    rename: { type: "string", default: "docs" },
  },
  allowPositionals: true,
});
const root = join(tmpdir(), "merge-repos-bench");
const work = join(root, "work");
const given = values.repos && repositoriesIn(resolve(process.env.INIT_CWD ?? ".", values.repos));

const gitDirOf = (repo) => (existsSync(join(repo, ".git")) ? join(repo, ".git") : repo);
const ours = (repos, defaults) => () => ({
  ...mergeRepos(freshFolder(work), { repos, defaults }),
  sourceBytes: repos.reduce((total, repo) => total + bytesIn(gitDirOf(repo)), 0),
});
const megabytes = (bytes) => `${(bytes / 1e6).toFixed(0)} MB`;

const RULES = {
  exclude: { exclude: [values.exclude] },
  moves: { rename: { [`${values.rename}/`]: "moved/" }, stripBlobsBiggerThan: "500K" },
  literal: { replaceText: ["token==>ticket"] },
  both: { exclude: [values.exclude], replaceText: ["token==>ticket", "regex:(?i)pass(word)=\\w+==>pass\\1=hidden"] },
};
const smallSources = async () => given ?? (await generated(root, { repos: 5, commits: 2700 }));

async function againstPeer(rules) {
  const repos = await smallSources();
  await compare({
    "merge-repos": ours(repos, rules),
    "git-filter-repo": () => peer(freshFolder(work), repos, rules),
  });
}

/** The largest source gets the new commits. */
async function fullRunAndUpdate(defaults) {
  const copies = freshFolder(join(root, "copies"));
  const repos = (given ?? (await generated(root, { repos: 5, commits: 20_000 }))).map((repo) => {
    execFileSync("git", ["clone", "--quiet", "--bare", repo, join(copies, basename(repo))]);
    return join(copies, basename(repo));
  });
  const [largest] = repos.toSorted((a, b) => bytesIn(b) - bytesIn(a));
  const config = { repos, defaults };
  const full = () => mergeRepos(freshFolder(work), config);
  const update = async () => {
    await addCommits(largest, 10);
    execFileSync("sync");
    return mergeRepos(work, config, "--update");
  };
  await compare({ "full run": full, "ten new commits": update });
  rmSync(copies, { recursive: true });
}

/** `work` gets a monorepo on a server, with commits that wait to be exported. */
async function withExports(work) {
  const folder = freshFolder(join(root, "export"));
  const names = await withCommitsToExport(folder, await smallSources(), CLI);
  const run = (command) => () => timed(folder, process.execPath, CLI, command, "config.json", "server.git");
  await work(run, folder, names);
  rmSync(folder, { recursive: true });
}

const SCENARIOS = {
  plain: () => againstPeer({}),
  exclude: () => againstPeer(RULES.exclude),
  "replace-text": () => againstPeer(RULES.literal),
  filters: () => againstPeer(RULES.both),
  "rename-strip": () => againstPeer(RULES.moves),
  update: () => fullRunAndUpdate({}),
  "filtered-update": () => fullRunAndUpdate(RULES.exclude),
  "stripped-update": () => fullRunAndUpdate(RULES.moves),

  async push() {
    for (const commits of [6000, 50_000]) {
      mergeRepos(freshFolder(work), { repos: await generated(root, { repos: 1, commits, tagEvery: 1 }), bare: true });
      const server = () => emptyServer(join(work, "server.git"));
      const refspecs = ["refs/heads/*:refs/heads/*", "refs/tags/*:refs/tags/*"];
      await compare({
        [`git push of ${commits} tags`]: () =>
          timed(work, "git", "-C", "monorepo", "push", "--quiet", server(), ...refspecs),
        "merge-repos push": () => timed(work, process.execPath, CLI, "push", "config.json", server()),
      });
    }
  },

  /** With URLs for the sources, so that they are cloned, and no cacheDir. */
  async sync() {
    const folder = freshFolder(join(root, "sync"));
    const sources = (await smallSources()).map((repo) => {
      execFileSync("git", ["clone", "--quiet", "--bare", repo, join(folder, basename(repo))]);
      return join(folder, basename(repo));
    });
    writeFileSync(join(folder, "config.json"), JSON.stringify({ repos: sources.map((path) => pathToFileURL(path)) }));
    const server = join(folder, "server.git");
    const after = (prepare) => async () => {
      await prepare();
      return timed(folder, process.execPath, CLI, "sync", "config.json", pathToFileURL(server).href);
    };
    await compare({
      "first sync": after(() => emptyServer(server)),
      "nothing new": after(() => {}),
      "ten commits in the monorepo": after(() => addCommits(server, 10)),
      "ten commits in one source": after(() => addCommits(sources[0], 10)),
    });
    rmSync(folder, { recursive: true });
  },

  export: () =>
    withExports(async (run, folder, names) => {
      const split = (name) =>
        execFileSync("git", ["subtree", "split", "-q", `--prefix=${name}`], { cwd: join(folder, "clone") });
      await compare(
        { "first export": run("export"), "git subtree split": () => ({ time: seconds(() => names.forEach(split)) }) },
        1,
      );
    }),

  "quiet-export": () =>
    withExports(async (run) => {
      for (const command of ["export", "sync"]) run(command)();
      await compare({ "export, nothing new": run("export"), "sync, nothing new": run("sync") });
    }),

  async library() {
    const config = { repos: await smallSources(), defaults: RULES.exclude };
    await compare({
      "command line": () => mergeRepos(freshFolder(work), config),
      library: () => mergeWithLibrary(freshFolder(work), config),
    });
  },

  async scale() {
    const [small, large] = [
      await generated(root, { repos: 100, commits: 1000 }),
      await generated(root, { repos: 100, commits: 10_000 }),
    ];
    await compare({ "100,000 commits": ours(small), "1,000,000 commits": ours(large) });
  },

  async "many-repos"() {
    const repos = await generated(root, { repos: 1000, commits: 100 });
    await compare({ "250 repos": ours(repos.slice(0, 250)), "1,000 repos": ours(repos) });
  },

  async "many-tags"() {
    const tagged = async (commits) => ours(await generated(root, { repos: 1, commits, tagEvery: 1 }));
    await compare({ "12,500 tags": await tagged(12_500), "50,000 tags": await tagged(50_000) });
  },

  async "large-file"() {
    const repos = await withLargeFile(root);
    await compare({ "1 GiB file": ours(repos), "with replaceText": ours(repos, RULES.both) });
  },

  async lfs() {
    const repos = await withBinaries(root);
    await compare({
      "merge-repos": ours(repos, { lfsPaths: ["glob:*.bin"] }),
      "git lfs migrate import": () => migrateToLfs(freshFolder(work), repos[0], "*.bin"),
    });
  },

  async "lfs-large-file"() {
    const repos = await withLargeFile(root);
    await compare({
      "merge-repos": ours(repos, { lfsBiggerThan: "10M" }),
      "git lfs migrate import": () => migrateToLfs(freshFolder(work), repos[0], "*.bin"),
    });
  },

  async help() {
    const node =
      (...args) =>
      () => ({ time: seconds(() => execFileSync(process.execPath, args)) });
    await compare({ "empty Node.js": node("-e", ""), "--help": node(CLI, "--help") }, 15);
  },
};

/** Runs the contenders in turn, and prints the median of each, and the ratio of the first two. */
async function compare(contenders, runs = Number(values.runs)) {
  const results = Object.keys(contenders).map((name) => ({ name, samples: [] }));
  for (let run = 0; run < runs; run++) for (const { name, samples } of results) samples.push(await contenders[name]());
  const medians = results.map(({ name, samples }) => {
    samples.sort((a, b) => a.time - b.time);
    const median = samples[samples.length >> 1];
    const range = `${samples[0].time.toFixed(2)} to ${samples.at(-1).time.toFixed(2)}`;
    const most = (key, label) =>
      median[key] ? `, ${label} ${megabytes(Math.max(...samples.map((sample) => sample[key])))}` : "";
    const peak = most("peak", "Node.js peak") + most("largest", "largest process");
    const size = median.bytes ? `, .git ${megabytes(median.bytes)}` : "";
    const share = median.sourceBytes ? ` (${(median.bytes / median.sourceBytes).toFixed(2)} times the sources')` : "";
    const cpu = median.cpu ? `, CPU ${median.cpu.toFixed(2)} s` : "";
    console.log(`  ${name}: ${median.time.toFixed(2)} s (${range})${cpu}${peak}${size}${share}`);
    return median;
  });
  console.log(`  ratio: ${(medians[1].time / medians[0].time).toFixed(2)}`);
}

const chosen =
  positionals.length > 0
    ? positionals
    : ["plain", "exclude", "replace-text", "rename-strip", "update", "filtered-update", "sync", "library", "help"];
if (!chosen.every((name) => name in SCENARIOS)) {
  console.error(`The scenarios are: ${Object.keys(SCENARIOS).join(", ")}`);
  process.exit(2);
}
console.log(
  `${cpus().length} × ${cpus()[0].model}, Node.js ${process.version}, ${execFileSync("git", ["version"]).toString().trim()}`,
);
for (const name of chosen) {
  console.log(name);
  await SCENARIOS[name]();
}
rmSync(work, { recursive: true, force: true });
