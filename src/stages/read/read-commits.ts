import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { parseCommit, parseTag, type RawCommit, type RawTag } from "../../git/headers.js";
import type { Git } from "../../git/git.js";
import { hashObject, type ObjectType } from "../../git/object-id.js";
import { readObjects, readReplacedObjects } from "../../git/read-objects.js";
import { REPLACE, writeRefs } from "../../git/refs.js";
import type { OnStep } from "../../runtime/progress.js";
import { explainMissing } from "../../survey/damage.js";
import type { OpenedSource } from "../open/open-source.js";

/** What a ref leads to, through any annotated tags. */
export interface PeeledTarget {
  id: string;
  type: Exclude<ObjectType, "tag">;
}

export type RawCommits = Map<string, RawCommit>;

/** A source's objects as they are stored. No rule ever changes these. */
export interface RawHistory extends RefTargets {
  raw: RawCommits;
}

export interface RefTargets {
  tags: Map<string, RawTag>;
  /** For each id that was asked about. */
  peeled: Map<string, PeeledTarget>;
}

/** Reads what the objects `tips` reach, less the history of the commit `known`. */
export async function readHistory(
  source: OpenedSource,
  tips: string[],
  known: string | undefined,
  onStep: OnStep,
): Promise<RawHistory> {
  const targets = await readRefTargets(source.git, tips);
  return { ...targets, raw: await readCommits(source, targetsOfType(targets, "commit"), known, onStep) };
}

export function targetsOfType({ peeled }: RefTargets, type: PeeledTarget["type"]): string[] {
  return [...new Set([...peeled.values()].flatMap((target) => (target.type === type ? target.id : [])))];
}

export async function readRefTargets(git: Git, ids: Iterable<string>): Promise<RefTargets> {
  const asked = [...new Set(ids)];
  const types = new Map<string, ObjectType>();
  const tags = new Map<string, RawTag>();
  for (let level = asked; level.length > 0;) {
    const found = level;
    // Asking for what each leads to as well saves a second round for all but tags of tags.
    await readObjects(
      git,
      found.flatMap((id) => [id, `${id}^{}`]),
      (data, index, type) => {
        const id = index % 2 === 0 ? found[index / 2]! : hashObject(git.format, type, data);
        types.set(id, type);
        if (type === "tag") tags.set(id, parseTag(data));
      },
    ).catch(explainMissing);
    level = [...new Set(found.flatMap((id) => tags.get(id)?.object ?? []))].filter((id) => !types.has(id));
  }
  const peel = (id: string): PeeledTarget =>
    tags.has(id) ? peel(tags.get(id)!.object) : { id, type: types.get(id) as PeeledTarget["type"] };
  return { tags, peeled: new Map(asked.map((id) => [id, peel(id)])) };
}

/**
 * The commits that `tips` reach and `known` does not, parents first. They are read as stored, not through fast-export,
 * which cuts a message at a NUL, dies on a missing author, and hides the headers that it drops.
 */
async function readCommits(
  source: OpenedSource,
  tips: string[],
  known: string | undefined,
  onStep: OnStep,
): Promise<RawCommits> {
  const { git, grafts } = source;
  const commits: RawCommits = new Map();
  if (tips.length === 0) return commits;
  onStep("commits");
  const replace = source.replacements.size + grafts.size > 0;
  if (replace) await installReplacements(source);
  const input = [...new Set(tips), ...(known ? [`^${known}`] : [])];
  const ids = await git
    .list(["rev-list", "--topo-order", "--reverse", "--stdin"], { input, replace })
    .catch(explainMissing);
  const add = (data: Buffer, index: number): void => {
    const [id, commit] = [ids[index]!, parseCommit(data)];
    commit.parents = grafts.get(id) ?? commit.parents;
    commits.set(id, commit);
    if (index % 2048 === 0) onStep("commits", index, ids.length);
  };
  await (replace ? readReplacedObjects : readObjects)(git, ids, add);
  return commits;
}

async function installReplacements({ git, replacements, grafts }: OpenedSource): Promise<void> {
  await writeRefs(git, new Map([...replacements].map(([id, replacement]) => [REPLACE + id, replacement])));
  await mkdir(join(git.dir, "info"), { recursive: true });
  await writeFile(join(git.dir, "info", "grafts"), [...grafts].map((graft) => `${graft.flat().join(" ")}\n`).join(""));
}
