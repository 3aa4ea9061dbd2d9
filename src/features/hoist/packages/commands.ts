import type { Owner } from "./package.js";

/** How one project is installed and tested, as its files show. */
export interface Commands {
  /** Installs the workspace at the root that the project is in. It runs once, for all members. */
  readonly workspaceSetup?: Command;
  readonly setup: readonly Command[];
  readonly test: readonly Command[];
  /** A folder that the set-up fills with programs, and that goes first on the PATH. */
  readonly programs?: string;
}

/** A program with its arguments, which no shell reads. */
export interface Command {
  /** Where it runs, as a path from the root. */
  readonly dir: string;
  readonly words: readonly [string, ...string[]];
  readonly env?: Readonly<Record<string, string>>;
}

export interface CommandPlace {
  readonly owner: Owner;
  /** A path outside the checkout at which nothing exists yet. */
  readonly scratch: string;
}
