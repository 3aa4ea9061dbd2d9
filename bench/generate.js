import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import {
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  renameSync,
  rmSync,
  writeFileSync,
  writeSync,
} from "node:fs";
import { basename, join } from "node:path";
import { execa } from "execa";
import pLimit from "p-limit";
import { writeStream } from "../dist/index.js";

const WORDS = "add fix move rename cache parser request token error handle option test build value config".split(" ");
const START = 1_300_000_000;
const SPAN = 400_000_000;

/** A folder of seeded repositories. It is made once, and kept for later benchmarks. */
export async function generated(root, { repos, commits, tagEvery = 100 }) {
  const folder = join(root, `${repos}x${commits}-tags${tagEvery}`);
  return once(folder, async (partial) => {
    const limit = pLimit(2);
    const make = async (index) => {
      const path = join(partial, `repo${String(index).padStart(4, "0")}.git`);
      await execa("git", ["init", "--bare", "--template=", "-b", "main", path]);
      await importRecords(path, history(index + 1, commits, tagEvery));
      await execa("git", ["-C", path, "pack-refs", "--all"]);
    };
    await Promise.all(Array.from({ length: repos }, (_, index) => limit(make, index)));
  });
}

export function withLargeFile(root) {
  return once(join(root, "large-file"), (partial) => {
    const path = join(partial, "large");
    const git = (...args) =>
      execFileSync("git", ["-C", path, "-c", "user.name=B", "-c", "user.email=b@example.com", ...args]);
    mkdirSync(path);
    const file = openSync(join(path, "large.bin"), "w");
    for (let megabytes = 0; megabytes < 1024; megabytes++) writeSync(file, randomBytes(1024 * 1024));
    closeSync(file);
    git("init", "-qb", "main");
    git("-c", "core.compression=1", "add", ".");
    git("commit", "-qm", "Add a large file");
  });
}

/** 2,000 commits. Each changes a text file, and every fifth one of 40 binary files of 500 kB. */
export function withBinaries(root) {
  const committer = (index) => ({ name: "B", email: "b@example.com", date: `${START + index * 3600} +0000` });
  const file = (path, content) => ({ type: "modify", mode: "100644", path, content });
  function* commits() {
    for (let index = 0; index < 2000; index++) {
      const changes = [file(`src/${index % 20}/${index % 300}.txt`, Buffer.from(`${index}\n`))];
      if (index % 5 === 0) changes.push(file(`assets/${index % 200}.bin`, randomBytes(500_000)));
      yield {
        type: "commit",
        ref: "refs/heads/main",
        committer: committer(index),
        message: "Change\n",
        merges: [],
        changes,
      };
    }
  }
  return once(join(root, "binaries"), async (partial) => {
    const path = join(partial, "binaries.git");
    await execa("git", ["init", "--bare", "--template=", "-b", "main", path]);
    await importRecords(path, commits());
  });
}

/** Adds commits to a repository's default branch. */
export async function addCommits(path, count) {
  const { stdout: ref } = await execa("git", ["-C", path, "symbolic-ref", "HEAD"]);
  const committer = { name: "Later", email: "later@example.com", date: `${Math.floor(Date.now() / 1000)} +0000` };
  const commit = (_, index) => {
    const changes = [{ type: "modify", mode: "100644", path: "later.txt", content: randomBytes(20) }];
    return {
      type: "commit",
      ref,
      committer,
      message: "Later\n",
      from: index === 0 ? `${ref}^0` : undefined,
      merges: [],
      changes,
    };
  };
  await importRecords(path, Array.from({ length: count }, commit));
}

/** Merges copies of the sources into `server.git`, and adds 2,000 commits there, each to one folder. Returns the folders. */
export async function withCommitsToExport(folder, sources, cli) {
  const run = (program, ...args) => execa(program, args, { cwd: folder });
  const names = sources.map((path) => basename(path, ".git"));
  for (const [index, path] of sources.entries()) await run("git", "clone", "--bare", path, `${names[index]}.git`);
  const config = { defaults: { exportTo: "{name}.git" }, repos: names.map((name) => `${name}.git`) };
  writeFileSync(join(folder, "config.json"), JSON.stringify(config));
  await run("git", "init", "--bare", "--initial-branch=main", "server.git");
  await run(process.execPath, cli, "sync", "config.json", "server.git");
  const commit = (_, index) => ({
    type: "commit",
    ref: "refs/heads/main",
    committer: { name: "Later", email: "later@example.com", date: `${2_000_000_000 + index} +0000` },
    message: `Later ${index}\n`,
    from: index === 0 ? "refs/heads/main^0" : undefined,
    merges: [],
    changes: [
      {
        type: "modify",
        mode: "100644",
        path: `${names[index % names.length]}/later.txt`,
        content: Buffer.from(`${index}\n`),
      },
    ],
  });
  await importRecords(join(folder, "server.git"), Array.from({ length: 2000 }, commit));
  await run("git", "clone", "server.git", "clone");
  return names;
}

export function repositoriesIn(folder) {
  const paths = readdirSync(folder)
    .sort()
    .map((name) => join(folder, name));
  return paths.filter((path) => existsSync(join(path, "HEAD")) || existsSync(join(path, ".git")));
}

async function once(folder, make) {
  if (!existsSync(folder)) {
    const partial = `${folder}.partial`;
    rmSync(partial, { recursive: true, force: true });
    mkdirSync(partial, { recursive: true });
    await make(partial);
    renameSync(partial, folder);
  }
  return repositoriesIn(folder);
}

async function importRecords(path, records) {
  const env = { MALLOC_TRIM_THRESHOLD_: "268435456", MALLOC_TOP_PAD_: "16777216" };
  const importer = execa("git", ["-C", path, "fast-import", "--quiet"], { env });
  await Promise.all([writeStream(records, importer.stdin), importer]);
}

/** A project of 100 files, four folders deep. Topics of one to three commits fork from the mainline and are merged. */
function* history(seed, total, tagEvery) {
  let state = Math.imul(seed, 2654435761) >>> 0;
  const random = (below) => Math.floor(((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32) * below);
  const words = (count) => Array.from({ length: count }, () => WORDS[random(WORDS.length)]).join(" ");
  const paths = Array.from(
    { length: 100 },
    (_, file) => `${["src", "src", "tests", "docs"][file % 4]}/${WORDS[random(4)]}/${WORDS[random(3)]}/file${file}.py`,
  );
  let mark = 0;
  let main;

  function* commit(ref, from, merges, changes) {
    const who = random(20);
    const date = `${START + Math.floor(((mark + random(100) / 100) / total) * SPAN)} +0100`;
    const committer = { name: `Person ${who}`, email: `person${who}@example.com`, date };
    const message = `${words(5)}\n\n${words(random(20))}\n`;
    yield { type: "commit", ref, mark: ++mark, committer, message, from, merges, changes };
    if (mark % tagEvery === 0)
      yield { type: "tag", name: `v${mark}`, from: `:${mark}`, tagger: committer, message: "Release\n" };
    return `:${mark}`;
  }
  const edit = (path = paths[random(paths.length)]) => ({
    type: "modify",
    mode: "100644",
    path,
    content: Buffer.from(`${words(12)}\n# ${seed} ${mark}\n`),
  });

  main = yield* commit(
    "refs/heads/main",
    undefined,
    [],
    paths.map((path) => edit(path)),
  );
  while (mark < total) {
    const changes = total - mark > 5 && random(2) ? Array.from({ length: 1 + random(3) }, () => edit()) : [];
    let topic = main;
    for (const change of changes) topic = yield* commit("refs/heads/topic", topic, [], [change]);
    main = yield* commit("refs/heads/main", main, [], [edit()]);
    if (changes.length > 0) main = yield* commit("refs/heads/main", main, [topic], changes);
  }
}
