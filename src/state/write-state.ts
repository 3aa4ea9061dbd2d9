import type { Git } from "../git/git.js";
import { placeFile, writeGeneratedCommit } from "../git/write-commits.js";
import { mustGet } from "../maps.js";
import type { FileChange } from "../stream/records.js";
import { toBytes } from "../text/bytes.js";
import { type CommitMap, lastRunOf, STATE_FORMAT, type StoredState } from "./state.js";

/** Writes a state commit on top of `parent`. A run adds only its own lines of the maps, so an update stores little. */
export async function writeState(
  git: Git,
  { state, maps }: Omit<StoredState, "id">,
  { run, parent, committer }: { run: number; parent: string | undefined; committer: string },
): Promise<StoredState> {
  const mapFiles = state.sources.flatMap(({ name }, index): FileChange | [] => {
    const lines = formatMapLines(mustGet(maps, name), run);
    return lines === "" ? [] : placeFile(`runs/${run}/${index}`, Buffer.from(lines, "latin1"));
  });
  const id = await writeGeneratedCommit(git, {
    parents: parent ? [parent] : [],
    changes: [placeFile("state.json", toBytes(`${JSON.stringify(state)}\n`)), ...mapFiles],
    message: `State of merge-repos, format ${STATE_FORMAT}\n`,
    committer,
    datedBy: [lastRunOf(state).tip],
  });
  return { id, state, maps };
}

function formatMapLines(map: CommitMap, run: number): string {
  const lines: string[] = [];
  for (const [old, entry] of map)
    if (entry.run === run) lines.push(`${old} ${entry.to ?? "0".repeat(old.length)} ${entry.role[0]} ${entry.rank}\n`);
  return lines.join("");
}
