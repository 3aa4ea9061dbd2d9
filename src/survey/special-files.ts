import type { Git } from "../git/git.js";
import { loadObjects } from "../git/read-objects.js";
import type { EntrySpan } from "../git/tree-spans.js";
import type { EntryKind } from "../git/trees.js";
import { toText } from "../text/bytes.js";
import { isDotGit } from "../text/paths.js";
import { readGitmodules, settingOf, type Submodule } from "../submodules/gitmodules.js";

/** An entry that git treats specially, such as `.gitmodules` or `.git`. */
export interface SpecialEntry {
  name: string;
  kind: EntryKind;
  id: string;
  /** One that it has in the tree `root`. */
  path: string;
  root: string;
}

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

const SPECIAL = /^\.(\.?|gitmodules|gitattributes)$|\//;
const [SLASH, BACKSLASH, DOT, TILDE] = [0x2f, 0x5c, 0x2e, 0x7e];

/** The entry's name, if git treats it specially. Most are ruled out without making a string. */
export function specialName(data: Buffer, { name, nul }: EntrySpan): string | undefined {
  let mayBe = data[name] === DOT;
  for (let at = name; at < nul && !mayBe; at++)
    mayBe = data[at] === SLASH || data[at] === BACKSLASH || data[at]! >= TILDE;
  if (!mayBe) return undefined;
  const text = toText(data, name, nul);
  return SPECIAL.test(text) || isDotGit(text) ? text : undefined;
}

export async function readSpecialFiles(git: Git, special: SpecialEntry[]): Promise<SpecialFiles> {
  const result: SpecialFiles = { submodules: new Map(), usesLfs: false, faults: [] };
  const attributes = await loadObjects(
    git,
    special.filter(({ name, kind }) => name === ".gitattributes" && kind === "file").map(({ id }) => id),
  );

  for (const entry of special) {
    let problem: string | undefined;
    if (entry.name === ".gitattributes") {
      const text = attributes.get(entry.id)?.toString("latin1") ?? "";
      result.usesLfs ||= /\bfilter=lfs\b/.test(text);
      if (LONG_LINE.test(text)) problem = "has a line that is too long";
    } else if (entry.name !== ".gitmodules") {
      problem = "has a name that git reserves";
    } else if (entry.kind !== "file") {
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
