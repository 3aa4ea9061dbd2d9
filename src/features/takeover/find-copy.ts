import { keptCommit } from "../../core/model/filtered.js";
import type { OpenedOutput } from "../../core/model/output.js";
import type { Run } from "../../core/model/run.js";
import type { SourceResults } from "../../core/model/source-results.js";
import { refuse } from "../../core/refusal.js";
import { findImportAgain, SAY_IMPORT_AGAIN } from "../../core/state/import-again.js";
import { STATE_REF } from "../../core/state/state.js";
import { append } from "../../lib/collections.js";
import { containsCommit } from "../../lib/git/history/contains.js";
import { unreachableCommits } from "../../lib/git/history/revisions.js";
import { describeObjects } from "../../lib/git/objects/read-objects.js";
import { findEntries, MODE } from "../../lib/git/objects/trees.js";
import { ancestorsOf } from "../../lib/graph/ancestry.js";
import { mustGet } from "../../lib/maps.js";
import { formatCount, quote, shellWord, shortHash } from "../../lib/text/display.js";
import { shortRef } from "../../lib/text/ref-name.js";

/** A folder of the output that began as a copy of a source's files. */
export interface Copy {
  /** The output's commit in which it was still the same, and the source's commit that it was the same as. */
  readonly id: string;
  readonly commit: string;
  /** People have changed it since. */
  readonly diverged: boolean;
}

/**
 * Lets a new source take over its folder, which the output has already. That takes a submodule of one of its commits, or
 * a copy of one, which this returns. It refuses anything else.
 */
export async function findCopy(
  run: Run,
  output: OpenedOutput,
  { source, filtered }: SourceResults,
): Promise<Copy | undefined> {
  const { git, head } = output;
  const { dir } = source;
  const root = `${head}^{tree}`;
  const [entry] = dir === "" ? [] : ((await findEntries(git, [root], [dir])).get(root) ?? []);
  if (entry?.name !== dir || mustGet(run.nesting, dir).length > 0)
    refuseTakenFolder(dir, output, 'Give it another "dir".');
  const remove = `run "git rm -r ${shellWord(dir)}" on the default branch and commit`;
  if (entry.mode === MODE.submodule) {
    if (await containsCommit(source.git, source.tip, entry.id)) return undefined;
    refuse(
      `its folder ${quote(dir)} is a submodule at ${shortHash(entry.id)}, which is not on its ${shortRef(source.branch)}. Merge that commit in the source. Or, to go without it, ${remove}.`,
    );
  }

  // A copy may have been made with the files that filters drop, or without them. Of equal commits, the newest counts.
  const { commits, pruned } = filtered;
  const merged = ancestorsOf(commits, [keptCommit(pruned, source.tip) ?? []].flat());
  const ids = [...commits.keys()].filter((id) => merged.has(id));
  const unfiltered = await describeObjects(
    source.git,
    ids.map((id) => `${id}^{tree}`),
  );
  const positions = new Map<string | undefined, number[]>();
  for (const [index, id] of ids.entries())
    for (const tree of new Set([unfiltered[index]?.id, mustGet(commits, id).tree])) append(positions, tree, index);
  const changes = await git.list(["rev-list", "--topo-order", "--reverse", head!, "--", `:(top,literal)${dir}`]);
  const folders = await describeObjects(
    git,
    changes.map((id) => `${id}:${dir}`),
  );
  // Copies follow the source forwards. A folder that is like an earlier commit again shows that people undid something.
  let [copy, reached]: [Copy | undefined, number] = [undefined, 0];
  for (const [index, folder] of folders.entries()) {
    const equal = (folder && positions.get(folder.id))?.filter((position) => position >= reached) ?? [];
    if (equal.length === 0) continue;
    reached = equal[0]!;
    copy = { id: changes[index]!, commit: ids[equal.at(-1)!]!, diverged: folder?.id !== entry.id };
  }
  if (copy) {
    await requireNoOriginals(run, output, ids);
    return copy;
  }
  refuseTakenFolder(
    dir,
    output,
    `It has never had exactly the files of one of the source's commits, so its own changes cannot be told apart. Give the repo another "dir". Or ${remove}; after the update, make any changes that only this folder had again, from the commit before that.`,
  );
}

/** `git subtree add` brings a source's own commits. Their images would be a second copy. */
async function requireNoOriginals({ shape }: Run, output: OpenedOutput, ids: readonly string[]): Promise<void> {
  if (!shape.rewritesCommits) return;
  const count = ids.length - (await unreachableCommits(output.git, ids, [output.head!])).size;
  if (count === 0 || (await findImportAgain(output, output.stored?.lastRun.tip))) return;
  const keep = output.stored ? "" : ' To keep them as its history, set "history": "subtree".';
  refuse(
    `the default branch has ${formatCount(count, "commit")} of it already, with the files at the root, as "git subtree add" leaves them.${keep} To import them with the files in the folder, so that "git log" shows each twice, run this on that branch:\n  ${SAY_IMPORT_AGAIN}`,
  );
}

function refuseTakenFolder(dir: string, { stored }: OpenedOutput, step: string): never {
  const hint = stored
    ? ""
    : ` If merge-repos made this repository, its ${STATE_REF} is missing: "merge-repos push" sends it.`;
  refuse(`its folder ${quote(dir || ".")} is already taken in the output. ${step}${hint}`);
}
