import { placeFile, writeGeneratedCommit } from "../../lib/git/history/write-commits.js";
import { existingObjects } from "../../lib/git/objects/read-objects.js";
import type { Git } from "../../lib/git/run/git.js";
import type { FileChange } from "../../lib/stream/records.js";
import { toBytes } from "../../lib/text/bytes.js";
import type { CommitMap } from "./commit-maps.js";
import { StateIndex } from "./state-index.js";
import { formatFor, lastRunOf, type State } from "./state.js";

/**
 * Writes a state commit on top of `parent`. A run adds only its own lines of the maps, so an update stores little.
 * It keeps the commits `kept` from being pruned.
 */
export async function writeState(
  git: Git,
  { state, maps, leftOut }: Pick<StateIndex, "state" | "maps" | "leftOut">,
  {
    run,
    parent,
    committer,
    kept = [],
  }: { run: number; parent: string | undefined; committer: string; kept?: string[] },
): Promise<StateIndex> {
  const mapFiles = state.sources.flatMap(({ name }, index): FileChange | [] => {
    const lines = formatMapLines(maps.of(name), run);
    return lines === "" ? [] : placeFile(`runs/${run}/${index}`, Buffer.from(lines, "latin1"));
  });
  const id = await amendState(git, parent ? [parent, ...kept] : [], state, committer, mapFiles);
  return new StateIndex(id, state, maps, leftOut);
}

/** Writes a state commit that has the maps of its first parent, with the changes `mapFiles`. Returns its id. */
export async function amendState(
  git: Git,
  parents: readonly string[],
  state: State,
  committer: string,
  mapFiles: readonly FileChange[] = [],
): Promise<string> {
  const [format, { tip }] = [formatFor(state), lastRunOf(state)];
  return writeGeneratedCommit(git, {
    parents,
    changes: [placeFile("state.json", toBytes(`${JSON.stringify({ ...state, format })}\n`)), ...mapFiles],
    message: `State of merge-repos, format ${format}\n`,
    committer,
    // After a rollback, the tip may be gone.
    datedBy: (await existingObjects(git, [tip])).size > 0 ? [tip] : parents,
  });
}

function formatMapLines(map: CommitMap, run: number): string {
  const lines: string[] = [];
  for (const [old, entry] of map)
    if (entry.run === run) lines.push(`${old} ${entry.to ?? "0".repeat(old.length)} ${entry.role[0]} ${entry.rank}\n`);
  return lines.join("");
}
