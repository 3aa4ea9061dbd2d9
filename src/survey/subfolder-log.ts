const [LOST, REACHED, GAINED] = [-1, 0, 1];

/** Which subfolders one folder had in each of its trees, kept as the changes from one tree to the next. */
export class SubfolderLog<Tree> {
  readonly #trees: Tree[] = [];
  readonly #events: number[] = [];

  gained(subfolder: Tree): void {
    this.#note(subfolder, GAINED);
  }

  lost(subfolder: Tree): void {
    this.#note(subfolder, LOST);
  }

  /** The changes so far lead to this tree. */
  reached(tree: Tree): void {
    this.#note(tree, REACHED);
  }

  /** The folder's trees that have one of these as a subfolder. */
  holders(subfolders: ReadonlySet<Tree>): Tree[] {
    let held = 0;
    return this.#trees.filter((tree, at) => {
      const event = this.#events[at]!;
      if (event !== REACHED && subfolders.has(tree)) held += event;
      return event === REACHED && held > 0;
    });
  }

  #note(tree: Tree, event: number): void {
    this.#trees.push(tree);
    this.#events.push(event);
  }
}

/** The given trees, and all that hold one of them at any depth. */
export function withHolders<Tree>(trees: readonly Tree[], logs: readonly SubfolderLog<Tree>[]): Set<Tree> {
  const found = new Set(trees);
  for (let size = 0; size < found.size;) {
    size = found.size;
    // The deepest folders come last, so that going backwards mostly finds everything in one round.
    for (const log of logs.toReversed()) for (const holder of log.holders(found)) found.add(holder);
  }
  return found;
}
