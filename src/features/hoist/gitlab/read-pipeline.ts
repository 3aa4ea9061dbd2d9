import { posix } from "node:path";
import type { TodoItem } from "../../../core/report/report.js";
import { quote } from "../../../lib/text/display.js";
import type { Project, Tip } from "../model/tip.js";
import { matchFolders } from "../packages/folders.js";
import { Unmovable } from "../workflows/notes.js";
import { SourceFile } from "../workflows/source-file.js";
import { asList, asMap, asText, isMap, type YamlMap, type YamlValue } from "../yaml/yaml-file.js";
import { NOTES } from "./notes.js";

/** One of a pipeline's files. */
export interface Part {
  readonly source: SourceFile;
  /** Where its copy goes. */
  readonly path: string;
  /** Its local includes name the copies. */
  value: YamlMap;
  /** An include with `rules` leads to it. */
  readonly isConditional: boolean;
}

export interface Pipeline {
  /** In the order in which GitLab merges them, so the main file is the last. */
  readonly parts: readonly Part[];
  /** The `include` that the pipeline was read from, with the paths of the copies. */
  readonly include: YamlValue;
  /** It includes files from outside the project, which may define anything. */
  readonly isOpen: boolean;
}

export interface PipelineReader {
  readonly tip: Tip;
  readonly project: Project;
  /** Gives the path for a new copy of a file. */
  readonly newPath: (oldPath: string) => string;
  /** It gets one item for a file that cannot be parsed. */
  readonly items: TodoItem[];
}

/** GitLab's own limit. */
const MAX_INCLUDES = 150;

/** Reads the files that the value of an `include` names, and all that they include from the project. */
export async function readPipeline(
  include: YamlValue,
  { tip, project, newPath, items }: PipelineReader,
): Promise<Pipeline> {
  const parts: Part[] = [];
  const paths = new Map<string, string>();
  let isOpen = false;

  async function readPart(oldPath: string, isConditional: boolean): Promise<string> {
    if (paths.has(oldPath)) return paths.get(oldPath)!;
    if (paths.size > MAX_INCLUDES) throw new Unmovable(`includes over ${MAX_INCLUDES} files`);
    const path = newPath(oldPath);
    paths.set(oldPath, path);
    const source = await SourceFile.read(tip, project, oldPath, undefined, true);
    if (!(source instanceof SourceFile)) {
      items.push(source);
      throw new Unmovable(`needs ${quote(oldPath)}, which could not be read`);
    }
    const value = source.copy();
    if (value.include) value.include = await readIncludes(value.include, isConditional, source);
    parts.push({ source, path, value, isConditional });
    return path;
  }

  async function readIncludes(list: YamlValue, isConditional: boolean, source?: SourceFile): Promise<YamlValue> {
    const moved: YamlValue[] = [];
    for (const [index, entry] of asList(list).entries()) {
      const local = asText(isMap(entry) ? entry.local : entry);
      if (local === "" || /^https?:\/\//.test(local)) {
        isOpen = true;
        source?.note(["include", index], NOTES.foreignInclude);
        moved.push(entry);
        continue;
      }
      for (const oldPath of findIncluded(local, project)) {
        const path = await readPart(oldPath, isConditional || "rules" in asMap(entry));
        moved.push(isMap(entry) ? { ...entry, local: path } : path);
      }
    }
    return Array.isArray(list) || moved.length !== 1 ? moved : moved[0]!;
  }

  return { include: await readIncludes(include, false), parts, isOpen };
}

function findIncluded(local: string, { files }: Project): string[] {
  if (local.includes("$")) throw new Unmovable(`includes ${quote(local)}, whose path has a variable`);
  const path = posix.join("/", local).slice(1);
  if (!path.includes("*")) return [path];
  // GitLab's `**` crosses folders wherever it stands, and `**/` stands for at least one. Only `*` is special.
  const glob = path.replace(/[^\w*/.-]/g, "\\$&");
  if (!matchFolders([glob])) throw new Unmovable(`includes ${quote(local)}, which has too many wildcards`);
  const pattern = new RegExp(
    `^${glob.replaceAll(".", "\\.").replace(/\*\*?/g, (stars) => (stars === "*" ? "[^/]*" : ".*"))}$`,
  );
  return files.filter((file) => pattern.test(file));
}
