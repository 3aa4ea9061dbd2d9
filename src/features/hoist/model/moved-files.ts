import { joinPath } from "../../../lib/text/paths.js";
import type { Project, Tip } from "./tip.js";

/** A file that was at `path` in its source, and is at `file` now. */
export interface MovedFile {
  readonly project: Project;
  readonly path: string;
  readonly file: string;
}

/** The files of the sources that are not at the root, by a test of their old paths. */
export function findMoved({ projects }: Tip, test: (path: string) => boolean): MovedFile[] {
  return projects.flatMap((project) =>
    project.dir === ""
      ? []
      : project.files.filter(test).map((path) => ({ project, path, file: joinPath(project.dir, path) })),
  );
}

/** Whether a text has the folder as a path or as the start of one. A name in a URL or in a longer path does not count. */
export function namesFolder(text: string, dir: string): boolean {
  const escaped = dir.replace(/[^\w/]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
  return new RegExp(
    `(^|[\\s"'=[(^])(\\.?/)?${escaped}/|(path|directory|cd):? +["']?(\\./)?${escaped}(["'\\s]|$)`,
    "m",
  ).test(text);
}
