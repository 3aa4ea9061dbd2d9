import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { cacheKey } from "../../core/config/location.js";
import type { MergedOutput } from "../../core/model/output.js";
import { recordPath, writeRecord } from "../../core/state/map-files.js";
import { HEADS, NOTES, type Refs, refsUnder, REPLACE, TAGS } from "../../lib/git/refs/refs.js";
import { toText } from "../../lib/text/bytes.js";
import type { OpenedRemote } from "./push-plan.js";

// Git keeps no record of a deleted ref, and the state knows only the refs that runs made. For people's own refs, a
// clone goes by its origin, and any output by the names that it has seen on the server.

/** People's own refs that the server lacks, and that may have been deleted there. */
export async function findWithheldRefs(output: MergedOutput, server: OpenedRemote): Promise<Set<string>> {
  const { origin, stored } = output;
  const seen = server.refs.size > 0 ? await readSeenRefs(output, server) : new Set<string>();
  const originRefs = origin?.refs.has(HEADS + stored.state.defaultBranch) ? origin.refs : undefined;
  return new Set(
    listPeoplesRefs(output).filter((ref) => !server.refs.has(ref) && (seen.has(ref) || originRefs?.has(ref) === false)),
  );
}

/** Notes which of people's own refs the server has. */
export async function rememberRefs(output: MergedOutput, server: OpenedRemote, serverRefs: Refs): Promise<void> {
  const seen = await readSeenRefs(output, server);
  const added = listPeoplesRefs(output).filter((ref) => serverRefs.has(ref) && !seen.has(ref));
  if (added.length > 0) await writeRecord(recordFile(output, server), `${[...seen, ...added].join("\n")}\n`);
}

/** The branches, tags, notes and replace refs that no run has made. */
function listPeoplesRefs({ refs, stored }: MergedOutput): string[] {
  return [...refsUnder(refs, HEADS, TAGS, NOTES, REPLACE)].flatMap(([ref, id]) =>
    stored.usesName(ref, id) ? [] : ref,
  );
}

async function readSeenRefs(output: MergedOutput, server: OpenedRemote): Promise<Set<string>> {
  const file = recordFile(output, server);
  return new Set(
    existsSync(file)
      ? toText(await readFile(file))
          .split("\n")
          .filter(Boolean)
      : [],
  );
}

function recordFile({ commonDir }: MergedOutput, { reader }: OpenedRemote): string {
  return recordPath(commonDir, "seen-refs", cacheKey(reader.url));
}
