import { expect } from "vitest";
import { exportRepos } from "../../../../src/index.js";
import { git, lines, readRefs } from "../../plain-git.js";
import { commitInSource, mergeByHand } from "./actions.js";
import { asPerson, checkOut } from "./world.js";

/** Returns whether it changed any branch or tag. */
export async function sync(world) {
  const { box, server, syncBy, people } = world;
  const before = branchesOf(server);
  world.log("sync");
  for (;;) {
    const options = syncBy !== "push" && before ? { branch: "sync" } : {};
    const outcome = await box
      .sync(server, options)
      .catch((error) => (error.code === "conflict" ? error : Promise.reject(error)));
    if (!before) git(box.dir, ["clone", "-q", server, people]);
    if (outcome.pullRequest?.needed) pressButton(world, people, "sync", syncBy);
    if (outcome.code !== "conflict") break;
    world.count("conflicts");
    checkOut(people, "main");
    for (const { branch } of outcome.details.conflicts)
      mergeByHand(world, branch, /-s recursive -X no-renames/.exec(outcome.message)?.[0].split(" "));
    git(people, ["push", "-q", "origin", "main"]);
  }
  if (readRefs(server).has("refs/heads/merge-repos-upstream/develop")) {
    checkOut(people, "develop");
    mergeByHand(world, "merge-repos-upstream/develop");
    git(people, ["push", "-q", "origin", "develop"]);
  }
  return branchesOf(server) !== before;
}

/** `trouble` is a kill at some git command, or a commit that reaches a source just before the push. */
export async function exportAll(world, trouble?) {
  const { box, server, repos, random, exportBy } = world;
  const before = repos.map((repo) => branchesOf(repo.server)).join();
  world.log(`export ${trouble ?? ""}`);
  const kill = new AbortController();
  let commands = trouble === "kill" ? 5 + random.below(45) : Infinity;
  let victim = trouble === "race" ? random.pick(repos.filter(({ isBorn }) => !isBorn)) : undefined;
  const onProgress = ({ repo, step }) => {
    if (repo !== victim?.name || step !== "pushing") return;
    checkOut(victim.desk, "main");
    commitInSource(world, victim);
    git(victim.desk, ["push", "-q", "origin", "main"]);
    victim = undefined;
  };
  const options = { signal: kill.signal, onCommand: () => --commands < 0 && kill.abort(), onProgress, jobs: 1 };
  const report = await exportRepos(box.file, server, {
    ...options,
    ...(exportBy === "push" ? {} : { branch: "export" }),
  }).catch((error) => (error.code === "interrupted" ? undefined : Promise.reject(error)));
  world.count(report ? "exports" : "killed exports");
  for (const { error } of report?.repos ?? []) {
    if (error) world.log(error.message);
    if (error) world.count("stopped exports");
    if (error) expect(error.message).toMatch(/has commits that the monorepo lacks|someone changed|has no folder "n"/);
  }
  for (const repo of exportBy === "push" ? [] : repos) {
    const refs = readRefs(repo.server);
    if (!refs.has("refs/heads/export") || repo.proposed === refs.get("refs/heads/export")) continue;
    repo.proposed = refs.get("refs/heads/export");
    // Nothing imports a forge's own commits into a folder that has no source.
    if (repo.isBorn) git(repo.server, ["update-ref", "refs/heads/main", repo.proposed]);
    else pressButton(world, repo.desk, "export", exportBy);
  }
  return { report, hasChanged: repos.map((repo) => branchesOf(repo.server)).join() !== before };
}

function pressButton(world, desk, branch, how) {
  world.log(`${how} ${branch}`);
  checkOut(desk, "main");
  if (how === "rebase") asPerson(world, desk, ["rebase", "-q", "--force-rebase", "main", `origin/${branch}`]);
  else if (how === "merge") asPerson(world, desk, ["merge", "-q", "--no-ff", "--no-edit", `origin/${branch}`]);
  else git(desk, ["merge", "-q", "--squash", `origin/${branch}`]);
  if (how === "squash") asPerson(world, desk, ["commit", "-q", "--allow-empty", "-m", "Squash"]);
  git(desk, [
    "push",
    "-q",
    "origin",
    "HEAD:main",
    ...(how !== "merge" || world.random.chance(0.5) ? [`:${branch}`] : []),
  ]);
}

const branchesOf = (dir) => lines(dir, ["for-each-ref", "refs/heads", "refs/tags"]).join();
