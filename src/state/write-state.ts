import type { Git } from "../git/git.js";
import type { ObjectBatch } from "../git/object-batch.js";
import { describeObjects, loadObject } from "../git/read-objects.js";
import { MODE, parseTree, type TreeEntry } from "../git/trees.js";
import type { State, StoredState } from "./state.js";

/** The tree of a state commit. Each run adds only its own part of the maps, so an update stores little. */
export async function writeStateTree(
  git: Git,
  batch: ObjectBatch,
  state: State,
  maps: StoredState["maps"],
  previous: string | undefined,
): Promise<string> {
  const run = state.runs.length - 1;
  const parts = state.sources.flatMap(({ name }, index): TreeEntry | [] => {
    const lines: string[] = [];
    for (const [old, { to, role, rank, run: of }] of maps.get(name)!) {
      if (of === run) lines.push(`${old} ${to ?? "0".repeat(old.length)} ${role[0]} ${rank}\n`);
    }
    return lines.length > 0 ? { mode: MODE.file, name: String(index), id: batch.add("blob", lines.join("")) } : [];
  });

  const [earlier] = await describeObjects(git, previous ? [`${previous}:runs`] : []);
  const runs = earlier ? parseTree(await loadObject(git, earlier.id), git.format) : [];
  if (parts.length > 0) runs.push({ mode: MODE.folder, name: String(run), id: batch.addTree(parts) });
  return batch.addTree([
    { mode: MODE.file, name: "state.json", id: batch.add("blob", `${JSON.stringify(state)}\n`) },
    { mode: MODE.folder, name: "runs", id: batch.addTree(runs) },
  ]);
}
