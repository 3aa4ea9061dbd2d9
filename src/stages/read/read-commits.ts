import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { RawHistory } from "../../core/model/history.js";
import type { OpenedSource } from "../../core/model/source.js";
import { parseCommit, type RawCommit } from "../../lib/git/format/headers.js";
import { loadObjects, readObjects, readReplacedObjects } from "../../lib/git/objects/read-objects.js";
import { readRefTargets, type RefTargets, targetsOfType } from "../../lib/git/refs/ref-targets.js";
import { REPLACE, writeRefs } from "../../lib/git/refs/refs.js";
import type { Git } from "../../lib/git/run/git.js";
import type { OnStep } from "../../lib/progress.js";
import { explainMissing } from "../../lib/survey/damage.js";
import type { ReadRange } from "./read-range.js";

export interface IdentifiedCommit extends Readonly<RawCommit> {
  readonly id: string;
}

/**
 * Reads commits and tags as git stores them. They do not come through fast-export, which cuts a message at a NUL, dies
 * on a missing author, and hides the headers that it drops.
 */
export async function readRawHistory(
  source: OpenedSource,
  { tips, imported }: Pick<ReadRange, "tips" | "imported">,
  onStep: OnStep,
): Promise<RefTargets & { commits: ReadonlyMap<string, IdentifiedCommit> }> {
  const { git, grafts, replacements } = source;
  const targets = await readRefTargets(git, tips).catch(explainMissing);
  const commitTips = targetsOfType(targets, "commit");
  const commits = new Map<string, IdentifiedCommit>();
  if (commitTips.length === 0) return { ...targets, commits };

  onStep("commits");
  const replace = replacements.size + grafts.size > 0;
  if (replace) await installReplacements(source);
  const input = [...commitTips, ...(imported ? [`^${imported}`] : [])];
  const ids = await git
    .list(["rev-list", "--topo-order", "--reverse", "--stdin"], { input, replace })
    .catch(explainMissing);
  await (replace ? readReplacedObjects : readObjects)(git, ids, (data, index) => {
    const id = ids[index]!;
    const { tree, parents, author, committer, encoding, otherHeaders, message } = parseCommit(data);
    commits.set(id, {
      id,
      tree,
      // With one string for each id, all later lookups compare only pointers.
      parents: grafts.get(id) ?? parents.map((parent) => commits.get(parent)?.id ?? parent),
      author,
      committer,
      encoding,
      otherHeaders,
      message,
    });
    if (index % 2048 === 0) onStep("commits", index, ids.length);
  });
  onStep("commits", commits.size, commits.size);
  return { ...targets, commits };
}

/** Reads the parents that are not among `commits`, as if they had no parents themselves. */
export async function readEdge(git: Git, commits: RawHistory["commits"]): Promise<Map<string, IdentifiedCommit>> {
  const ids = [...commits.values()].flatMap(({ parents }) => parents.filter((id) => !commits.has(id)));
  const objects = await loadObjects(git, ids);
  return new Map(Array.from(objects, ([id, data]) => [id, { ...parseCommit(data), id, parents: [] }]));
}

/** Gives the scratch repository the source's replace refs and grafts, which it does not see by itself. */
async function installReplacements({ git, replacements, grafts }: OpenedSource): Promise<void> {
  await writeRefs(git, new Map([...replacements].map(([id, replacement]) => [REPLACE + id, replacement])));
  await mkdir(join(git.dir, "info"), { recursive: true });
  await writeFile(join(git.dir, "info", "grafts"), [...grafts].map((graft) => `${graft.flat().join(" ")}\n`).join(""));
}
