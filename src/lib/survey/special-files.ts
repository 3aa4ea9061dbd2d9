import type { EntrySpan } from "../git/format/tree-spans.js";
import { loadObjects } from "../git/objects/read-objects.js";
import type { EntryKind } from "../git/objects/trees.js";
import type { Git } from "../git/run/git.js";
import { findProblem, GITMODULES, readGitmodules, type Submodule } from "../gitmodules/gitmodules.js";
import { byteLength, toText } from "../text/bytes.js";
import { isDotGit } from "../text/paths.js";
import { explainMissing } from "./damage.js";

/** An entry that git treats specially, such as `.gitmodules` or `.git`. */
export interface SpecialEntry {
  name: string;
  kind: EntryKind;
  id: string;
  /** One path at which the entry appears, in the commit or tag whose tree is `root`. */
  path: string;
  root: string;
}

/** What the special files of a source hold. */
export interface SpecialFiles {
  /** The submodules of each `.gitmodules` blob; undefined for one that git cannot parse. */
  readonly submodules: ReadonlyMap<string, readonly Submodule[] | undefined>;
  /** Whether any `.gitattributes` hands files to Git LFS. */
  readonly usesLfs: boolean;
  /** The entries that a server which checks objects will refuse, and that only dropping them could repair. */
  readonly faults: readonly { entry: SpecialEntry; problem: string }[];
}

/** Git refuses longer lines in `.gitattributes`. */
const LONG_LINE = /^[^\n]{2048}/m;

/** Since version 2.43, git refuses a longer name in a tree. */
const MAX_NAME_BYTES = 4096;

const SPECIAL = /^\.(\.?|gitmodules|gitattributes)$|\//;
const [SLASH, BACKSLASH, DOT, TILDE] = [0x2f, 0x5c, 0x2e, 0x7e];

/** The entry's name, if git treats it specially. Most are ruled out without making a string. */
export function specialName(data: Buffer, { name, nul }: Pick<EntrySpan, "name" | "nul">): string | undefined {
  if (nul - name > MAX_NAME_BYTES) return toText(data, name, nul);
  let mayBe = data[name] === DOT;
  for (let at = name; at < nul && !mayBe; at++)
    mayBe = data[at] === SLASH || data[at] === BACKSLASH || data[at]! >= TILDE;
  if (!mayBe) return undefined;
  const text = toText(data, name, nul);
  return SPECIAL.test(text) || isDotGit(text) ? text : undefined;
}

/** Reads and judges the special entries of a survey. `parsed` has `.gitmodules` files that need not be read again. */
export async function readSpecialFiles(
  git: Git,
  entries: readonly SpecialEntry[],
  parsed?: SpecialFiles["submodules"],
): Promise<SpecialFiles> {
  const attributeFiles = entries.filter(({ name, kind }) => name === ".gitattributes" && kind === "file");
  const attributes = await loadObjects(
    git,
    attributeFiles.map(({ id }) => id),
  ).catch(explainMissing);
  const textOf = (id: string): string => attributes.get(id)?.toString("latin1") ?? "";
  const submodules = new Map<string, readonly Submodule[] | undefined>();

  const judge = async ({ name, kind, id }: SpecialEntry): Promise<string | undefined> => {
    if (name === ".gitattributes") return LONG_LINE.test(textOf(id)) ? "has a line that is too long" : undefined;
    if (byteLength(name) > MAX_NAME_BYTES) return "has a name that is too long";
    if (name !== GITMODULES) return "has a name that git reserves";
    if (kind !== "file") return "is not a regular file";
    submodules.set(id, parsed?.get(id) ?? (await readGitmodules(git, id)));
    return findProblem(submodules.get(id));
  };
  const faults = [];
  for (const entry of entries) {
    const problem = await judge(entry);
    if (problem) faults.push({ entry, problem });
  }
  return { submodules, usesLfs: attributeFiles.some(({ id }) => /\bfilter=lfs\b/.test(textOf(id))), faults };
}
