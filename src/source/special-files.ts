import type { Git } from "../git/git.js";
import { loadObjects } from "../git/read-objects.js";
import { readGitmodules, settingOf, type Submodule } from "./gitmodules.js";
import type { SpecialEntry } from "./survey-trees.js";

/** What the special files of a source hold. */
export interface SpecialFiles {
  /** The submodules of each `.gitmodules` blob. */
  submodules: Map<string, Submodule[]>;
  usesLfs: boolean;
  /** What a server that checks objects will refuse, and only a change of content could mend. */
  faults: { entry: SpecialEntry; problem: string }[];
}

/** Git refuses longer lines in `.gitattributes`. */
const LONG_LINE = /^[^\n]{2048}/m;

export async function readSpecialFiles(git: Git, special: SpecialEntry[]): Promise<SpecialFiles> {
  const result: SpecialFiles = { submodules: new Map(), usesLfs: false, faults: [] };
  const isFile = (entry: SpecialEntry): boolean => (entry.mode & 0o170000) === 0o100000;
  const attributes = await loadObjects(
    git,
    special.filter((entry) => entry.name === ".gitattributes" && isFile(entry)).map(({ id }) => id),
  );

  for (const entry of special) {
    let problem: string | undefined;
    if (entry.name === ".gitattributes") {
      const text = attributes.get(entry.id)?.toString("latin1") ?? "";
      result.usesLfs ||= /\bfilter=lfs\b/.test(text);
      if (LONG_LINE.test(text)) problem = "has a line that is too long";
    } else if (entry.name !== ".gitmodules") {
      problem = "has a name that git reserves";
    } else if (!isFile(entry)) {
      problem = "is not a regular file";
    } else {
      const submodules = await readGitmodules(git, entry.id);
      result.submodules.set(entry.id, submodules ?? []);
      if (!submodules) problem = "cannot be parsed, so its submodules are not listed at the root";
      else if (submodules.some(isUnsafe)) problem = "has a name, path, URL or update command that git refuses";
    }
    if (problem) result.faults.push({ entry, problem });
  }
  return result;
}

function isUnsafe(submodule: Submodule): boolean {
  const [path = "", url = "", update = ""] = ["path", "url", "update"].map((key) => settingOf(submodule, key));
  const badUrl = /^-|\n|%0a|^https?:\/\/(\/|$)|^(\.\.?\/)*\.\.\/[:/]/i.test(url);
  return /^$|(^|[/\\])\.\.($|[/\\])/.test(submodule.name) || path.startsWith("-") || badUrl || update.startsWith("!");
}
