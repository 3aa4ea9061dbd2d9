import { expect } from "vitest";
import { git, readFiles } from "../plain-git.js";
import { openDesk } from "./desk.js";

/** Each resolves a conflict on the default branch, and tells whether the tool has promised to recognize that. */
const WAYS = {
  merge(world, desk, source, command) {
    merge(world, desk, source, command);
    desk.git("commit", "--allow-empty", "--no-edit");
    return true;
  },
  "squash with git's message"(world, desk, source, command) {
    merge(world, desk, source, [...command.filter((word) => word !== "--no-ff"), "--squash"]);
    desk.git("commit", "--allow-empty", "--no-edit");
    return true;
  },
  "squash with a new message"(world, desk, source, command, deletes) {
    const settled = merge(world, desk, source, [...command.filter((word) => word !== "--no-ff"), "--squash"]);
    const changed = desk.lines("diff", "--cached", "--name-only", "--no-renames", "-z");
    desk.git("commit", "--allow-empty", "-m", world.unique("person-"));
    // An edit to a conflicting file is no proof by itself: people go on working while a conflict waits.
    const conflicting = changed.filter((path) => source.conflict.files.includes(path));
    // Nor is a commit that has its own text where the source's change would have applied cleanly.
    if (settled.some((path) => !source.conflict.files.includes(path))) return false;
    return conflicting.length > 0 && (deletes || conflicting.length < changed.length);
  },
  rebase(world, desk, source) {
    const base = desk.git("rev-parse", "HEAD");
    const count = (range) => desk.git("rev-list", "--count", range);
    const wanted = count(`${base}..${source.conflict.branch}`);
    desk.git("checkout", "--detach", source.conflict.branch);
    const shift = world.shape === "subtree" ? [`-Xsubtree=${source.dir}`] : [];
    let step = desk.tryGit("rebase", ...shift, base);
    while (!step.ok) {
      if (settleFiles(world, desk).length === 0) throw new Error(`The rebase is stuck: ${step.stderr}`);
      step = desk.tryGit("rebase", "--continue");
    }
    return count(`${base}..HEAD`) === wanted;
  },
};

/** People resolve a source's open conflict in a random way, and push. `message` is what the update said. */
export function resolveConflict(world, source, message) {
  const { branch, tip } = source.conflict;
  const command = new RegExp(`git (merge (?:\\S+ )*?${branch})(?!\\S)`).exec(message)?.[1].split(" ");
  expect(command, `no git merge command for ${branch} in: ${message}`).toBeDefined();

  const advice = new RegExp(`${branch} .*\\n +Before you commit.*\\n +Delete these[^:]*: (.*)\\.$`, "m").exec(message);
  source.conflict.toDelete = advice?.[1].split(", ") ?? [];

  const desk = openDesk(world);
  desk.git("branch", "--force", "--no-track", branch, `origin/${branch}`);
  const earlier = new RegExp(`git (merge -s ours \\S+ \\w+) .*\\n.* ${branch} `).exec(message)?.[1];
  if (earlier) desk.git(...earlier.split(" "));
  const way = world.random.pick(["merge", ...Object.keys(WAYS)]);
  const deletes = world.random.chance(0.4);
  world.log(`  monorepo: ${branch} is resolved by ${way}${deletes ? ", and deleted" : ""}`);
  const head = desk.git("rev-parse", "HEAD");
  const isPromised = WAYS[way](world, desk, source, command, deletes);
  desk.push();
  if (deletes) git(world.server, ["branch", "-D", branch]);

  // A rebase that keeps only people's side leaves no commit, and so the conflict stays.
  if (desk.git("rev-parse", "HEAD") === head) return;

  world.count(`conflicts resolved by ${way}`);
  world.count("steps");
  Object.assign(source, { conflict: undefined, resolution: { isPromised, earlierTip: source.syncedTip } });
  source.syncedTip = tip;
}

/** If the update says that it saw no resolution, makes the empty commit that it names. Returns whether it did. */
export function markResolved(world, source, message) {
  const part = message.split(/^(?=\S+: its new commits)/m).find((text) => text.startsWith(`${source.name}: `));
  const flags = /git commit --allow-empty (.*)/.exec(part)?.[1];
  if (!flags) return false;
  openDesk(world).commit([...flags.matchAll(/-m "(.*?)"/g)].map(([, paragraph]) => paragraph).join("\n\n"));
  source.resolution.isPromised = true;
  world.log(`  monorepo: git commit --allow-empty ${flags}`);
  world.count("conflicts marked as resolved");
  return true;
}

/** Returns the files that were in conflict. */
function merge(world, desk, source, command) {
  const { ok, stderr } = desk.tryGit(...command, "--no-commit");
  const settled = settleFiles(world, desk);
  expect(ok || settled.length > 0, `git ${command.join(" ")} failed: ${stderr}`).toBe(true);
  for (const path of source.conflict.toDelete) desk.git("rm", "--force", "--ignore-unmatch", path);
  const touched = [...settled, ...desk.lines("diff", "--cached", "--name-only", "--no-renames", "-z")];
  const strays = touched.filter((path) => !path.startsWith(`${source.dir}/`));
  expect(strays, `files outside ${source.dir} that "git ${command.join(" ")}" changes`).toEqual([]);

  const [synced, latest] = [source.syncedTip, source.conflict.tip].map((id) => readFiles(source.path, id));
  const unchanged = [...synced].filter(([path, entry]) => latest.get(path) === entry);
  const added = desk.lines("diff", "--cached", "--name-only", "--no-renames", "--diff-filter=A", "-z");
  const revived = unchanged
    .map(([path]) => `${source.dir}/${path}`)
    .filter((path) => added.includes(path) && !source.conflict.files.includes(path));
  expect(revived, `deleted files that "git ${command.join(" ")}" brings back`).toEqual([]);
  return settled;
}

/** Gives each file in conflict a new text, or deletes it. Returns their paths. */
function settleFiles(world, desk) {
  const paths = [...new Set(desk.lines("diff", "--name-only", "--diff-filter=U", "-z"))];
  for (const path of paths) {
    if (world.random.chance(0.2)) {
      desk.git("rm", "--force", path);
      continue;
    }
    const text = desk.has(path) ? desk.read(path).replace(/^[<=>]{7}.*\n/gm, "") : "";
    desk.write(path, `${text}${world.unique("resolved ")}\n`);
    desk.git("add", "--force", path);
  }
  return paths;
}
