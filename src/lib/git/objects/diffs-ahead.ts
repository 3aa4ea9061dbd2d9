import { randomUUID } from "node:crypto";
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { chunks } from "../../collections.js";
import type { Git } from "../run/git.js";
import {
  DIFF_ARGS,
  DIFF_CONFIG,
  type Difference,
  diffTrees,
  PAIRS_PER_PROCESS,
  parseDiffs,
  type TreePair,
} from "./diff-trees.js";

/** Runs one task after another. */
export type Queue = <T>(task: () => Promise<T>) => Promise<T>;

/** Git's lists of what some commits change, made while a core is idle, and kept in files of a scratch folder until they are needed. */
export class DiffsAhead {
  readonly #byCommit = new Map<string, { before: string; after: string; position: number }>();
  readonly #files: Promise<string>[];
  #last: { file: number; diffs: Difference[][] } | undefined;

  constructor(
    private readonly git: Git,
    commits: ReadonlyMap<string, { readonly tree: string; readonly parents: readonly string[] }>,
    folder: string,
    queue: Queue,
  ) {
    for (const [id, { tree, parents }] of commits) {
      const before = commits.get(parents[0] ?? "")?.tree;
      if (before) this.#byCommit.set(id, { before, after: tree, position: this.#byCommit.size });
    }
    this.#files = Array.from(chunks([...this.#byCommit.values()], PAIRS_PER_PROCESS), (some) =>
      queue(async () => {
        const path = join(folder, `diffs-${randomUUID()}`);
        await writeFile(`${path}.in`, some.map(({ before, after }) => `${before} ${after}\n`).join(""));
        await git.start(DIFF_ARGS, { config: DIFF_CONFIG, inputFile: `${path}.in`, outputFile: path }).exit;
        return path;
      }),
    );
  }

  /** Like `diffTrees`. Git is asked now about each pair that is not what its commit changes. */
  async diff(pairs: readonly TreePair[], commits: readonly string[]): Promise<Difference[][]> {
    const found: (Difference[] | undefined)[] = [];
    for (const [index, [before, after]] of pairs.entries()) {
      const known = this.#byCommit.get(commits[index]!);
      const isKnown = known?.before === before && known.after === after;
      const file = isKnown ? Math.floor(known.position / PAIRS_PER_PROCESS) : undefined;
      if (file !== undefined && file !== this.#last?.file) this.#last = { file, diffs: await this.#read(file) };
      found.push(isKnown ? this.#last!.diffs[known.position % PAIRS_PER_PROCESS] : before === after ? [] : undefined);
    }
    const others = await diffTrees(
      this.git,
      pairs.filter((_, index) => !found[index]),
    );
    let next = 0;
    return found.map((diff) => diff ?? others[next++]!);
  }

  /** Empty if git failed or skipped a pair. Asking again then gives the cause. */
  async #read(file: number): Promise<Difference[][]> {
    const diffs = parseDiffs(
      await this.#files[file]!.then(
        (path) => readFile(path),
        () => Buffer.alloc(0),
      ),
      this.git.format,
    );
    return diffs.length === Math.min(PAIRS_PER_PROCESS, this.#byCommit.size - file * PAIRS_PER_PROCESS) ? diffs : [];
  }
}
