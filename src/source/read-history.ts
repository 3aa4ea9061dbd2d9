import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { MergeReposError } from "../errors.js";
import { parseCommit, parseTag, type RawCommit, type RawTag } from "../git/headers.js";
import type { ObjectType } from "../git/object-id.js";
import { describeObjects, loadObjects, readObjects } from "../git/read-objects.js";
import { REPLACE, writeRefs } from "../git/refs.js";
import type { Source } from "./open-source.js";

/** What a ref leads to, through any annotated tags. */
export interface Peeled {
  id: string;
  type: Exclude<ObjectType, "tag">;
}

export interface RefTargets {
  tags: Map<string, RawTag>;
  /** For each id that was asked about. */
  peeled: Map<string, Peeled>;
}

export async function readRefTargets({ git }: Pick<Source, "git">, ids: Iterable<string>): Promise<RefTargets> {
  const asked = [...new Set(ids)];
  const types = new Map<string, ObjectType>();
  const tags = new Map<string, RawTag>();
  for (let level = asked; level.length > 0;) {
    const found = await describeObjects(git, level);
    for (const [index, id] of level.entries()) types.set(id, found[index]?.type ?? missing(id));
    const objects = await loadObjects(
      git,
      level.filter((id) => types.get(id) === "tag"),
    );
    for (const [id, data] of objects) tags.set(id, parseTag(data));
    level = [...objects.keys()].map((id) => tags.get(id)!.object).filter((id) => !types.has(id));
  }
  const peel = (id: string): Peeled =>
    tags.has(id) ? peel(tags.get(id)!.object) : { id, type: types.get(id) as Peeled["type"] };
  return { tags, peeled: new Map(asked.map((id) => [id, peel(id)])) };
}

/**
 * Shows `visit` each commit that `tips` reach and `known` does not, parents first. They are read as stored, not through
 * fast-export, which cuts a message at a NUL, dies on a missing author, and hides the headers that it drops.
 */
export async function readCommits(
  source: Source,
  tips: Iterable<string>,
  known: string | undefined,
  visit: (id: string, commit: RawCommit, total: number) => void,
): Promise<void> {
  const { git, grafts } = source;
  const replace = source.replacements.size + grafts.size > 0;
  if (replace) await installReplacements(source);
  const input = [...new Set(tips), ...(known ? [`^${known}`] : [])];
  const ids = await git
    .list(["rev-list", "--topo-order", "--reverse", "--stdin"], { input, replace })
    .catch(explainMissing);
  const show = (data: Buffer, index: number): void => {
    const [id, commit] = [ids[index]!, parseCommit(data)];
    commit.parents = grafts.get(id) ?? commit.parents;
    visit(id, commit, ids.length);
  };
  await readObjects(git, ids, show, { replace });
}

async function installReplacements({ git, replacements, grafts }: Source): Promise<void> {
  await writeRefs(git, new Map([...replacements].map(([id, replacement]) => [REPLACE + id, replacement])));
  await mkdir(join(git.dir, "info"), { recursive: true });
  await writeFile(join(git.dir, "info", "grafts"), [...grafts].map((graft) => `${graft.flat().join(" ")}\n`).join(""));
}

const MISSING_FIX =
  'If it is a partial clone, clone it again without --filter, or name its URL in the config. Otherwise "git fsck" shows the damage; use a whole copy.';

export function missing(id: string): never {
  throw new MergeReposError("source", `object ${id} is missing.\n${MISSING_FIX}`);
}

/** Adds the fix to a walk that failed on an object that it could not read. */
export function explainMissing(error: unknown): never {
  const unreadable = /bad (tree )?object|could not read|missing|unable to (read|parse)|corrupt|failed to traverse/i;
  if (!(error instanceof MergeReposError) || !unreadable.test(error.message)) throw error;
  throw new MergeReposError("source", `objects are missing or damaged: ${error.message}\n${MISSING_FIX}`);
}
