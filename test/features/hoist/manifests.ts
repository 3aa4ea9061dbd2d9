import { expect } from "vitest";
import { findPackages } from "../../../src/features/hoist/ecosystems/ecosystems.js";
import { hoistWorkspaces } from "../../../src/features/hoist/ecosystems/hoist-workspaces.js";
import { git } from "../../helpers/git.js";
import { tipOf } from "./in-memory.js";

/** Its files, and the names of its tags. */
type Source = { tags?: string[] };

/** A manifest that crates.io would accept. `more` starts on line 7. */
export const crate = (name, more = "", version = '"1.2.0"') =>
  `[package]\nname = "${name}"\nversion = ${version}\nedition = "2021"\ndescription = "x"\nlicense = "MIT"\n${more}`;

/** Like `mergeProjects`, for sources that may have `tags` among their files. */
export function mergeTagged(box, sources) {
  for (const [name, { tags = [], ...files }] of Object.entries<Source>(sources)) {
    box.repo(name).commit(`Start ${name}`, files);
    for (const tag of tags) git(box.path(name), "tag", tag, "main");
  }
  return box.merge({ repos: Object.keys(sources), hoist: ["workspaces"] });
}

/**
 * Generates the workspaces of such sources in memory. It checks that CI is told of the same members as a reader of the
 * root files finds, and gives their folders.
 */
export async function planWorkspaces(sources, root = {}) {
  const repos = Object.fromEntries(
    Object.entries<Source>(sources).map(([name, { tags = [], ...files }]) => [
      name,
      { files, refs: tags.map((tag) => ({ from: `refs/tags/${tag}` })) },
    ]),
  );
  const tip = tipOf(repos, { hoist: ["workspaces"], root });
  const generated = await hoistWorkspaces(tip);
  const files = Object.fromEntries(generated.files.map(({ path, text }) => [path, text]));
  const members = await membersAt(tip);
  const written = tipOf(repos, { root: { ...files, ...root } });
  expect(await membersAt(written)).toEqual(members);
  const places = generated.items.flatMap(({ code, file, line }) =>
    code === "lock-file" ? [] : line ? `${file}:${line}` : file,
  );
  return { ...generated, generated: generated.files, files, members, places, written };
}

async function membersAt(tip) {
  const dirs: string[] = [];
  for (const [ecosystem, found] of await findPackages(tip))
    dirs.push(...((await ecosystem.findWorkspace?.(tip, found))?.members ?? []).flatMap(({ dir }) => dir || []));
  return dirs;
}
