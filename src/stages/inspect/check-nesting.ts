import type { OpenedSource } from "../../core/model/source.js";
import { MergeReposError } from "../../lib/errors.js";
import type { SourceCommit } from "../../lib/git/format/commit.js";
import { findEntries, MODE } from "../../lib/git/objects/trees.js";
import { mustGet } from "../../lib/maps.js";
import { quote } from "../../lib/text/display.js";
import { joinPath, type Nesting, relativeTo } from "../../lib/text/paths.js";

/** A source inside another's folder owns that place. The outer one may have a submodule there, and nothing else. */
export async function checkNesting(
  { git, dir }: OpenedSource,
  commits: readonly SourceCommit[],
  nesting: Nesting,
): Promise<void> {
  const inner = mustGet(nesting, dir).map((folder) => relativeTo(folder, dir));
  if (inner.length === 0) return;
  const found = await findEntries(
    git,
    commits.map(({ tree }) => tree),
    inner,
  );
  for (const { id, tree } of commits) {
    const entry = found.get(tree)?.find(({ mode, name }) => mode !== MODE.submodule || !inner.includes(name));
    if (!entry) continue;
    const fix = `Drop it with "exclude": [${quote(entry.name)}], move it with "rename", or give the other source another "dir".`;
    throw new MergeReposError(
      "source",
      `commit ${id} has ${quote(entry.name)}, but another source's folder needs the path ${quote(joinPath(dir, entry.name))}.\n${fix}`,
    );
  }
}
