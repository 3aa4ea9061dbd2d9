import type { TodoItem } from "../../../core/report/report.js";
import { joinPath } from "../../../lib/text/paths.js";
import { unreadableItem } from "../model/root-file.js";
import type { Tip } from "../model/tip.js";
import { folderOfFile } from "./folders.js";
import type { Manifest, Owner } from "./package.js";
import { parseData, type Table } from "./read-data.js";

export interface DataManifest extends Manifest {
  readonly data: Table;
}

/** Reads the manifests of one ecosystem, and lists those that are of no use. */
export class ManifestReader {
  readonly unreadable: TodoItem[] = [];

  constructor(
    readonly tip: Tip,
    readonly owners: readonly Owner[],
  ) {}

  /** A JSON, TOML or YAML file by its path from the owner's folder, unless it is missing or cannot be read. */
  async read(owner: Owner, path: string): Promise<DataManifest | undefined> {
    const file = joinPath(owner.dir, path);
    if (!this.tip.files.has(file)) return undefined;
    const parsed = await parseData(file, await this.tip.read(file));
    if ("data" in parsed) return { owner, file, dir: folderOfFile(file), ...parsed };
    this.unreadable.push(unreadableItem(owner.name, file, parsed));
    return undefined;
  }

  /** Any other file, unless it is missing or is not text. */
  async readText(owner: Owner, path: string): Promise<Manifest | undefined> {
    const file = joinPath(owner.dir, path);
    const source = this.tip.files.has(file) && (await this.tip.read(file));
    return source && "text" in source ? { owner, file, dir: folderOfFile(file), text: source.text } : undefined;
  }

  leaveOut({ owner, file }: Pick<Manifest, "owner" | "file">, problem: string): void {
    this.unreadable.push(unreadableItem(owner.name, file, { problem }));
  }
}
