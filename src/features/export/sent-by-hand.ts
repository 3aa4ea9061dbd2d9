import { hasImage } from "../../core/state/commit-maps.js";
import { parseCommit } from "../../lib/git/format/headers.js";
import { loadObject } from "../../lib/git/objects/read-objects.js";
import { ancestorsOf } from "../../lib/graph/ancestry.js";
import { mustGet } from "../../lib/maps.js";
import type { Step } from "./folder-history.js";
import type { Exported } from "./known-commits.js";
import { comparable, reverseMessage } from "./messages.js";
import { importedFiles, type Pair } from "./pair.js";

/** A commit that the source has already. `isExact` says that it also gives the folder the same files. */
export interface Twin {
  readonly commit: string;
  readonly isExact: boolean;
}

/**
 * Finds the monorepo's commits that someone has sent to the source as a patch, by a cherry-pick or by copying the files.
 * A wrong guess loses no change: each branch's tip still gets exactly the folder's files.
 */
export class SentByHand {
  /** By the source's commit that a line of exports starts from, the later commits by their `keys`. */
  readonly #later = new Map<string, Map<string, string>>();
  readonly #keys = new Map<string, string[]>();
  readonly #used = new Set<string>();

  constructor(private readonly pair: Pair) {}

  /** Looks among the commits that the imported `tip` has, and the export of the step's parent has not. */
  async find(step: Step, { commit: parent, start }: Exported, tip: string): Promise<Twin | undefined> {
    const later = await this.#listLater(start, tip);
    if (later.size === 0) return undefined;
    const { repo, trees } = this.pair;
    const keys = await this.#keysOf(step.id, step.parents[0]?.tree ?? trees.empty, step.tree!, (text) =>
      reverseMessage(text, repo, step.dir),
    );
    const index = keys.findIndex((key) => later.has(key) && !this.#used.has(later.get(key)!));
    if (index < 0) return undefined;
    const commit = mustGet(later, keys[index]!);
    this.#used.add(commit);
    // If it has this change alone, it does not stand for the commits before, even where those add up to nothing.
    const isAlone = later.get(keys[1]!) === commit && !this.pair.ancestry.reaches(commit, parent);
    return { commit, isExact: index === 0 && !isAlone };
  }

  async #listLater(start: string, tip: string): Promise<Map<string, string>> {
    const { pair } = this;
    const { theirs, ancestry, source, trees } = pair;
    const known = this.#later.get(start + tip);
    if (known) return known;
    const later = new Map<string, string>();
    for (const id of ancestorsOf(theirs, [tip], (each) => ancestry.reaches(start, each))) {
      const [parent, ...others] = mustGet(theirs, id).parents;
      if (!hasImage(source?.previous.map.get(id))) continue;
      if (!this.#keys.has(id)) {
        const before = (parent && (await importedFiles(pair, parent))) ?? trees.empty;
        const keys = await this.#keysOf(id, before, (await importedFiles(pair, id))!, (text) => text);
        // A merge with a parent's files brings nothing of its own, and must not pass for a change and its revert.
        const sides = [before, ...(await Promise.all(others.map((other) => importedFiles(pair, other))))];
        this.#keys.set(id, others.length === 0 ? keys : sides.includes(keys[0]) ? [] : keys.slice(0, 1));
      }
      for (const key of mustGet(this.#keys, id)) later.set(key, id);
    }
    this.#later.set(start + tip, later);
    return later;
  }

  /** The same files; the same change to each file; and the same author, date, subject and paths, which a patch keeps. */
  async #keysOf(id: string, before: string, after: string, toSource: (message: string) => string): Promise<string[]> {
    const { trees, git } = this.pair;
    const changes = await trees.diff(before, after);
    const { author, message } = parseCommit(await loadObject(git, id));
    // "git am" drops a subject's leading brackets.
    const subject = comparable(toSource(message))
      .split("\n", 1)[0]!
      .replace(/^(\s*\[[^\]]*\])+/, "")
      .trim();
    const versions = changes.map(({ path, before, after }) => [path, before?.id, after?.id, after?.mode]).sort();
    return [after, JSON.stringify(versions), JSON.stringify([author, subject, changes.map(({ path }) => path).sort()])];
  }
}
