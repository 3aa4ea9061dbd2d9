import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { readRefs } from "../plain-git.js";

/** Each gets a refusal, and takes the step that it names, if it knows that step and the refusal has a reason. */
const STEPS = {
  "a shallow clone"(world, clone, { message }) {
    if (clone.kind !== "shallow" || !message.includes("git fetch --unshallow")) return false;
    clone.git("fetch", "--unshallow");
    return true;
  },
  "a moved folder"(world, clone, { message }) {
    const dir = /"dir": "([^"]+)"/.exec(message)?.[1];
    const source = world.sources.find((each) => each.dir === dir && each.configuredDir !== dir);
    if (source) source.configuredDir = dir;
    return Boolean(source);
  },
  "a folder that has moved on from the config's"(world, clone, { message, details }) {
    const dir = /changes "dir" from "([^"]+)".*change "dir" back/.exec(message)?.[1];
    const source = world.sources.find((each) => each.name === details.repo && each.configuredDir !== each.dir);
    if (source && dir) source.configuredDir = dir;
    return Boolean(source && dir);
  },
  "a renamed default branch"(world, clone, { message }) {
    const name = world.defaultBranch;
    const offered = /"defaultBranch"(.*)/.exec(message)?.[1].match(/[\w/-]+/g);
    if (!offered?.includes(name) || name === world.configuredBranch) return false;
    world.configuredBranch = name;
    return true;
  },
  "a rule that changes imported commits"(world, clone, { message, details }) {
    const source = world.sources.find(({ name, lateRule }) => lateRule && name === details.repo);
    if (!source || !/change it back/i.test(message)) return false;
    source.lateRule = undefined;
    return true;
  },
  "uncommitted changes"(world, clone, { message }) {
    if (!clone.unsaved || !message.includes(clone.unsaved.path) || !/stash/i.test(message)) return false;
    expect(readFileSync(join(clone.path, clone.unsaved.path), "utf8")).toBe(clone.unsaved.text);
    clone.git("stash", "push", "--", clone.unsaved.path);
    clone.unsaved = undefined;
    return true;
  },
};

/** Every refusal names a step that works. Updates until there is a result or a conflict, taking each such step. */
export async function updateUntilAccepted(world, clone) {
  const seen = [];
  for (;;) {
    world.box.config(world.config());
    const [refs, serverRefs] = [readRefs(clone.path), readRefs(world.server)];
    const outcome = await clone.run((options) => world.box.update(options));
    const { error, result } = outcome;
    if (!error || error.code === "conflict") {
      const unrefused = world.sources.filter(({ lateRule }) => lateRule).map(({ name }) => name);
      expect(unrefused, "sources whose new rule would change imported commits").toEqual([]);
      if (clone.unsaved) keepsUnsavedEdit(clone, result);
      return outcome;
    }

    world.log(`    refused: ${error.message}`);
    expect(error.code, error.message).toBe("refused");
    expect(seen, "the step that the refusal named did not help").not.toContain(error.message);
    seen.push(error.message);
    const moved = [...readRefs(clone.path)].filter(
      ([ref, id]) => /^refs\/(heads|tags)\//.test(ref) && id !== refs.get(ref) && id !== serverRefs.get(ref),
    );
    expect(moved, "refs that a refused update wrote").toEqual([]);
    const reason = Object.keys(STEPS).find((key) => STEPS[key](world, clone, error));
    expect(reason, `a refusal with no reason, or with no step to take: ${error.message}`).toBeDefined();
    world.count("refusals");
    world.count(`refusals: ${reason}`);
  }
}

/** Changes a tracked file in a clone's work tree, as a person would who has not committed yet. */
export function leaveUnsavedEdit(world, clone) {
  const path = clone.git("ls-files", "*/own.txt").split("\n")[0];
  if (!path) return;
  clone.unsaved = { path, text: world.unique("unsaved ") };
  writeFileSync(join(clone.path, path), clone.unsaved.text);
  world.log(`    ${path} has an uncommitted change there`);
}

function keepsUnsavedEdit(clone, report) {
  const { path, text } = clone.unsaved;
  expect(readFileSync(join(clone.path, path), "utf8"), `after an update that was ${report?.status}`).toBe(text);
  clone.git("checkout", "--", path);
  clone.unsaved = undefined;
}
