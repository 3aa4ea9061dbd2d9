import { mkdir, rename, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { mustGet } from "../maps.js";
import { toJson } from "../report/json.js";
import type { Report } from "../report/report.js";
import { toBytes } from "../text/bytes.js";
import { type StoredState, importedTipOf, lastRunOf } from "./state.js";

/** A file that a run leaves in the output's git directory. */
export function recordPath(gitDir: string, ...parts: string[]): string {
  return join(gitDir, "merge-repos", ...parts);
}

/** Writes a file whole or not at all. */
export async function writeRecord(path: string, text: string): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  const partial = join(dirname(path), ".partial");
  await writeFile(partial, toBytes(text));
  await rename(partial, path);
}

/** Writes the files that a run leaves for people and other tools: the maps and the report. */
export async function writeRecords(gitDir: string, stored: StoredState, report: Report): Promise<void> {
  await writeMapFiles(gitDir, stored);
  await writeRecord(recordPath(gitDir, "report.json"), `${toJson(report)}\n`);
}

/** The commit maps and ref maps have git-filter-repo's formats. */
async function writeMapFiles(gitDir: string, { id, state, maps }: StoredState): Promise<void> {
  const none = "0".repeat(id.length);
  for (const source of state.sources) {
    const commits = Array.from(
      mustGet(maps, source.name),
      ([old, { to, role }]) => `${old} ${role === "pruned" ? none : to}\n`,
    );
    await writeRecord(recordPath(gitDir, "commit-map", source.name), `old new\n${commits.join("")}`);
    const main = { old: importedTipOf(source), new: lastRunOf(state).tip, to: `refs/heads/${state.defaultBranch}` };
    const refs = [main, ...source.refs].map((ref) => `${ref.old} ${ref.new ?? none} ${ref.to}\n`);
    await writeRecord(recordPath(gitDir, "ref-map", source.name), `old new ref\n${refs.join("")}`);
  }
}
