import { Ancestry } from "../../graph/ancestry.js";
import { shortRef } from "../../text/ref-name.js";
import { parseCommit } from "../format/headers.js";
import { describeObjects, loadObject } from "../objects/read-objects.js";
import { HEADS, type Refs, refsUnder } from "../refs/refs.js";
import type { Git } from "../run/git.js";
import { readRoughGraph } from "./revisions.js";

/** Whether the history of `tip` has the commit. Neither needs to exist. */
export type Contains = (tip: string | undefined, commit: string) => boolean;

type Question = readonly [tip: string, commit: string];

/** Up to this many questions, a process for each costs less than listing a long history. */
const MAX_SINGLE_QUESTIONS = 16;
/** Reading this many commits one by one takes about as long as starting a process. */
const MAX_COMMITS_READ = 16;

/**
 * Runs a pure decision that asks about ancestry, with a few git processes however many questions it has. A question is
 * first answered with a provisional yes. Git then answers them all at once, and `decide` runs again, until it asks
 * nothing new.
 */
export async function withAncestry<T>(git: Git, decide: (contains: Contains) => T): Promise<T> {
  const answers = new Map<string, boolean>();
  for (;;) {
    const open = new Map<string, Question>();
    try {
      const result = decide((tip, commit) => {
        if (tip === undefined || tip === commit) return tip === commit;
        if (!answers.has(tip + commit)) open.set(tip + commit, [tip, commit]);
        return answers.get(tip + commit) ?? true;
      });
      if (open.size === 0) return result;
    } catch (error) {
      if (open.size === 0) throw error;
    }
    const confirmed = await confirm(git, open);
    for (const key of open.keys()) answers.set(key, confirmed.has(key));
  }
}

/** Answers one question. Use `withAncestry` for one about each of many refs. */
export function containsCommit(git: Git, tip: string | undefined, commit: string): Promise<boolean> {
  return withAncestry(git, (contains) => contains(tip, commit));
}

/** The names of the branches whose history has the commit. */
export function branchesWith(git: Git, refs: Refs, commit: string): Promise<string[]> {
  return withAncestry(git, (contains) =>
    [...refsUnder(refs, HEADS)].flatMap(([ref, id]) => (contains(id, commit) ? shortRef(ref) : [])),
  );
}

/** The keys of the questions whose answer is yes. */
async function confirm(git: Git, questions: ReadonlyMap<string, Question>): Promise<Set<string>> {
  const peeled = await describeObjects(
    git,
    [...questions.values()].flat().map((id) => `${id}^{commit}`),
  );
  const [open, confirmed] = [new Map<string, Question>(), new Set<string>()];
  for (const [index, key] of [...questions.keys()].entries()) {
    const [tip, commit] = [peeled[2 * index], peeled[2 * index + 1]];
    if (tip && commit) open.set(key, [tip.id, commit.id]);
  }
  const search = async (tips: readonly string[], excluded: readonly string[]): Promise<void> => {
    const graph = new Ancestry(await readRoughGraph(git, tips, excluded));
    for (const [key, question] of open) if (graph.reaches(...question) && open.delete(key)) confirmed.add(key);
  };
  // The commits between the two ends are few, and show most of the paths. They cannot show that there is none.
  const ends = (side: 0 | 1): string[] => Array.from(open.values(), (question) => question[side]);
  if (open.size > 2) await search(ends(0), ends(1));
  if (open.size > MAX_SINGLE_QUESTIONS) await search(ends(0), []);
  else for (const [key, [tip, commit]] of open) if (await reaches(git, tip, commit)) confirmed.add(key);
  return confirmed;
}

/** Most questions are about the last few commits of a line, and the open `git cat-file` gives those without a new process. */
async function reaches(git: Git, tip: string, commit: string): Promise<boolean> {
  const found = new Set([tip]);
  for (const id of found) {
    if (found.has(commit)) return true;
    if (found.size > MAX_COMMITS_READ) return git.test(["merge-base", "--is-ancestor", commit, tip]);
    for (const parent of parseCommit(await loadObject(git, id)).parents) found.add(parent);
  }
  return found.has(commit);
}
