import { isDeepStrictEqual } from "node:util";
import { expect } from "vitest";
import { lines, readFiles, resolveAll } from "../plain-git.js";
import { filteredFiles } from "./forecast.js";
import { headOf } from "./snapshot.js";

const TOOL = "merge-repos@localhost";

/** A source changes only its own folder, and that holds the changes of both sides. */
export function checkFolders(world, { before, after, forecasts }) {
  const [oldFiles, newFiles] = [before, after].map((snapshot) =>
    headOf(world, snapshot) ? readFiles(world.server, headOf(world, snapshot)) : new Map(),
  );
  expect(outside(world, newFiles), "the files outside the sources' folders").toEqual(outside(world, oldFiles));

  for (const [source, outcomes] of forecasts) {
    const actual = inside(source.dir, newFiles);
    const clean = outcomes.filter(({ files }) => files).map(({ files }) => Object.fromEntries(files));
    expect(clean, `${source.name}: git has a conflict in ${outcomes[0].conflicts}, the update none`).not.toEqual([]);
    const expected = clean.find((files) => isDeepStrictEqual(files, actual)) ?? clean[0];
    expect(actual, `the files in ${source.dir}`).toEqual(expected);
  }
}

/** Each commit that the update added is the tool's own, or has a source's tree in its folder and changes no other. */
export function checkNewCommits(world, { before, after }) {
  const added = [...after.commits.values()].filter(
    ({ id, committer }) => !before.commits.has(id) && committer !== TOOL,
  );
  const strangers = added.filter(({ fingerprint }) => !world.originals.has(fingerprint));
  expect(strangers, "new commits that no source has").toEqual([]);
  expect(resolveAll(world.server, [...world.redacted.keys()]).filter(Boolean), "secrets on the server").toEqual([]);

  for (const source of world.sources) {
    const originalsOf = ({ fingerprint }) => world.originals.get(fingerprint).filter((old) => old.source === source);
    const images = added.filter((image) => isImageOf(world, source, image));
    if (world.shape === "subtree") {
      const rewritten = images.filter((image) => !originalsOf(image).some(({ id }) => id === image.id));
      expect(rewritten, "commits with another hash than in the source").toEqual([]);
    } else if (images.length > 0) {
      checkOwnFolder(world, source, images, originalsOf);
      checkOtherFolders(world, source, images);
    }
  }
}

/** A bot can commit to several sources in one second with one subject. The folder that changed then tells them apart. */
function isImageOf(world, source, { id, fingerprint }) {
  const originals = world.originals.get(fingerprint);
  const own = originals.filter((old) => old.source === source);
  if (own.length === 0 || own.length === originals.length) return own.length > 0;
  if (world.shape === "subtree") return own.some((old) => old.id === id);
  return lines(world.server, ["diff-tree", "-r", "--name-only", `${id}^`, id, "--", ...source.dirs]).length > 0;
}

function checkOwnFolder(world, source, images, originalsOf) {
  const treesByDir = source.dirs.map((dir) =>
    resolveAll(
      world.server,
      images.map(({ id }) => `${id}:${dir}`),
    ),
  );
  const wrong = images.filter((image, index) => {
    const trees = treesByDir.map((column) => column[index]).filter(Boolean);
    if (originalsOf(image).some((old) => trees.includes(old.tree))) return false;
    const wanted = originalsOf(image).map((old) => filteredFiles(world, old.tree));
    const actual = trees.length > 0 ? trees.map((tree) => readFiles(world.server, tree)) : [new Map()];
    return !actual.some((files) => wanted.some((other) => isDeepStrictEqual(files, other)));
  });
  expect(wrong, `images whose folder is not the tree of ${source.name}`).toEqual([]);
}

function checkOtherFolders(world, source, images) {
  const others = [...source.dirs, ".gitmodules"].map((path) => `:!${path}`);
  const args = ["diff-tree", "--stdin", "-r", "-c", "--root", "--name-only", "--no-commit-id", "--", ".", ...others];
  const changed = lines(world.server, args, { input: images.map(({ id }) => `${id}\n`).join("") });
  expect(changed, `files of others that images of ${source.name} change`).toEqual([]);
}

const inside = (dir, files) =>
  Object.fromEntries(
    [...files]
      .filter(([path]) => path.startsWith(`${dir}/`))
      .map(([path, entry]) => [path.slice(dir.length + 1), entry]),
  );

const outside = ({ sources }, files) =>
  Object.fromEntries(
    [...files].filter(([path]) => path !== ".gitmodules" && !sources.some(({ dir }) => path.startsWith(`${dir}/`))),
  );
