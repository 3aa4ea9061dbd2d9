import { readdirSync, readFileSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { MergeReposError } from "../../errors.js";
import { toByteString, toText } from "../../text/bytes.js";
import { isValidRef } from "../../text/ref-name.js";
import { formatStderr, type Git } from "../run/git.js";

/** Full ref names, and the ids that they point at. */
export type Refs = ReadonlyMap<string, string>;

export const HEADS = "refs/heads/";
export const TAGS = "refs/tags/";
export const NOTES = "refs/notes/";
export const REPLACE = "refs/replace/";
export const ORIGIN = "refs/remotes/origin/";

/** Finds a line of packed-refs that is neither a ref nor a peeled tag. */
const ODD_LINE = /\n(?!(?!0{40})[0-9a-f]{40,64} refs\/[^\n]+\n|\^[0-9a-f]+\n|$)/;

export interface RefListing {
  refs: Refs;
  /** The ref that HEAD names, if it exists. */
  head: string | undefined;
  /** The branch that `origin/HEAD` names, in a clone. */
  originHead: string | undefined;
}

export async function listRefs(git: Git): Promise<RefListing> {
  return readPackedRefs(git.dir) ?? askForRefs(git);
}

/** A fresh bare clone has all its refs in one file, which saves a process. Undefined if anything is less plain than that. */
function readPackedRefs(dir: string): RefListing | undefined {
  try {
    if (readdirSync(join(dir, "refs"), { recursive: true, withFileTypes: true }).some((entry) => !entry.isDirectory()))
      return undefined;
    const text = toText(readFileSync(join(dir, "packed-refs")));
    const head = /^ref: (refs\/heads\/.+)\n$/.exec(toText(readFileSync(join(dir, "HEAD"))))?.[1];
    const isWhole = /^# pack-refs with:.* sorted /.test(text) && !ODD_LINE.test(text);
    const refs = parseRefLines(text);
    if (!head || !isWhole || ![...refs.keys()].every(isValidRef)) return undefined;
    return { refs, head: refs.has(head) ? head : undefined, originHead: undefined };
  } catch {
    // Git says what is wrong, if anything is.
    return undefined;
  }
}

async function askForRefs(git: Git): Promise<RefListing> {
  const { stdout, stderr } = await git.run(["for-each-ref", "--format=%(objectname) %(refname) %(symref) %(HEAD)"]);
  // Git skips a ref that it cannot read with a mere warning, which would lose a branch.
  const broken = stderr
    .split("\n")
    .filter((line) => /ignoring (broken ref|ref with)/.test(line) && !line.endsWith("/HEAD"));
  if (broken.length > 0) {
    throw new MergeReposError("git", `some refs are broken. Repair or delete them:${formatStderr(broken.join("\n"))}`);
  }
  const refs = new Map<string, string>();
  const listing: RefListing = { refs, head: undefined, originHead: undefined };
  for (const row of toText(stdout).split("\n").slice(0, -1)) {
    const [id, name, target, isHead] = row.split(" ") as [string, string, string, string];
    if (isHead) listing.head = name;
    if (name === `${ORIGIN}HEAD`) listing.originHead = target.slice(ORIGIN.length) || undefined;
    else refs.set(name, id);
  }
  return listing;
}

/** A clone's refs as people think of them: its own branches, plus origin's where it has none of that name. */
export function withOriginBranches(refs: Refs): Refs {
  const merged = new Map([...refs].filter(([name]) => !name.startsWith(ORIGIN)));
  for (const [name, id] of refs) {
    const branch = HEADS + name.slice(ORIGIN.length);
    if (name.startsWith(ORIGIN) && !merged.has(branch)) merged.set(branch, id);
  }
  return merged;
}

export function refsUnder(refs: Refs, ...prefixes: string[]): Refs {
  return new Map([...refs].filter(([name]) => prefixes.some((prefix) => name.startsWith(prefix))));
}

/** The ref that HEAD names; undefined if it is detached. */
export async function checkedOutRef(git: Git): Promise<string | undefined> {
  return (await git.text(["symbolic-ref", "--quiet", "HEAD"], { allow: [1] })) || undefined;
}

/** Reads the `<id> <ref>` lines of a packed-refs file or of `git ls-remote`, and skips all others. */
export function parseRefLines(text: string): Map<string, string> {
  return new Map(Array.from(text.matchAll(/^([0-9a-f]+)[ \t]([^\n]+)$/gm), (row) => [row[2]!, row[1]!]));
}

/** One file for all refs is far faster than one each, and holds names that differ only by case on any file system. */
export function formatPackedRefs(refs: Refs): Buffer {
  const rows = [...refs].map(([name, id]) => ({ name: toByteString(name), id }));
  rows.sort((a, b) => (a.name < b.name ? -1 : 1));
  return Buffer.from(`# pack-refs with: sorted \n${rows.map(({ name, id }) => `${id} ${name}\n`).join("")}`, "latin1");
}

/** Sets all the refs of a scratch repository. */
export async function writeRefs(git: Git, refs: Refs): Promise<void> {
  await writeFile(join(git.dir, "packed-refs"), formatPackedRefs(refs));
}
