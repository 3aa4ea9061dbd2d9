import { mkdir, rename, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { toBytes } from "../text/bytes.js";
import { type StoredState, importedTipOf } from "./state.js";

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

/** The commit maps and ref maps, in git-filter-repo's formats. */
export async function writeMapFiles(gitDir: string, { id, state, maps }: StoredState): Promise<void> {
  const none = "0".repeat(id.length);
  for (const source of state.sources) {
    const commits = Array.from(
      maps.get(source.name)!,
      ([old, { to, role }]) => `${old} ${role === "pruned" ? none : to}\n`,
    );
    await writeRecord(recordPath(gitDir, "commit-map", source.name), `old new\n${commits.join("")}`);
    const main = { old: importedTipOf(source), new: state.runs.at(-1)!.tip, to: `refs/heads/${state.defaultBranch}` };
    const refs = [main, ...source.refs].map((ref) => `${ref.old} ${ref.new ?? none} ${ref.to}\n`);
    await writeRecord(recordPath(gitDir, "ref-map", source.name), `old new ref\n${refs.join("")}`);
  }
}
