import type { HoistValue } from "../../../../core/config/hoist-values.js";
import { type ListedTip, type Project, textAt, textOrEmpty, type Tip } from "../../model/tip.js";
import type { MovedFile } from "../../model/moved-files.js";

/** A kind of file that stops working, or works otherwise, because of the merge. */
export interface Rule {
  readonly code: string;
  /** By their paths in the source. */
  readonly paths: readonly string[] | RegExp;
  /** Whose files it is about: by default of the sources in a folder, or else of all, or of those with others inside. */
  readonly of?: "all" | "outer";
  /** The value of `hoist` that takes care of it. */
  readonly value?: HoistValue;
  /** The numbers of the lines to list. Without this, the file as a whole is listed. */
  readonly lines?: (text: string, found: MovedFile, tip: Tip) => number[];
  readonly message: string;
  readonly next: string | ((found: MovedFile, tip: Tip) => string);
  readonly isDone?: (tip: ListedTip, found: MovedFile) => boolean | Promise<boolean>;
}

/** For `Rule.lines`: each line that has a pattern, and is no comment. */
export function linesWith(pattern: RegExp): (text: string) => number[] {
  return (text) =>
    text.split("\n").flatMap((line, index) => (pattern.test(line) && !/^\s*(#|\/\/)/.test(line) ? index + 1 : []));
}

export function firstLineWith(pattern: RegExp): (text: string) => number[] {
  return (text) => linesWith(pattern)(text).slice(0, 1);
}

/** For `Rule.isDone`: people have put a file at the same path of the root. That of a source there says nothing about this one. */
export async function isAtRoot(tip: ListedTip, { path }: MovedFile): Promise<boolean> {
  const rootSource = tip.projects.find(({ dir }) => dir === "");
  return tip.files.has(path) && (!rootSource || (await wasEdited(tip, rootSource, path)));
}

export async function wasEdited(tip: ListedTip, project: Project, file: string): Promise<boolean> {
  const imported = await tip.readImported(project, file);
  return (
    ("problem" in imported && imported.decoded === undefined) || textOrEmpty(imported) !== (await textAt(tip, file))
  );
}

/** The files that a build runs or reads its commands from. Programs elsewhere are not searched. */
export const BUILD_FILE =
  /(^|\/)((GNU)?[Mm]akefile(\.\w+)?|[Jj]ustfile|Rakefile|Taskfile\.ya?ml|CMakeLists\.txt|meson\.build|configure\.ac|pom\.xml|noxfile\.py|tox\.ini|([^/]*\.)?(Docker|Container)file(\.[\w-]+)?|[^/]+\.(sh|bash|ps1|mk|cmake|gradle|gradle\.kts|nix))$|^(scripts?|tools|hack|ci|build|bin)\/([^.]+|.+\.(py|[cm]?[jt]s|rb|pl))$/;
