const [REMOVED, COMPLETED, ADDED] = [-1, 0, 1];

/**
 * Records which subtrees one folder had in each of its versions. Only the changes from one version to the next are
 * kept, because a full list for each version would take too much memory.
 */
export class SubfolderLog<Tree> {
  // The two arrays run in parallel, which saves an object for each event.
  readonly #trees: Tree[] = [];
  readonly #events: number[] = [];

  added(subtree: Tree): void {
    this.#record(subtree, ADDED);
  }

  removed(subtree: Tree): void {
    this.#record(subtree, REMOVED);
  }

  /** Records that the changes so far add up to this version of the folder. */
  completed(tree: Tree): void {
    this.#record(tree, COMPLETED);
  }

  /** The versions of the folder that directly contain one of `subtrees`. */
  treesContaining(subtrees: ReadonlySet<Tree>): Tree[] {
    let contained = 0;
    return this.#trees.filter((tree, at) => {
      const event = this.#events[at]!;
      if (event !== COMPLETED && subtrees.has(tree)) contained += event;
      return event === COMPLETED && contained > 0;
    });
  }

  #record(tree: Tree, event: number): void {
    this.#trees.push(tree);
    this.#events.push(event);
  }
}

/** The given trees, and every tree that contains one of them at any depth. */
export function withContainingTrees<Tree>(trees: readonly Tree[], logs: readonly SubfolderLog<Tree>[]): Set<Tree> {
  const found = new Set(trees);
  for (let size = 0; size < found.size;) {
    size = found.size;
    // The deepest folders come last, so going backwards usually finds everything in one round.
    for (const log of logs.toReversed()) for (const tree of log.treesContaining(found)) found.add(tree);
  }
  return found;
}
