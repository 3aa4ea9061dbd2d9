import type { SourceRepository } from "../../core/model/source.js";
import { importedTipOf, type StoredSource } from "../../core/state/state.js";
import { MergeReposError } from "../../lib/errors.js";
import { containsCommit } from "../../lib/git/history/contains.js";
import { HEADS, type RefListing, type Refs, refsUnder, TAGS } from "../../lib/git/refs/refs.js";
import type { Git } from "../../lib/git/run/git.js";
import { mustGet } from "../../lib/maps.js";
import { formatList, quote, shortHash } from "../../lib/text/display.js";
import { shortRef } from "../../lib/text/ref-name.js";

const USUAL_DEFAULT_BRANCHES = ["main", "master", "trunk", "develop"];

export interface DefaultBranch {
  /** The full name. */
  readonly branch: string;
  readonly tip: string;
  /** The commit that HEAD is at, if it is on no branch. */
  readonly detachedHead?: string;
  /** Why this may not be the branch that the user means. */
  readonly caution?: string;
}

/** The source's default branch: `wanted` if that is given, and otherwise by its HEAD. Undefined if the source is empty. */
export async function chooseBranch(
  repository: SourceRepository,
  refs: Refs,
  wanted: string | undefined,
  { head, originHead }: RefListing,
): Promise<DefaultBranch | undefined> {
  const detachedHead = await findDetachedHead(repository, head);
  const names = [...refsUnder(refs, HEADS).keys()].map(shortRef);
  const choose = (name: string, caution?: string): DefaultBranch => ({
    branch: HEADS + name,
    tip: mustGet(refs, HEADS + name),
    detachedHead,
    caution,
  });

  const [anyBranch] = names;
  if (anyBranch === undefined) {
    if (detachedHead && (wanted ?? "HEAD") === "HEAD") {
      const caution = "It has no branch, so its detached HEAD is used as its default branch.";
      return { branch: `${HEADS}HEAD`, tip: detachedHead, caution };
    }
    if (!detachedHead && refsUnder(refs, TAGS, "refs/remotes/").size === 0) return undefined;
    throw new MergeReposError("source", 'it has commits but no branch. Create one with "git branch main <commit>".');
  }
  if (wanted !== undefined) {
    if (names.includes(wanted)) return choose(wanted);
    throw new MergeReposError(
      "source",
      `it has no branch ${quote(wanted)}. Set "branch" to one of: ${formatList(names, 10)}.`,
    );
  }
  if (head?.startsWith(HEADS) && refs.has(head)) {
    const checkedOut = shortRef(head);
    if (!originHead || originHead === checkedOut) return choose(checkedOut);
    const fix = `Set "branch": ${quote(originHead)} if origin's default branch is meant.`;
    return choose(
      checkedOut,
      `${quote(checkedOut)} is checked out, so it is used as this source's default branch. ${fix}`,
    );
  }

  const usual = [originHead ?? [], USUAL_DEFAULT_BRANCHES].flat().filter((name) => names.includes(name));
  const name = usual[0] ?? names.find((other) => refs.get(HEADS + other) === detachedHead) ?? anyBranch;
  // A stream never has a HEAD, so there only a choice that could go either way is worth a warning.
  if (repository.kind === "stream" && (names.length === 1 || usual.length === 1)) return choose(name);
  const cause = detachedHead ? "is detached" : "names no branch";
  return choose(
    name,
    `HEAD ${cause}, so ${quote(name)} is used as its default branch. Set "branch" to choose another.`,
  );
}

/**
 * The default branch of a source that was imported before, if the branch that the last run took is still there. A server's
 * HEAD says which branch is the default. A work tree's only says what someone has checked out, so it is not followed.
 */
export async function followDefaultBranch(
  git: Git,
  repository: SourceRepository,
  refs: Refs,
  { head, originHead }: RefListing,
  record: StoredSource,
): Promise<DefaultBranch | undefined> {
  const tip = refs.get(record.branch);
  if (!tip) return undefined;
  const kept = { branch: record.branch, tip, detachedHead: await findDetachedHead(repository, head) };
  const other = [head, originHead && HEADS + originHead].find((ref) => ref && ref !== record.branch && refs.has(ref));
  if (!other) return kept;

  const [name, otherName, importedTip] = [
    quote(shortRef(record.branch)),
    quote(shortRef(other)),
    importedTipOf(record),
  ];
  if (repository.workTree || other !== head) {
    const sign = other === head ? "is checked out" : "is origin's default branch";
    return {
      ...kept,
      caution: `${otherName} ${sign}, but the folder follows ${name} as before. Set "branch" to the one that it should follow.`,
    };
  }
  const otherTip = mustGet(refs, other);
  if (await containsCommit(git, otherTip, importedTip))
    return {
      branch: other,
      tip: otherTip,
      caution: `Its default branch has changed from ${name} to ${otherName}, which the folder now follows.`,
    };
  return {
    ...kept,
    caution: `Its default branch is now ${otherName}, which lacks the imported commit ${shortHash(importedTip)}, so the folder still follows ${name}. Merge that commit into ${otherName}, or set "branch": ${name}.`,
  };
}

async function findDetachedHead({ git }: SourceRepository, head: string | undefined): Promise<string | undefined> {
  return head ? undefined : (await git.text(["rev-parse", "--verify", "--quiet", "HEAD"], { allow: [1] })) || undefined;
}
