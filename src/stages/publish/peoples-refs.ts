import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { cacheKey } from "../../config/location.js";
import { HEADS, type Refs, refsUnder, TAGS } from "../../git/refs.js";
import type { MergedOutput } from "../../model/output.js";
import type { OpenedRemote } from "../../model/push.js";
import { besideName, claimedRefs } from "../../state/claimed-refs.js";
import { recordPath, writeRecord } from "../../state/map-files.js";
import { toText } from "../../text/bytes.js";

// Git keeps no record of a deleted ref, and the state knows only the refs that runs made. For people's own branches and
// tags, a clone goes by its origin, and any output by the names that it has seen on the server.

/** People's own branches and tags that the server lacks, and that may have been deleted there. */
export async function findWithheldRefs(output: MergedOutput, server: OpenedRemote): Promise<Set<string>> {
  const { origin, stored } = output;
  const seen = server.refs.size > 0 ? await readSeenRefs(output, server) : new Set<string>();
  const originRefs = origin?.refs.has(HEADS + stored.state.defaultBranch) ? origin.refs : undefined;
  return new Set(
    listPeoplesRefs(output).filter((ref) => !server.refs.has(ref) && (seen.has(ref) || originRefs?.has(ref) === false)),
  );
}

/** Notes which of people's own branches and tags the server has. */
export async function rememberRefs(output: MergedOutput, server: OpenedRemote, serverRefs: Refs): Promise<void> {
  const seen = await readSeenRefs(output, server);
  const added = listPeoplesRefs(output).filter((ref) => serverRefs.has(ref) && !seen.has(ref));
  if (added.length > 0) await writeRecord(recordFile(output, server), `${[...seen, ...added].join("\n")}\n`);
}

function listPeoplesRefs({ refs, stored: { state } }: MergedOutput): string[] {
  const made = new Set([
    ...[state.defaultBranch, ...state.formerBranches].map((name) => HEADS + name),
    ...claimedRefs(state).keys(),
    ...state.sources.flatMap((source) => source.refs.flatMap(({ to }) => [to, besideName(to)])),
  ]);
  return [...refsUnder(refs, HEADS, TAGS).keys()].filter((ref) => !made.has(ref));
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
