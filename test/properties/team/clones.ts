import { existsSync, rmSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { vi } from "vitest";
import { git } from "../plain-git.js";

const FLAGS = {
  full: [],
  "single-branch": ["--single-branch"],
  shallow: ["--depth=1"],
  partial: ["--filter=blob:none"],
  bare: ["--bare"],
  "long-lived": [],
};

/** The files in a user's `~/.config/git`. */
const SETTINGS = {
  "no settings": { config: "" },
  autocrlf: { config: "[core]\nautocrlf = true\nsafecrlf = false\n[merge]\nrenames = false\n" },
  "union attributes": { config: "", attributes: "* merge=union\n" },
  "binary attributes": { config: "", attributes: "* -merge\n" },
};

/** A clone of a random kind, with a random user's settings. The long-lived one is made once, and never fetched. */
export function pickClone(world, folder) {
  const { random } = world;
  const kind = world.appliedConfig
    ? random.pick([...Object.keys(FLAGS), "long-lived"])
    : random.pick(["full", "bare", "long-lived"]);
  const settings = random.chance(0.5) ? "no settings" : random.pick(Object.keys(SETTINGS));
  if (!world.longLived && (world.appliedConfig || kind === "long-lived"))
    world.longLived = makeClone(world, world.server, "long-lived", "long-lived", settings);
  return kind === "long-lived" ? world.longLived : makeClone(world, world.server, folder, kind, settings);
}

export function makeClone({ box }, server, folder, kind = "full", settings = "no settings") {
  const path = box.path(folder);
  const home = box.path("users", settings);
  if (!existsSync(home))
    for (const [name, text] of Object.entries(SETTINGS[settings]))
      box.write({ [`users/${settings}/git/${name}`]: text });
  const env = { XDG_CONFIG_HOME: home, GIT_CONFIG_GLOBAL: `${home}/git/config` };
  rmSync(path, { recursive: true, force: true });
  git(box.dir, ["clone", "--template=", ...FLAGS[kind], pathToFileURL(server).href, path], { env });

  return {
    path,
    kind,
    settings,
    title: `a ${kind} clone with ${settings}`,
    /** Runs git as this clone's user. */
    git: (...args) => git(path, args, { env }),
    /** Runs a command of the tool as this clone's user. It gives `{ result }`, or `{ error }` for an expected failure. */
    async run(command) {
      for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
      try {
        return { result: await command({ output: path }) };
      } catch (error) {
        if (error.name !== "MergeReposError") throw error;
        return { error };
      } finally {
        vi.unstubAllEnvs();
      }
    },
  };
}
