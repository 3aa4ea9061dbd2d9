import { MergeReposError } from "../../errors.js";
import { HEADS, type RefListing, type Refs, refsUnder, TAGS } from "../../git/refs.js";
import type { Findings } from "../../model/findings.js";
import { quote, formatList } from "../../text/display.js";
import { shortRef } from "../../text/ref-name.js";
import type { SourceRepository } from "./fetch-source.js";

const USUAL = ["main", "master", "trunk", "develop"];

export interface Choice {
  branch: string;
  tip: string;
  /** Where HEAD is, if it is on no branch. */
  detached?: string;
}

/** The source's default branch. Undefined if the source is empty. */
export async function chooseBranch(
  origin: SourceRepository,
  refs: Refs,
  wanted: string | undefined,
  { head, originHead }: RefListing,
  findings: Findings,
): Promise<Choice | undefined> {
  const detached = head
    ? undefined
    : (await origin.git.text(["rev-parse", "--verify", "--quiet", "HEAD"], { allow: [1] })) || undefined;
  const names = [...refsUnder(refs, HEADS).keys()].map(shortRef);
  const choice = (name: string): Choice => ({ branch: HEADS + name, tip: refs.get(HEADS + name)!, detached });

  if (names.length === 0) {
    if (detached && (wanted ?? "HEAD") === "HEAD") {
      findings.warn("head", "It has no branch, so its detached HEAD is taken as the mainline.");
      return { branch: `${HEADS}HEAD`, tip: detached };
    }
    if (!detached && refsUnder(refs, TAGS, "refs/remotes/").size === 0) return undefined;
    throw new MergeReposError("source", 'it has commits but no branch. Create one with "git branch main <commit>".');
  }
  if (wanted !== undefined) {
    if (names.includes(wanted)) return choice(wanted);
    throw new MergeReposError(
      "source",
      `it has no branch ${quote(wanted)}. Set "branch" to one of: ${formatList(names, 10)}.`,
    );
  }
  if (head?.startsWith(HEADS) && refs.has(head)) {
    const checkedOut = shortRef(head);
    if (originHead && originHead !== checkedOut) {
      const fix = `Set "branch": ${quote(originHead)} if origin's default branch is meant.`;
      findings.warn("head", `${quote(checkedOut)} is checked out, and is taken as the mainline. ${fix}`);
    }
    return choice(checkedOut);
  }

  const usual = [originHead ?? [], USUAL].flat().filter((name) => names.includes(name));
  const name = usual[0] ?? names.find((other) => refs.get(HEADS + other) === detached) ?? names[0]!;
  // A stream has no HEAD, so only a choice that could go either way is worth a word.
  if (origin.kind !== "stream" || (names.length > 1 && usual.length !== 1)) {
    const cause = detached ? "is detached" : "names no branch";
    findings.warn("head", `HEAD ${cause}, so ${quote(name)} is taken as the mainline. Set "branch" to choose another.`);
  }
  return choice(name);
}
