import { SECRET, STRIPPED } from "./honest-output.js";

const isImage = ({ maker }) => maker === "source";
const isFiltered = ({ source }) => source?.filtered;
const isGenerated = ({ maker }) => maker === "tool";

/** Each changes the files of one commit and says how, or returns nothing if the output has no such commit. */
export const FILE_DAMAGE = {
  "a file changed in an image's folder": damage(isImage, change(own)),
  "a file's mode changed in an image's folder": damage(isImage, changeMode(own)),
  "a file added to an image's folder": damage(isImage, add(ownFolder)),
  "a file removed from an image's folder": damage(isImage, remove(own)),
  "a file changed outside an image's folder": damage(isImage, change(others)),
  "a file added outside an image's folder": damage(isImage, add(otherFolder)),
  "a file removed outside an image's folder": damage(isImage, remove(others)),
  "a file changed in a generated merge": damage(isGenerated, change(all)),
  "a file added in a generated merge": damage(isGenerated, add(anyFolder)),
  "a file removed in a generated merge": damage(isGenerated, remove(all)),
  "people's file removed in a generated merge": damage(isGenerated, remove(named(/(^|\/)(ours|root)\d$/))),
  "one side's edit lost in a three-way merge": damage(isGenerated, takeOneSide),
  "a source deleted in a generated merge": damage(isGenerated, deleteSource),
  "the root .gitmodules changed": damage(({ maker }) => maker !== "person", changeSubmoduleUrl),
  "the root .gitmodules removed": damage(({ maker }) => maker !== "person", remove(named(/^\.gitmodules$/))),
  "an excluded file brought back": damage(isFiltered, put("private/plan", "Excluded\n")),
  "a stripped blob brought back": damage(isFiltered, put("data", STRIPPED)),
  "a path that held a stripped blob changed": damage(isFiltered, put("data", "Damage\n")),
  "a path that held a stripped blob removed": damage(isFiltered, remove(named(/^api\/data$/))),
  "a replaced secret brought back": damage(isFiltered, restoreSecret),
  "a file with a replaced secret changed": damage(isFiltered, change(named(/^api\/conf$/))),
};

/**
 * `edit` gives the new entry, or null, for each path that it changes. A fault in the tool may be undone by the next
 * commit or last in all later ones, so half of the time the descendants that had the same entries get the damage too.
 */
function damage(fits, edit) {
  return (output, random) => {
    const { objects } = output;
    const commits = output.commits();
    for (const commit of random.shuffle(commits.filter(fits))) {
      const files = objects.files(commit.id);
      const edits = Object.entries(edit({ output, random, commit, files }) ?? {});
      if (edits.length === 0) continue;
      const lasts = random.chance(0.5);
      for (const { id } of lasts ? withDescendants(commit, commits) : [commit]) {
        const theirs = objects.files(id);
        for (const [path, entry] of edits) {
          if (theirs.get(path)?.id !== files.get(path)?.id) continue;
          if (entry) theirs.set(path, entry);
          else theirs.delete(path);
        }
        output.bodies.set(id, objects.body(id).replace(/\w{40}/, objects.addTree(theirs)));
      }
      const paths = edits.length > 2 ? `${edits[0][0]} and more` : edits.map(([path]) => path);
      return `${paths} in ${commit.title}${lasts ? " and its descendants" : ""}`;
    }
    return undefined;
  };
}

function withDescendants(commit, commits) {
  const found = new Set([commit]);
  for (const { id } of found) for (const child of commits) if (child.parents.includes(id)) found.add(child);
  return found;
}

function blob({ output }, text) {
  return { mode: "100644", id: output.objects.add("blob", text) };
}

/** In `subtree`, an image has its files at the root. */
function ownFolder({ commit, files }) {
  return files.has("LICENSE") ? "" : `${commit.source.dir}/`;
}

function otherFolder(target) {
  const { output, random, commit } = target;
  const folders = output.sources.filter((source) => source !== commit.source).map(({ dir }) => `${dir}/`);
  return ownFolder(target) === "" ? undefined : random.pick(["", ...folders]);
}

function anyFolder({ output, random }) {
  return random.pick(["", ...output.sources.map(({ dir }) => `${dir}/`)]);
}

function all({ files }) {
  return [...files].filter(([, { mode }]) => mode === "100644").map(([path]) => path);
}

function own(target) {
  return all(target).filter((path) => path.startsWith(ownFolder(target)));
}

function others(target) {
  return all(target).filter((path) => !path.startsWith(ownFolder(target)));
}

function named(pattern) {
  return (target) => all(target).filter((path) => pattern.test(path));
}

function onFile(paths, newEntry) {
  return (target) => {
    const path = target.random.pick(paths(target));
    return path && { [path]: newEntry(target, target.files.get(path)) };
  };
}

function change(paths) {
  // In a .gitmodules, this line is a setting. A comment there would change nothing.
  return onFile(paths, (target, { id }) => blob(target, `${target.output.objects.body(id)}\tbranch = damage\n`));
}

function changeMode(paths) {
  return onFile(paths, (target, { id }) => ({ mode: "100755", id }));
}

function remove(paths) {
  return onFile(paths, () => null);
}

function add(pickFolder) {
  return (target) => {
    const folder = pickFolder(target);
    return folder === undefined ? undefined : { [`${folder}stray`]: blob(target, "Damage\n") };
  };
}

function put(path, text) {
  return (target) => ({ [ownFolder(target) + path]: blob(target, text) });
}

function replaceIn(target, path, from, to) {
  const text = target.files.has(path) ? target.output.objects.body(target.files.get(path).id) : "";
  return text.includes(from) ? { [path]: blob(target, text.replace(from, to)) } : undefined;
}

function restoreSecret(target) {
  return replaceIn(target, "api/conf", "***REMOVED***", SECRET);
}

function changeSubmoduleUrl(target) {
  return replaceIn(target, ".gitmodules", "example.com", "example.org");
}

function deleteSource({ output, random, files }) {
  const { dir } = random.pick(output.sources);
  return Object.fromEntries([...files.keys()].filter((path) => path.startsWith(`${dir}/`)).map((path) => [path, null]));
}

function takeOneSide({ output, random, commit, files }) {
  const sides = commit.parents.map((parent) => output.objects.files(parent));
  const path = [...files.keys()].find(
    (each) =>
      each.endsWith("/shared") && sides.every((side) => side.has(each) && side.get(each).id !== files.get(each).id),
  );
  return path && { [path]: random.pick(sides).get(path) };
}
