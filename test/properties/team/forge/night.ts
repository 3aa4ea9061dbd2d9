import { expect } from "vitest";
import { openDesk } from "./desk.js";
import { conflictsOf, differences, mergeBases, mergeInto } from "./model.js";
import { resolveConflict } from "./people.js";

/** Runs the nightly sync and checks it against the model. Returns false if a conflict is left for another day. */
export async function runNight(game, { isLast = false } = {}) {
  for (;;) {
    const isDirect = !game.main || (!game.request && !game.forge && game.random.chance(0.1));
    const start = game.request ?? game.main ?? { files: {}, merged: [] };
    const wanted = game.sources.map(({ branches }) => branches.get("main")).reduce(mergeInto, start);
    game.box.config({ history: game.shape, sharedBranches: ["develop"], repos: game.sources.map(({ name }) => name) });
    const result = await game.box.sync(game.server, isDirect ? {} : { branch: "sync" }).catch((error) => error);
    const warnings = result.warnings ?? result.details?.warnings ?? [];
    game.log(
      `  sync${isDirect ? "" : " --branch"}: ${result.status ?? result.message} ${warnings.map(({ code }) => code)}`,
    );
    game.count("syncs");
    for (const { code } of warnings) game.count(`warnings: ${code}`);
    if (!(result instanceof Error)) return checkSuccess(game, result, start, wanted, isDirect);

    if (result.code !== "conflict") throw result;
    const conflicting = game.sources.filter(({ name }) => result.details.conflicts.some(({ repo }) => repo === name));
    for (const source of conflicting) checkConflict(game, source, start, wanted);
    // The sync may have given up the pull request, to make it again.
    if (warnings.some(({ code }) => code === "branch-redone")) game.request = undefined;
    if (!isLast && game.random.chance(0.2)) return false;
    for (const source of conflicting) await resolveConflict(game, source, result.message);
  }
}

function checkConflict(game, { name, branches }, start, wanted) {
  if (conflictsOf(wanted.files).some((path) => path.startsWith(`${name}/`))) return;
  // What git makes of several merge bases depends on the ancestry, which a squash has changed.
  const hasSeveralBases = mergeBases(start.merged, [branches.get("main")]).length > 1;
  const hasMergedBranch = game.mergedBranches.size > 0;
  expect(hasSeveralBases || hasMergedBranch, `${name} has a conflict that the model does not have`).toBe(true);
  game.count("conflicts that the model does not have");
}

function checkSuccess(game, report, start, wanted, isDirect) {
  for (const source of game.sources) source.fetched = new Map(source.branches);
  game.lastWarned = new Map();
  for (const { code, message, paths } of report.warnings) {
    const [, branch] = /^Merging (?:the shared branch )?"(.*?)"/.exec(message) ?? [];
    const named = code === "shared-branch-behind" ? ["*"] : code === "branch-undoes" ? paths : [];
    if (code === "branch-undoes") game.lastWarned.set(branch, paths);
    game.warned.set(branch, new Set([...(game.warned.get(branch) ?? []), ...named]));
  }
  expect(report.warnings.map(({ code }) => code)).not.toContain("branch-restored");
  const desk = openDesk(game, "main");
  if (isDirect || !report.pullRequest.needed) {
    expect(desk.files(), "the files on main").toEqual(wanted.files);
    [game.main, game.request] = [wanted, undefined];
    return true;
  }

  const brings = desk.git("log", "--format=%s", "HEAD..origin/sync").match(/^(api|web|cli)-.*/gm) ?? [];
  if (game.shape !== "subtree")
    expect(
      brings.filter((name) => game.landed.has(name)),
      "commits that are proposed a second time",
    ).toEqual([]);
  desk.git("merge", "--no-ff", "--no-edit", "origin/sync");
  expect(desk.files(), "the files that merging the pull request gives").toEqual(wanted.files);
  const touched = new Set([...(game.request?.touched ?? []), ...differences(start.files, wanted.files)]);
  game.request = { ...wanted, touched, brings };
  return true;
}
