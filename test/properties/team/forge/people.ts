import { expect } from "vitest";
import { openDesk } from "./desk.js";
import { ancestors, conflictsOf, differences, mergeFiles, mergeInto, withChanges } from "./model.js";
import { edit } from "./sources.js";

const pickWay = (game) => (game.random.chance(0.7) ? game.habit : game.random.pick(game.ways));

/** Changes the default branch. An open pull request gets the change too, when it is merged or brought up to date. */
function setMain(game, main) {
  const { request } = game;
  if (request)
    game.request = {
      ...request,
      files: mergeFiles(game.main.files, request.files, main.files),
      merged: [...request.merged, ...main.merged],
    };
  game.main = main;
}

/** People keep away from the files of an open pull request, so that it can be merged. */
const reserved = (game) => game.request?.touched ?? new Set();

export function commitToMain(game) {
  const { name } = game.random.pick(game.sources.filter((source) => game.main.files[`${source.name}/keep`]));
  const files = edit(game, name, game.main.files, reserved(game));
  const desk = openDesk(game, "main");
  desk.change(game.main.files, files);
  desk.push();
  game.log(`  people change ${differences(game.main.files, files)} on main`);
  game.count("commits on the default branch");
  setMain(game, { ...game.main, files });
}

export function editInReview(game) {
  const { request } = game;
  const path = game.random.pick(differences(game.main.files, request.files).filter((file) => /\/f\d$/.test(file)));
  if (!path) return;
  const text = game.random.pick([undefined, game.main.files[path], game.unique("review")]);
  const desk = openDesk(game, "sync");
  game.request = { ...request, files: withChanges(request.files, { [path]: text }) };
  desk.change(request.files, game.request.files);
  desk.push();
  game.log(`  a reviewer sets ${path} to ${text}`);
  game.count("edits in review");
}

/**
 * Rebases `branch` onto the desk's. `wanted` settles conflicts; without it the rebase is given up, as on a forge. Returns the
 * files that several commits change, on either side, in which a rebase can differ from a merge whoever made the commits.
 */
function rebase(game, desk, branch, wanted?) {
  const onto = desk.git("rev-parse", "HEAD");
  const log = desk.git("log", "--no-merges", "--name-only", "--format=", `HEAD..${branch}`).split("\n");
  // A commit that brought nothing new when it was proposed is applied all the same.
  const since = wanted ? [] : desk.git("diff", "--name-only", `${branch}...HEAD`).split("\n");
  let step = desk.tryGit("rebase", "--force-rebase", onto, desk.git("rev-parse", branch));
  while (!step.ok && wanted) {
    expect(desk.conflicts(), step.stderr).not.toEqual([]);
    desk.stage(wanted, desk.conflicts());
    step = desk.tryGit("rebase", "--continue");
  }
  if (step.ok) return log.filter((path, index) => log.indexOf(path) !== index || since.includes(path));
  desk.git("rebase", "--abort");
  desk.git("checkout", "--detach", onto);
  game.count("rebases that git could not make");
  return undefined;
}

/** Expects the desk to have the model's files, and returns what it has. */
function compare(game, desk, files, what, excused = []) {
  const actual = desk.files();
  const own = Object.fromEntries(excused.map((path) => [path, actual[path]]));
  expect(actual, what).toEqual(withChanges(files, own));
  if (differences(actual, files).length > 0)
    game.count("rebases that differ from a merge in a file that they change twice");
  return actual;
}

export async function landRequest(game) {
  const desk = openDesk(game, "main");
  let way = pickWay(game);
  const repeated = way === "rebase" ? rebase(game, desk, "origin/sync") : [];
  if (!repeated) way = "squash";
  if (way !== "rebase") desk.git("merge", "--no-ff", "--no-edit", "origin/sync");
  if (way === "squash") desk.squash();
  const deletes = game.random.chance(0.6);
  game.log(`  the pull request lands by ${way}${deletes ? ", and is deleted" : ""}`);
  game.count(`pull requests landed by ${way}`);
  if (game.forge) await game.forge.press("sync", way, deletes);
  else desk.push(...(deletes ? [":sync"] : []));
  if (game.forge) openDesk(game, "main");
  const files = compare(game, desk, game.request.files, `main after the ${way}`, repeated);
  game.main = { files, merged: game.request.merged };
  for (const name of game.request.brings) game.landed.add(name);
  game.request = undefined;
}

/** Resolves a source's conflict on the branch that the `message` of the sync names, with the commands that it prints. */
export async function resolveConflict(game, source, message) {
  const [, target] = /on an up-to-date (\w+):/.exec(message);
  const branch = `origin/merge-repos/${source.name}`;
  const before = target === "main" ? game.main : game.request;
  const merged = mergeInto(before, source.branches.get("main"));
  const choose = (path) =>
    game.random.pick([before.files[path], merged.merged.at(-1).files[path], game.unique("both")]);
  const wanted = withChanges(
    merged.files,
    Object.fromEntries(conflictsOf(merged.files).map((path) => [path, choose(path)])),
  );

  const desk = openDesk(game, target);
  const way = pickWay(game);
  game.log(`  the conflict of ${source.name} is resolved on ${target} by ${way}`);
  game.count(`conflicts resolved by ${way}`);
  const repeated = way === "rebase" ? rebase(game, desk, branch, wanted) : [];
  if (way !== "rebase") {
    const [, first, second] = new RegExp(`(?:git (merge -s ours .*?) {4}.*\\n +)?git (merge .*${branch}) `).exec(
      message,
    );
    if (first) desk.git(...first.split(" "));
    desk.tryGit(...second.split(" "), "--no-commit");
    const toDelete = /Delete these[^:]*: (.*)\./.exec(message.slice(message.indexOf(branch)).split("\n  git merge")[0]);
    desk.stage(wanted, [...desk.conflicts(), ...conflictsOf(merged.files), ...(toDelete?.[1].split(", ") ?? [])]);
    desk.commit();
  }
  if (game.forge && target === "main") {
    desk.git("push", "origin", "HEAD:refs/heads/resolution");
    await game.forge.press("resolution", way, true);
    openDesk(game, "main");
  } else if (way === "squash") desk.squash();
  const excused = way === "rebase" ? [...repeated, ...conflictsOf(merged.files)] : [];
  const files = compare(game, desk, wanted, `${target} after the resolution`, excused);
  desk.push(...(game.random.chance(0.4) ? [`:merge-repos/${source.name}`] : []));
  if (target === "main") return setMain(game, { files, merged: merged.merged });
  const touched = new Set([...before.touched, ...differences(before.files, files)]);
  game.request = { ...before, files, merged: merged.merged, touched };
}

/** Merges an imported or a shared branch, unless the last sync has warned of that, or git finds a conflict. */
export function mergeBranch(game) {
  const all = game.sources.flatMap((source) => [...(source.fetched?.keys() ?? [])].map((name) => ({ source, name })));
  const topics = all.filter(({ name }) => name.startsWith("topic"));
  const { source, name = "develop" } = (game.random.chance(0.75) && game.random.pick(topics)) || {};
  const [kind, branch] = name === "develop" ? ["shared", name] : ["imported", `${source.name}/${name}`];
  const tips = (name === "develop" ? game.sources : [source]).flatMap(({ fetched }) => fetched?.get(name) ?? []);
  const wanted = tips.reduce(mergeInto, game.main);

  const desk = openDesk(game, "main");
  const isClean = desk.tryGit("merge", "--no-ff", "--no-edit", "--allow-unrelated-histories", `origin/${branch}`).ok;
  const conflicts = isClean ? [] : desk.conflicts();
  if (!isClean) {
    desk.stage(wanted.files, conflicts);
    desk.commit();
  }
  const wrong = differences(desk.files(), wanted.files);
  game.log(`  people try to merge ${branch}: conflicts in [${conflicts}], wrong in [${wrong}]`);
  const warned = game.warned.get(branch) ?? new Set();
  expect(
    wrong.filter((path) => !warned.has(path) && !warned.has("*")),
    `files that merging ${branch} gets wrong, and of which no sync has warned`,
  ).toEqual([]);
  const harmless = (game.lastWarned.get(branch) ?? []).filter((path) => !wrong.includes(path));
  if (harmless.length > 0) game.count("warnings that name a file which the model finds right");
  const isCaughtUp = (kind === "shared" ? game.sources : [source]).every(
    ({ fetched }) => !fetched || ancestors([fetched.get(name)]).has(fetched.get("main")),
  );
  if (isCaughtUp && conflictsOf(wanted.files).length === 0)
    expect(wrong, `files that merging ${branch} gets wrong, although it has all of its sources' mains`).toEqual([]);
  if (wrong.length > 0) return game.count(`${kind} branches that would have gone wrong, as a sync had warned`);
  if (!isClean) {
    const isReal = conflictsOf(wanted.files).length > 0;
    return game.count(`${kind} branches with a conflict${isReal ? "" : " that the model does not have"}`);
  }
  // Nothing records that such a branch was squashed, so its changes then count as people's own.
  const isSquashed = game.habit !== "merge" && game.random.chance(0.5);
  if (isSquashed) desk.squash();
  desk.push();
  game.log(`  and ${isSquashed ? "squash" : "merge"} it`);
  game.count(`${kind} branches ${isSquashed ? "squashed" : "merged"}`);
  if (!isSquashed) game.mergedBranches.add(branch);
  setMain(game, isSquashed ? { ...game.main, files: wanted.files } : wanted);
}
