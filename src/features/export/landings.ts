import { MARKERS } from "../../core/state/markers.js";
import { append } from "../../lib/collections.js";
import type { Pair } from "./pair.js";

/**
 * For each commit by which a squash or a rebase has brought commits of the source, those commits. They count as its parents,
 * or their changes would be exported as the monorepo's own.
 */
export async function findLandings({ monorepo, source, git, steps }: Pair): Promise<Map<string, string[]>> {
  const { stored, head } = monorepo;
  const landings = new Map<string, string[]>();
  if (!stored || !source) return landings;
  const { name, previous } = source;
  for (const [image, { landedIn }] of stored.leftOut)
    for (const each of stored.maps.imagesAt(image)) if (each.source === name) append(landings, landedIn, each.commit);
  const { runs } = stored.state;
  for (const [index, { squashed, dropped, tip }] of runs.entries()) {
    const commit = squashed && !dropped && previous.record.tips.findLast(({ run }) => run < index)?.id;
    if (commit) append(landings, tip, commit);
  }

  // Of a conflict that was resolved in that way, only its marker says where.
  if (
    !runs.some(({ merges }) => merges?.some((merge) => merge.source === name && merge.resolved && steps.has(merge.id)))
  )
    return landings;
  const flags = ["-z", "--full-history", "--diff-filter=A", "--no-renames", "--name-only", "--format=/%H"];
  let id = "";
  for (const field of await git.list(["log", ...flags, head, "--", MARKERS])) {
    const prefix = field.trimStart().startsWith(`${MARKERS}/${name}.`) && field.slice(-12);
    const commit = prefix && [...previous.map.keys()].find((each) => each.startsWith(prefix));
    if (field.startsWith("/")) id = field.slice(1);
    else if (commit) append(landings, id, commit);
  }
  return landings;
}
