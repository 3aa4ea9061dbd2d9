import { randomBytes } from "node:crypto";
import {
  appendFileSync,
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { execa } from "execa";
import { afterAll, beforeAll, onTestFinished, vi } from "vitest";
import { mergeRepos, pushMerge, syncRepos, verifyMerge } from "../../src/index.js";
import { git, REAL_GIT, write } from "./git.js";
import { Repo } from "./repo.js";
import { serveHttp } from "./servers.js";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const SHAPES = ["interleave", "linear", "merge", "subtree"];

/** For a slow test of every shape: `npm test` runs it with the `quick` ones, and with ALL_SHAPES=1 with all. */
export const shapes = (...quick) => (process.env.ALL_SHAPES ? SHAPES : quick);

/** A folder with sources, a config and an output. `new Sandbox()` lasts for one test. */
export class Sandbox {
  dir = join(realpathSync(tmpdir()), `merge-repos-test-${randomBytes(6).toString("hex")}`);
  out = this.path("monorepo");
  file = this.path("config.json");
  /** What `repo()` made, by name. */
  repos = {};
  #servers = [];

  constructor(onStart = (create) => create(), onEnd = onTestFinished) {
    onStart(() => void mkdirSync(this.dir));
    onEnd(() => {
      for (const server of this.#servers) server.close();
      rmSync(this.dir, { recursive: true, force: true, maxRetries: 5 });
    });
  }

  /**
   * A sandbox for all tests of the `describe` or file that calls this. `prepare` runs once before them. They only read
   * it: a test that changes something takes a `copy()`, and a further step is the `beforeAll` of a last, inner `describe`.
   */
  static shared(prepare) {
    const box = new Sandbox(beforeAll, afterAll);
    beforeAll(async () => void (await prepare(box)));
    return box;
  }

  /**
   * Wraps a start that many files have in common, so that a worker runs it once for each config. The function that this
   * returns copies the result into a sandbox, and gives its repos. The originals go with the run's temporary folder.
   */
  static template(prepare) {
    const originals = new Map();
    return async (box, config = {}) => {
      // What a test has stubbed must not reach the tests after it through an original.
      const settings = Object.entries(process.env).filter(([name]) => /^(GIT_|XDG_|HOME$|PATH$)/.test(name));
      const key = JSON.stringify([config, settings.sort()]);
      if (!originals.has(key)) {
        const original = new Sandbox(undefined, () => {});
        await prepare(original, config);
        originals.set(key, original);
      }
      return originals.get(key).copy(box).repos;
    };
  }

  /** A copy for one test, which is much faster than merging again. Absolute paths still lead to the original. */
  copy(box = new Sandbox()) {
    cpSync(this.dir, box.dir, { recursive: true, verbatimSymlinks: true });
    for (const [name, repo] of Object.entries(this.repos)) box.repos[name] = repo.at(box.path(name));
    return box;
  }

  path(...parts) {
    return join(this.dir, ...parts);
  }

  repo(name, graph?, format?) {
    const repo = (this.repos[name] = new Repo(this.path(name), format));
    return graph ? repo.graph(graph) : repo;
  }

  /** Writes a shell script, and returns its path. */
  script(name, body) {
    this.write({ [name]: `#!/bin/sh\n${body}\n` });
    chmodSync(this.path(name), 0o755);
    return this.path(name);
  }

  /** Serves this folder's repositories over HTTP on loopback, for as long as the sandbox lasts. */
  async serve(intercept?) {
    const server = await serveHttp(this.dir, intercept);
    this.#servers.push(server);
    return server;
  }

  write(files) {
    write(this.dir, files);
  }

  /** Saves a config, or a list of repos as one. */
  config(config) {
    this.write({ "config.json": JSON.stringify(Array.isArray(config) ? { repos: config } : config) });
    return this.file;
  }

  merge(config?, options?) {
    return mergeRepos(config ? this.config(config) : this.file, options);
  }

  update(options?) {
    return mergeRepos(this.file, { update: true, ...options });
  }

  verify(options?) {
    return verifyMerge(this.file, options);
  }

  push(url, options?) {
    return pushMerge(this.file, url, options);
  }

  sync(url, options?) {
    return syncRepos(this.file, url, options);
  }

  cli(args = ["config.json"], options = {}) {
    return execa(process.execPath, [join(ROOT, "dist/cli/main.js"), ...args], {
      cwd: this.dir,
      reject: false,
      ...options,
    });
  }

  /** An environment in which a shell script runs before each real git command, to fail or wait at a chosen one. */
  wrapGit(script) {
    this.script("bin/git", `${script}\nexec "${REAL_GIT}" "$@"`);
    return { PATH: `${this.path("bin")}:${process.env.PATH}` };
  }

  /** An empty bare repository that checks what is pushed to it. */
  server(name = "server.git") {
    const { path } = this.repo(name);
    appendFileSync(join(path, "config"), "[receive]\n\tfsckObjects = true\n\tautogc = false\n");
    return path;
  }

  clone(from, name) {
    git(this.dir, "clone", "--no-local", from, name);
    return this.path(name);
  }

  commitMap(name, out = this.out) {
    const file = join(out, existsSync(join(out, ".git")) ? ".git" : "", "merge-repos/commit-map", name);
    return Object.fromEntries(
      readFileSync(file, "utf8")
        .trim()
        .split("\n")
        .slice(1)
        .map((row) => row.split(" ")),
    );
  }

  /** The image of a source's commit, by its name. */
  image(repo, commit) {
    return this.commitMap(repo.path.split("/").at(-1))[repo.ids[commit]];
  }

  list() {
    return readdirSync(this.dir).sort();
  }
}

export const failure = (promise) =>
  promise.then(
    () => Promise.reject(new Error("It should have failed")),
    (error) => error,
  );

export const warnings = (report, code) =>
  report.warnings.filter((warning) => warning.code === code).map(({ message }) => message);

export const until = (check) => vi.waitFor(check, { timeout: 60_000 });
