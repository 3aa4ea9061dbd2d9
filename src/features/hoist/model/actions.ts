// The inputs of an action ignore `working-directory`, so each one that names a path is listed.

export interface PathInput {
  /** One path, if not given. `globs` has a pattern on each line; the others are lists with that separator. */
  readonly form?: "globs" | "commas" | "spaces";
  /** What the action uses if the input is left out, where that lies in the repository. */
  readonly fallback?: string | ((has: ActionUse) => string | undefined);
}

export interface ActionUse {
  readonly input: (name: string) => boolean;
  /** Whether the project has a file. */
  readonly file: (path: string) => boolean;
  readonly version: string;
}

export interface KnownAction {
  readonly paths?: Readonly<Record<string, PathInput>>;
  /** Inputs that hold paths or commands in a form that is not safe to rewrite. */
  readonly opaque?: readonly string[];
  /** It sends results to a site or a service of which a repository has only one. */
  readonly onePerRepository?: boolean;
}

export const PATH: PathInput = {};
export const GLOBS: PathInput = { form: "globs" };
export const ROOT: PathInput = { fallback: "." };

/** A file that the action looks for by itself, unless one of the inputs `unless` is set. */
export const ownFile = (file: string, ...unless: string[]): PathInput => ({
  fallback: (has) => (has.file(file) && !unless.some(has.input) ? file : undefined),
});
