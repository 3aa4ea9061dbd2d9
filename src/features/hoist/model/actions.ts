// The inputs of an action ignore `working-directory`, so each one that names a path is listed.

import type { Note } from "./signs.js";

/**
 * `globs` has a pattern on each line, and `commas` and `spaces` have that separator too. `arrows` has lines such as
 * `path -> inside`, and `exporters` those of buildx, such as `type=local,dest=path`.
 */
export type ListForm = "globs" | "commas" | "spaces" | "arrows" | "exporters";

export interface PathInput {
  /** One path, if not given. */
  readonly form?: ListForm;
  /** What the action uses if the input is left out, where that lies in the repository. */
  readonly fallback?: string | ((has: ActionUse) => string | undefined);
  /** Whether it starts at what another input names, and so moves with that. Undefined if the step does not show it. */
  readonly isNested?: (has: ActionUse) => boolean | undefined;
  /** The values that are no paths in the workspace. */
  readonly except?: RegExp;
}

export interface ActionUse {
  /** Its text in the source, which is empty if it is left out. */
  readonly input: (name: string) => string;
  /** Whether the project has a file. */
  readonly file: (path: string) => boolean;
  readonly version: string;
}

/** The names of inputs are in lower case. Any input that is not named here is listed if it looks like a path. */
export interface KnownAction {
  readonly paths?: Readonly<Record<string, PathInput>>;
  /** Inputs that hold paths or commands in a form that is not safe to rewrite. */
  readonly opaque?: readonly string[];
  /** Inputs that may look like paths, and need no change. */
  readonly harmless?: readonly string[];
  /** What it does at the root, whatever its inputs say. */
  readonly caveat?: (has: ActionUse) => Note | undefined;
  /** It sends results to a site or a service of which a repository has only one. */
  readonly onePerRepository?: boolean;
}

export const PATH: PathInput = {};
export const GLOBS: PathInput = { form: "globs" };
export const COMMAS: PathInput = { form: "commas" };
export const ROOT: PathInput = { fallback: "." };

/** A file that the action looks for by itself, unless one of the inputs `unless` is set. */
export const ownFile = (file: string, ...unless: string[]): PathInput => ({
  fallback: (has) => (has.file(file) && !unless.some(has.input) ? file : undefined),
});

/** Paths that start at the folder in the input `base`, if that is set. */
export const below = (base: string, input: PathInput): PathInput => ({
  ...input,
  isNested: (has) => has.input(base) !== "",
});
