import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { locationOf } from "../../core/state/claimed-refs.js";
import { versionsOf } from "../../core/state/commit-maps.js";
import { recordedStateId, recordPath } from "../../core/state/map-files.js";
import { isZeroId } from "../../lib/git/format/object-id.js";
import { toText } from "../../lib/text/bytes.js";
import type { Checker } from "./checker.js";

const REWRITE = 'Delete the folder "merge-repos" in the git directory and run with --update, which writes it again.';

/** The map files in the git directory, which other tools read, must agree with the state. A fresh clone has none. */
export async function checkMapFiles(checker: Checker, commonDir: string): Promise<void> {
  const { id, state, maps } = checker.stored;
  const writtenFrom = await recordedStateId(commonDir);
  const isCurrent = writtenFrom === id;
  // Files that an earlier run left here lack what others have imported since. The oldest ones do not name their state.
  const lastRun = isCurrent ? Infinity : writtenFrom ? -1 : await findReportedRun(checker, commonDir);
  if (lastRun < state.runs.length - 1 && existsSync(recordPath(commonDir, "commit-map")))
    checker.notCompared.add(
      "whether the map files in the git directory are complete, as they may be from an earlier run",
    );

  for (const { name: repo, refs } of state.sources) {
    const map = maps.of(repo);
    const fault = (message: string, commit?: string): void =>
      checker.fault({ repo, commit, message: `${message}. ${REWRITE}` });
    const listed = new Set<string>();
    for (const [old = "", image = ""] of (await readRows(commonDir, "commit-map", repo)).map((row) => row.split(" "))) {
      const versions = versionsOf(map.get(old)).slice(0, isCurrent ? 1 : undefined);
      listed.add(old);
      if (!versions.some(({ to, role }) => (role === "pruned" ? isZeroId(image) : to === image)))
        fault(`its commit map says that ${old} became ${image}, but the state does not`, image);
    }
    const [unlisted] =
      [...map].find(([old, entry]) => !listed.has(old) && versionsOf(entry).some(({ run }) => run <= lastRun)) ?? [];
    if (unlisted) fault(`its commit map lacks ${unlisted}`);

    const rows = new Set(await readRows(commonDir, "ref-map", repo));
    const wrong = refs.find(
      (ref) => isCurrent && !rows.has(`${ref.old} ${ref.new ?? "0".repeat(id.length)} ${locationOf(ref)}`),
    );
    if (wrong) fault(`its ref map lacks ${locationOf(wrong)}, or has other objects for it`);
  }
}

/** The first run that ended on the tip which `report.json` names; -1 if there is no such file. */
async function findReportedRun({ stored }: Checker, commonDir: string): Promise<number> {
  const file = recordPath(commonDir, "report.json");
  const head = existsSync(file) ? /^ {2}"head": "(\w+)"/m.exec(await readFile(file, "latin1"))?.[1] : undefined;
  return stored.state.runs.findIndex(({ tip }) => tip === head);
}

/** The lines of a map file, less its heading. */
async function readRows(commonDir: string, kind: string, repo: string): Promise<string[]> {
  const file = recordPath(commonDir, kind, repo);
  return existsSync(file)
    ? toText(await readFile(file))
        .trimEnd()
        .split("\n")
        .slice(1)
    : [];
}
