import type { TodoItem } from "../../../core/report/report.js";
import { unreadableItem } from "../model/items.js";
import { generatedNote, type RootFile } from "../model/root-file.js";
import type { Note } from "../model/signs.js";
import type { Tip } from "../model/tip.js";
import { editYaml } from "../yaml/edit-yaml.js";
import { readYamlFile } from "../yaml/read-yaml.js";
import { asMap, copyValue, lineAt, type YamlFile, type YamlMap, type YamlPath } from "../yaml/yaml-file.js";
import { MAX_ITEMS, Unmovable } from "./notes.js";

/** A project's workflow or action, and what has been listed about it so far. */
export class SourceFile {
  private readonly listed = new Map<string, TodoItem>();

  constructor(
    readonly repo: string,
    /** From the root of the monorepo. */
    readonly path: string,
    readonly yaml: YamlFile,
  ) {}

  static async read(tip: Tip, repo: string, path: string): Promise<SourceFile | TodoItem> {
    const yaml = await readYamlFile(tip, path);
    return "problem" in yaml ? unreadableItem(repo, path, yaml) : new SourceFile(repo, path, yaml);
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
