import type { Owner } from "./package.js";

/** How one project is installed and tested, as its files show. */
export interface Commands {
  /** Installs the workspace at the root that the project is in. It runs once, for all members. */
  readonly workspaceSetup?: Command;
  readonly setup: readonly Command[];
  /** Empty if the folder has something to install, but shows no test. */
  readonly test: readonly Command[];
  /** A place to install into: the command that makes it, and its folder that goes first on the PATH. */
  readonly environment?: { readonly create: Command; readonly programs: string };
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
