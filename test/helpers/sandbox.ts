import { chmodSync, existsSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { execa } from "execa";
import { onTestFinished } from "vitest";
import { mergeRepos, pushMerge, verifyMerge } from "../../src/index.js";
import { git, write } from "./git.js";
import { Repo } from "./repo.js";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** A folder for one test, with its sources, config and output. */
export class Sandbox {
  dir = realpathSync(mkdtempSync(join(tmpdir(), "merge-repos-test-")));
  out = this.path("monorepo");
  file = this.path("config.json");

  constructor() {
    onTestFinished(() => rmSync(this.dir, { recursive: true, force: true, maxRetries: 5 }));
  }

  path(...parts) {
    return join(this.dir, ...parts);
  }

  repo(name, graph?, format?) {
    const repo = new Repo(this.path(name), format);
    return graph ? repo.graph(graph) : repo;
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

  cli(args = ["config.json"], options = {}) {
    return execa(process.execPath, [join(ROOT, "dist/cli/main.js"), ...args], {
      cwd: this.dir,
      reject: false,
      ...options,
    });
  }

  /** An environment in which a shell script runs before each real git command, to fail or wait at a chosen one. */
  wrapGit(script) {
    this.write({ "bin/git": `#!/bin/sh\n${script}\nexec "${git(".", "--exec-path")}/git" "$@"\n` });
    chmodSync(this.path("bin/git"), 0o755);
    return { PATH: `${this.path("bin")}:${process.env.PATH}` };
  }

  /** An empty bare repository that checks what is pushed to it. */
  server(name = "server.git") {
    const { path } = this.repo(name);
    git(path, "config", "receive.fsckObjects", "true");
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
