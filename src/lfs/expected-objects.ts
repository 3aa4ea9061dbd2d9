import type { Config } from "../config/config.js";
import type { MergedOutput } from "../model/output.js";
import { shapeOf } from "../shapes/index.js";
import { isWithin } from "../text/paths.js";
import { type LfsPointer, withoutLfsAttribute } from "./pointers.js";

/**
 * The first of the pointers that must not go without its object. A file that only looks like a pointer may, as no attribute
 * hands it to LFS, and so may those of a source with `"lfs": false`. `tips` reach all the pointers.
 */
export async function findPointerInNeed(
  output: MergedOutput,
  config: Config,
  pointers: readonly LfsPointer[],
  { tips, scratchIndex }: { tips: readonly string[]; scratchIndex: string },
): Promise<LfsPointer | undefined> {
  const { git, head } = output;
  for (const pointer of pointers.filter(({ path }) => path !== "" && carriesLfs(output, config, path))) {
    const search = ["log", "-m", "--no-patch", "--full-history", "--format=%H", `--find-object=${pointer.blob}`];
    const commits = await git.list([...search, "--stdin"], {
      input: [...tips, "--", pointer.path],
      env: { GIT_LITERAL_PATHSPECS: "1" },
    });
    if (commits.length === 0) return pointer;
    for (const commit of new Set([...commits, ...(head ? [head] : [])]))
      if ((await withoutLfsAttribute(git, commit, [pointer.path], scratchIndex)).length === 0) return pointer;
  }
  return undefined;
}

function carriesLfs({ stored }: MergedOutput, config: Config, path: string): boolean {
  const [owner] = stored.state.sources
    .flatMap(({ name, dir, moves }) => [dir, ...moves.map(({ from }) => from)].map((each) => ({ name, dir: each })))
    .filter(({ dir }) => isWithin(path, dir))
    .sort((a, b) => b.dir.length - a.dir.length);
  if (owner) return config.sources.find(({ name }) => name === owner.name)?.lfs ?? true;
  // Where hashes are kept, a source's commits have their files at the root.
  return shapeOf(config.history).rewritesCommits || config.sources.every(({ lfs }) => lfs);
}
