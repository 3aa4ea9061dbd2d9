import { loadConfig } from "../../../src/core/config/load-config.js";
import { findFileItems } from "../../../src/features/hoist/checklist/find-left-to-do.js";
import { groupItems } from "../../../src/features/hoist/checklist/group-items.js";
import { generateRootFiles } from "../../../src/features/hoist/kinds.js";
import { joinPath, nestingOf, parentFolders, relativeTo } from "../../../src/lib/text/paths.js";

/**
 * A tip without git. Each repo has its config keys, and `files`, `refs` and `default` for its default branch. `root` has
 * the files that belong to no source, and `edits` what people have committed since, by paths from the root.
 */
export function tipOf(repos, { root = {}, edits = {}, ...top } = {}) {
  const config = loadConfig({
    ...top,
    repos: Object.entries(repos).map(([name, { dir, branchName, tagName, tagRename }], index) =>
      JSON.parse(
        JSON.stringify({ url: `https://example.com/me/r${index}`, name, dir, branchName, tagName, tagRename }),
      ),
    ),
  });
  const nesting = nestingOf(config.sources);
  const imported = new Map<string, string>();
  for (const { name, dir } of config.sources)
    for (const [path, text] of Object.entries<string>(repos[name].files ?? {})) imported.set(joinPath(dir, path), text);
  const texts = new Map([...Object.entries<string>(root), ...imported, ...Object.entries<string>(edits)]);
  const folderOf = (path) => parentFolders(path).findLast((folder) => nesting.has(folder)) ?? "";
  const projects = config.sources.map((source) => {
    const { name, dir } = source;
    const { refs = [], left = false, default: branch = "master", map = new Map() } = repos[name];
    const files = [...texts.keys()].flatMap((path) => (folderOf(path) === dir ? relativeTo(path, dir) : [])).sort();
    return { name, dir, inner: nesting.get(dir), branch, refs, files, map, source: left ? undefined : source };
  });
  const readFrom = (all, path) => (all.has(path) ? { text: all.get(path) } : { problem: "is missing" });
  const read = async (path) => readFrom(texts, path);
  const readImported = async (_, path) => readFrom(imported, path);
  const readEach = async (paths, visit) => paths.forEach((path) => visit(path, texts.get(path)));
  return { config, projects, files: new Set(texts.keys()), read, readCurrent: read, readImported, readEach };
}

/**
 * Takes what `mergeProjects` does, and gives the text of each generated file and the checklist. It does not decide who owns
 * a root file, so a test of that needs a merge.
 */
export async function planProjects(sources, { dirs = {}, hoist = ["workspaces"], ...top } = {}) {
  const repos = Object.entries(sources).map(([name, files]) => [name, { files, dir: dirs[name], default: "main" }]);
  const tip = tipOf(Object.fromEntries(repos), { hoist, ...top });
  const results = await generateRootFiles(tip);
  const generated = results.flatMap(({ files }) => files);
  const files = Object.fromEntries(generated.map(({ path, text }) => [path, text]));
  const items = [...results, ...generated].flatMap((each) => each.items ?? []);
  return { files, todo: groupItems(await findFileItems(tip, { blobs: files, items }, {})) };
}
