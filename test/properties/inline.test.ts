import { expect, vi } from "vitest";
import { ALLOW_FILES, filesAt, gitmodules, pinnedFiles } from "../features/sources/superproject.js";
import { installed } from "../helpers/git.js";
import { lfsPointer } from "../helpers/lfs-server.js";
import { git, lines } from "./plain-git.js";
import { testSeeds } from "./seeded-tests.js";

const HAS_LFS = installed("git-lfs", "version");
const LIMIT = 100;
const NOWHERE = "1".repeat(40);

testSeeds("each commit has what a recursive checkout has, with its large files in LFS", ["interleave"], async (run) => {
  const { box, shape, random, log, count } = run;
  if (shape === "subtree")
    return expect(box.merge({ repos: [{ url: "app", submodules: "inline" }], history: shape })).rejects.toThrow(
      "rewrites commits",
    );
  for (const [name, value] of Object.entries(ALLOW_FILES)) vi.stubEnv(name, value);
  const [deep, lib, tool, app] = ["deep", "lib", "tool", "app"].map((name) => box.repo(name));
  const movesToLfs = HAS_LFS && random.chance(0.6);
  const dir = random.pick(["app", "app", "."]);
  box.repo("other", "x@3 y@30");
  box.config({
    history: shape,
    repos: [{ url: "app", dir, submodules: "inline", ...(movesToLfs && { lfsBiggerThan: LIMIT }) }, "other"],
  });
  let made = 0;

  /** Adds a commit that may be a merge, and may add, move, remove or repin a submodule of `pinnable`. */
  const grow = (repo, pinnable, { isTip = false } = {}) => {
    const [name, known] = [`c${made++}`, Object.keys(repo.files)];
    const parents = isTip
      ? [repo.tip]
      : [...new Set([random.pick(known), ...(random.chance(0.25) ? [random.pick(known)] : [])])].filter(Boolean);
    const before = repo.files[parents[0]] ?? {};
    const files = Object.fromEntries(Object.entries(before).filter(([path]) => path !== ".gitmodules"));
    files[random.pick(["data", "d/file", name])] = name.repeat(random.pick([1, 1, 60]));
    const path = random.pick(["one", "sub/two"]);
    const action =
      pinnable.length > 0 ? random.weighted({ pin: 5, remove: 1, folder: 1, lose: isTip ? 0 : 1, none: 2 }) : "none";
    if (action !== "none")
      for (const each of Object.keys(files)) if (each === path || each.startsWith(`${path}/`)) delete files[each];
    if (action === "folder") files[`${path}/plain`] = name;
    if (action === "pin") files[path] = ["160000", random.pick(Object.values(random.pick(pinnable).ids))];
    if (action === "lose" && repo === app) files[path] = ["160000", NOWHERE];
    if (isTip) for (const [each, file] of Object.entries(files)) if (file[1] === NOWHERE) delete files[each];
    const urlOf = ([, pin]) =>
      `../${(pinnable.find(({ ids }) => Object.values(ids).includes(pin)) ?? pinnable[0]).path.split("/").at(-1)}`;
    const urls = Object.entries(files).flatMap(([each, file]) => (Array.isArray(file) ? [[each, urlOf(file)]] : []));
    if (urls.length > 0) files[".gitmodules"] = gitmodules(Object.fromEntries(urls));
    log(`${name} in ${repo.path.split("/").at(-1)} on ${parents}: ${action} ${path}`);
    count(action);
    const dropped = parents.flatMap((parent) => Object.keys(repo.files[parent])).map((each) => [each, null]);
    repo.commit(
      name,
      { ...Object.fromEntries(dropped), ...files },
      { parents, hour: made, ref: isTip || known.length === 0 ? "main" : name },
    );
    if (isTip || known.length === 0) repo.tip = name;
  };

  for (let round = 0; round < 3; round++) {
    for (const [repo, pinnable] of [
      [deep, []],
      [lib, [deep]],
      [tool, []],
      [app, [lib, tool]],
    ])
      for (let left = 1 + random.below(repo === app ? 5 : 3); left > 0; left--) grow(repo, pinnable);
    grow(app, [lib, tool], { isTip: true });
    await box.update();
  }

  const map = box.commitMap("app");
  const repos = [deep, lib, tool, app];
  const contents = new Map(
    repos
      .flatMap((repo) => Object.values(repo.files).flatMap(Object.values))
      .flatMap((text) => (Array.isArray(text) ? [] : [[app.blob(lfsPointer(text)), app.blob(text)]])),
  );
  for (const name of Object.keys(app.files)) {
    const image = map[app.ids[name]];
    const isOwn = (row) => !/ (other\/.*|\.gitattributes)$/.test(row);
    const stored = filesAt(box.out, `${image}:${dir === "." ? "" : dir}`).filter(isOwn);
    expect(stored.map((row) => row.replace(/\w{40}/, (id) => contents.get(id) ?? id)).sort(), name).toEqual(
      pinnedFiles(repos, app.ids[name]),
    );
    const sizes = lines(box.out, ["ls-tree", "-r", "-l", image])
      .filter((row) => !/\.git\w+$/.test(row))
      .map((row) => row.split(/\s+/));
    if (movesToLfs) expect(sizes.filter(([, , id, size]) => size > LIMIT && !contents.has(id))).toEqual([]);
    if (movesToLfs) {
      git(box.out, ["checkout", "-q", "-f", image]);
      git(box.out, ["add", "--renormalize", "."]);
      expect(git(box.out, ["status", "--porcelain", "--untracked-files=no"]), name).toBe("");
    }
  }
  git(box.out, ["checkout", "-q", "-f", "main"]);
  await box.verify();
});
