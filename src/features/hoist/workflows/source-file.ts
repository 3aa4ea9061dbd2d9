import type { TodoItem } from "../../../core/report/report.js";
import { joinPath } from "../../../lib/text/paths.js";
import { generatedNote, type RootFile, unreadableItem } from "../model/root-file.js";
import type { Note } from "../model/signs.js";
import type { Project, Tip } from "../model/tip.js";
import { editYaml } from "../yaml/edit-yaml.js";
import { readYamlFile } from "../yaml/read-yaml.js";
import { asMap, copyValue, lineAt, type YamlFile, type YamlMap, type YamlPath } from "../yaml/yaml-file.js";
import { MAX_ITEMS, Unmovable } from "./notes.js";

type Check = (value: YamlMap) => string | undefined;

/** A project's workflow, action or pipeline file, and what has been listed about it so far. */
export class SourceFile {
  private readonly listed = new Map<string, TodoItem>();

  constructor(
    readonly repo: string,
    /** From the root of the monorepo. */
    readonly path: string,
    readonly yaml: YamlFile,
  ) {}

  /** Reads a file by its path from the project's folder. `check` gives the problem of one that is not of its kind. */
  static async read(
    tip: Tip,
    project: Project,
    inside: string,
    check?: Check,
    mayRepeatKeys = false,
  ): Promise<SourceFile | TodoItem> {
    const path = joinPath(project.dir, inside);
    const yaml = await readYamlFile(tip, path, mayRepeatKeys);
    if ("problem" in yaml) return unreadableItem(project.name, path, yaml);
    const problem = check?.(asMap(yaml.root.value));
    return problem ? unreadableItem(project.name, path, { problem }) : new SourceFile(project.name, path, yaml);
  }

  get items(): TodoItem[] {
    return [...this.listed.values()].sort((a, b) => a.line! - b.line!);
  }

  /** The file's value, to be changed at will. */
  copy(): YamlMap {
    return copyValue(asMap(this.yaml.root.value));
  }

  readonly note = (at: YamlPath | number, { once, ...note }: Note): void => {
    const line = typeof at === "number" ? at : lineAt(this.yaml, at);
    const key = once ? note.message : `${line} ${note.message}`;
    if (!this.listed.has(key) && this.listed.size < MAX_ITEMS)
      this.listed.set(key, { ...note, repo: this.repo, file: this.path, line });
  };

  /** The root file that has this one's text, edited to mean `wanted`. */
  async generate(path: string, wanted: YamlMap, comments: readonly string[] = []): Promise<RootFile> {
    const text = await editYaml(this.yaml, wanted, [...generatedNote(this.path), ...comments]);
    if (text === undefined) throw new Unmovable("is written in a way that could not be edited safely");
    return { path, text, repo: this.repo, items: this.items };
  }

  /** The item for a file that is left alone. Any error but `Unmovable` is thrown again. */
  refusal(error: unknown): TodoItem {
    if (!(error instanceof Unmovable)) throw error;
    return {
      code: "ci",
      repo: this.repo,
      file: this.path,
      line: lineAt(this.yaml, error.at),
      message: `This workflow ${error.message}, so it was left where it is, and does not run.`,
      next: "Copy it to the root .github/workflows, and adapt it by hand.",
    };
  }
}
