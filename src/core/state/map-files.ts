import { existsSync } from "node:fs";
import { mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { renamePatiently } from "../../lib/platform/rename.js";
import { toBytes } from "../../lib/text/bytes.js";
import { toJson } from "../../lib/text/json.js";
import type { Report } from "../report/report.js";
import { locationOf } from "./claimed-refs.js";
import type { StateIndex } from "./state-index.js";
import { importedTipOf } from "./state.js";

/** A file that a run leaves in the output's git directory. */
export function recordPath(gitDir: string, ...parts: string[]): string {
  return join(gitDir, "merge-repos", ...parts);
}

/** Writes a file whole or not at all. */
export async function writeRecord(path: string, text: string): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  const partial = join(dirname(path), ".partial");
  await writeFile(partial, toBytes(text));
  await renamePatiently(partial, path);
}

/** Writes the files that a run leaves for people and other tools: the maps and the report. */
export async function writeRecords(gitDir: string, stored: StateIndex, report: Report): Promise<void> {
  await invalidateRecords(gitDir);
  await writeMapFiles(gitDir, stored);
  await writeRecord(recordPath(gitDir, "report.json"), `${toJson(report)}\n`);
  await writeRecord(recordPath(gitDir, "state-id"), `${stored.id}\n`);
}

/** After a run with nothing new, the saved report still tells of the last one that did something. Only its checklist changes. */
export async function refreshSavedTodo(gitDir: string, report: Report): Promise<void> {
  const file = recordPath(gitDir, "report.json");
  const saved = await readFile(file, "utf8")
    .then((text) => JSON.parse(text) as Report)
    .catch(() => report);
  if (toJson(saved.todo) !== toJson(report.todo))
    await writeRecord(file, `${toJson({ ...saved, todo: report.todo })}\n`);
}

/** The id of the state that the map files were written from. Undefined if there are none, or if they are older than that record. */
export async function recordedStateId(gitDir: string): Promise<string | undefined> {
  const file = recordPath(gitDir, "state-id");
  return existsSync(file) ? (await readFile(file, "latin1")).trim() : undefined;
}

/** Marks the map files as not to be trusted, so that the next update writes them again. */
export async function invalidateRecords(gitDir: string): Promise<void> {
  await Promise.all(["state-id", "report.json"].map((file) => rm(recordPath(gitDir, file), { force: true })));
}

/** The commit maps and ref maps have git-filter-repo's formats. */
async function writeMapFiles(gitDir: string, { id, state, maps, lastRun }: StateIndex): Promise<void> {
  const none = "0".repeat(id.length);
  for (const source of state.sources) {
    const commits = Array.from(
      maps.of(source.name),
      ([old, { to, role }]) => `${old} ${role === "pruned" ? none : to}\n`,
    );
    await writeRecord(recordPath(gitDir, "commit-map", source.name), `old new\n${commits.join("")}`);
    const main = {
      at: undefined,
      old: importedTipOf(source),
      new: lastRun.tip,
      to: `refs/heads/${state.defaultBranch}`,
    };
    const refs = [main, ...source.refs].map((ref) => `${ref.old} ${ref.new ?? none} ${locationOf(ref)}\n`);
    await writeRecord(recordPath(gitDir, "ref-map", source.name), `old new ref\n${refs.join("")}`);
  }
}
