import { MergeReposError, messageOf } from "../../lib/errors.js";
import { fileOf, folderOf } from "../../lib/git/history/revisions.js";
import { loadObject, loadObjects, readObjects } from "../../lib/git/objects/read-objects.js";
import { parseTree } from "../../lib/git/objects/trees.js";
import type { Git } from "../../lib/git/run/git.js";
import { mustGet } from "../../lib/maps.js";
import { LEFT_OUT_FILE, type LeftOut, parseLeftOut } from "../left-out.js";
import { CommitMaps, type CommitRole, type MapEntry } from "./commit-maps.js";
import { StateIndex } from "./state-index.js";
import { type State, STATE_FORMAT, STATE_REF, stateSchema, type StoredRef } from "./state.js";

const ROLES: Record<string, CommitRole> = { l: "line", s: "side", p: "pruned", f: "folded", e: "exported" };

export async function readState(git: Git, id: string): Promise<StateIndex> {
  const state = await readStateRecord(git, id);
  const maps = new Map(state.sources.map(({ name }) => [name, new Map<string, MapEntry>()]));
  const runs = parseTree(await loadObject(git, await folderOf(git, id, "runs")), git.format);
  const folders = await loadObjects(
    git,
    runs.map((run) => run.id),
  );
  const files = runs.flatMap((run) =>
    parseTree(mustGet(folders, run.id), git.format).map((file) => ({ ...file, run: Number(run.name) })),
  );
  files.sort((a, b) => a.run - b.run);
  const leftOut = new Map<string, LeftOut>();
  await readObjects(
    git,
    files.map((file) => file.id),
    (data, index) => {
      const [{ run, name }, text] = [files[index]!, data.toString("latin1")];
      if (name === LEFT_OUT_FILE) return parseLeftOut(text).forEach((line) => leftOut.set(...line));
      const source = state.sources[Number(name)] ?? throwDamaged(`runs/${run}/${name} has no source`);
      addEntries(mustGet(maps, source.name), text, run, id.length);
    },
  );
  return new StateIndex(id, state, new CommitMaps(maps), leftOut);
}

/** A state commit's `state.json`, without its commit maps. */
export async function readStateRecord(git: Git, id: string): Promise<State> {
  return parseState(
    await loadObject(git, (await fileOf(git, id, "state.json")) ?? throwDamaged("it has no state.json")),
  );
}

/** The state `id` and those before it, newest first, as far back as `after` and without that. */
export async function listStates(
  git: Git,
  id: string,
  after: string | undefined,
): Promise<Pick<StateIndex, "id" | "state">[]> {
  const states = [];
  for (const commit of await git.list(["rev-list", "--first-parent", id, ...(after ? [`^${after}`] : [])]))
    states.push({ id: commit, state: await readStateRecord(git, commit) });
  return states;
}

/** What the state said of a source's ref before the run that last set it. Undefined if that run created it. */
export async function readRefBefore(
  git: Git,
  { id, state }: StateIndex,
  name: string,
  ref: StoredRef,
): Promise<StoredRef | undefined> {
  // Every run has added one state commit, and every conflict too.
  for (const commit of await git.list(["rev-list", "--first-parent", `--skip=${state.runs.length - ref.run}`, id])) {
    const { runs, sources } = await readStateRecord(git, commit);
    if (runs.length <= ref.run)
      return sources.find((source) => source.name === name)?.refs.find(({ from }) => from === ref.from);
  }
  return undefined;
}

function parseState(data: Buffer): State {
  let json: { format?: unknown } | null;
  try {
    json = JSON.parse(data.toString()) as typeof json;
  } catch (error) {
    return throwDamaged(messageOf(error));
  }
  if (typeof json?.format === "number" && json.format > STATE_FORMAT) {
    throw new MergeReposError(
      "refused",
      `${STATE_REF} has the newer format ${json.format}, and this release reads up to format ${STATE_FORMAT}. Upgrade merge-repos.`,
    );
  }
  const { data: state, error } = stateSchema.safeParse(json);
  return state ?? throwDamaged(`${error.issues[0]!.path.join(".")}: ${error.issues[0]!.message}`);
}

/** Each line is `<old> <new> <role> <rank>`. */
function addEntries(map: Map<string, MapEntry>, text: string, run: number, width: number): void {
  const none = "0".repeat(width);
  for (let at = 0, end; (end = text.indexOf("\n", at)) >= 0; at = end + 1) {
    const [old, to] = [text.slice(at, at + width), text.slice(at + width + 1, at + 2 * width + 1)];
    const role = ROLES[text[at + 2 * width + 2]!] ?? throwDamaged(`a map of run ${run} has a bad line`);
    const rank = Number(text.slice(at + 2 * width + 4, end));
    map.set(old, { to: to === none ? undefined : to, role, rank, run, earlier: run > 0 ? map.get(old) : undefined });
  }
}

function throwDamaged(cause: string): never {
  throw new MergeReposError(
    "refused",
    `${STATE_REF} is damaged: ${cause}. Fetch it again from where the monorepo was pushed: "git fetch origin +${STATE_REF}:${STATE_REF}".`,
  );
}
