import { execa } from "execa";
import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { installed, refNames } from "../helpers/git.js";
import { Sandbox } from "../helpers/sandbox.js";
import { driveGitea } from "./drive-gitea.js";
import { startFront } from "./front.js";
import { startGitHub } from "./stand-ins/github.js";
import { startGitLab } from "./stand-ins/gitlab.js";

const KINDS = {
  gitea: [driveGitea, "GITEA_TOKEN"],
  github: [startGitHub, "GH_TOKEN"],
  gitlab: [startGitLab, "GITLAB_TOKEN"],
};

export const hasGitea = installed("gitea", "--version");

/** A forge behind a proxy, for all tests of the `describe` that calls this. Its token is in the environment meanwhile. */
export function useForge(type) {
  const [start, variable] = KINDS[type];
  const forge = { type, variable };
  const box = new Sandbox(beforeAll, afterAll);
  let before;
  beforeAll(async () => {
    const front = await startFront();
    Object.assign(forge, { front, url: front.url, entry: { url: front.url, type } }, await start(box.dir, front.url));
    front.target = forge.target;
    before = { ...process.env };
    const count = Number(process.env.GIT_CONFIG_COUNT ?? 0);
    Object.assign(process.env, {
      [variable]: forge.token,
      GIT_CONFIG_COUNT: count + 1,
      [`GIT_CONFIG_KEY_${count}`]: `http.${front.url}.extraHeader`,
      [`GIT_CONFIG_VALUE_${count}`]: `Authorization: Basic ${btoa(`team:${forge.token}`)}`,
    });
  });
  afterEach(() => {
    forge.front.fault = undefined;
    expect(forge.violations.splice(0)).toEqual([]);
  });
  afterAll(async () => {
    for (const name of Object.keys(process.env)) if (!(name in before)) delete process.env[name];
    Object.assign(process.env, before);
    forge.front.close();
    await forge.stop();
  });

  forge.gitUrl = (path) => `${forge.url}/${path}.git`;
  /** The servers run in this process, so git must not block it. */
  forge.push = async (repo, path) => {
    for (const refs of [["main"], ["--all"], ["--tags"]])
      await execa("git", ["-C", repo.path, "push", forge.gitUrl(path), ...refs]);
    await forge.settle?.(
      path,
      refNames(repo.path).map((ref) => ref.replace("refs/heads", "branches").replace("refs/", "")),
    );
  };
  forge.publish = async (repo, path, options?) => {
    await forge.addRepo(path, options);
    await forge.push(repo, path);
  };
  return forge;
}
