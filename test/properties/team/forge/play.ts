import { expect } from "vitest";
import { git } from "../../plain-git.js";
import { differences } from "./model.js";
import { runNight } from "./night.js";
import { commitToMain, editInReview, landRequest, mergeBranch } from "./people.js";
import { addSource, SOURCE_ACTIONS } from "./sources.js";

/**
 * A team that takes updates through pull requests, and lands each by a merge, a squash or a rebase. A real `forge` has a `url`,
 * the one `way` that the team uses, and `press` for its merge button. Without one, plain git does that work.
 */
export async function playOnForge(run, nights, forge?) {
  const game = createGame(run, forge);
  const { random } = game;
  await runNight(game);
  for (let night = 1; night <= nights; night++) {
    game.log(`Night ${night}`);
    if (game.sources.length === 2 && random.chance(0.15)) game.log(`  ${addSource(game, "cli").name} is added`);
    for (let left = 1 + random.below(6); left > 0; left--) actInSource(game);
    if (forge) game.log(`  api: ${SOURCE_ACTIONS.commit[1](game, game.sources[0])}`);
    const isCurrent = await runNight(game);
    // A sync's warnings are about the default branch as it then was. With `subtree`, branches have their files at the root.
    if (isCurrent && game.shape !== "subtree" && !game.request) mergeBranch(game);
    if (random.chance(0.3)) commitToMain(game);
    if (game.request && random.chance(0.3)) editInReview(game);
    if (game.request && random.chance(0.8)) await landRequest(game);
    if (!game.request && game.shape !== "subtree" && random.chance(0.4) && (await runNight(game)) && !game.request)
      mergeBranch(game);
    if (random.chance(0.4)) commitToMain(game);
  }
  game.log("The end");
  await runNight(game, { isLast: true });
  if (game.request) await landRequest(game);
  await checkAtRest(game);
}

function createGame(run, forge) {
  const { box, shape, random } = run;
  let [serial, hour] = [0, 0];
  const ways = forge ? [forge.way] : ["merge", "squash", ...(shape === "subtree" ? [] : ["rebase"])];
  const game = {
    ...run,
    forge,
    server: forge?.url ?? box.server(),
    sources: [],
    ways,
    /** How this team usually lands a branch. */
    habit: random.pick([...ways, ...ways.slice(1)]),
    /** The model of the default branch, and of what merging the open pull request would make of it. */
    main: undefined,
    request: undefined,
    /** The subjects of the sources' commits that pull requests have brought. */
    landed: new Set(),
    /** The files of which syncs have warned, by branch. */
    warned: new Map(),
    mergedBranches: new Set(),
    unique: (prefix) => `${prefix}${++serial}`,
    nextHour: () => ++hour,
    dated() {
      const date = `${1_600_000_000 + ++hour * 3600} +0000`;
      return { env: { GIT_AUTHOR_DATE: date, GIT_COMMITTER_DATE: date } };
    },
  };
  git(box.dir, ["clone", "--template=", game.server, "desk"]);
  for (const name of ["api", "web"]) addSource(game, name);
  return game;
}

function actInSource(game) {
  const weights = Object.fromEntries(Object.entries(SOURCE_ACTIONS).map(([kind, [weight]]) => [kind, weight]));
  const source = game.random.pick([game.sources[0], ...game.sources]);
  const done = SOURCE_ACTIONS[game.random.weighted(weights)][1](game, source);
  if (done) game.log(`  ${source.name}: ${done}`);
}

/** A fresh clone verifies, and its drift is what the model says. Then one more sync leaves nothing to merge. */
async function checkAtRest(game) {
  git(game.box.dir, ["clone", "--template=", "--no-local", game.server, "proof"]);
  const { drift } = await game.box.verify({ output: game.box.path("proof") });
  const imported = Object.assign({}, ...game.sources.map(({ branches }) => branches.get("main").files));
  const files = drift.flatMap((folder) => folder.files);
  expect(files.map(({ path }) => path).sort(), "the drift").toEqual(differences(game.main.files, imported));
  expect(
    files.filter(({ commits }) => commits.length === 0),
    "drift that no commit explains",
  ).toEqual([]);
  await runNight(game, { isLast: true });
  expect(game.request, "a pull request after the last one has landed").toBeUndefined();
}
