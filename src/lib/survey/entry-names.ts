import { type EntrySpan, nameAt } from "../git/format/tree-spans.js";
import { joinPath } from "../text/paths.js";
import { specialName } from "./special-files.js";

/** What follows from an entry's name alone. */
export interface EntryName {
  /** The name, with one character for each byte. */
  readonly bytes: string;
  readonly path: string;
  /** The name, if git treats it specially. */
  readonly special: string | undefined;
}

/** The names in one folder. A file has many versions, and they all share one copy of its path. */
export class EntryNames {
  readonly #byBytes = new Map<string, EntryName>();

  constructor(private readonly folder: string) {}

  of(data: Buffer, span: EntrySpan): EntryName {
    const bytes = data.toString("latin1", span.name, span.nul);
    let name = this.#byBytes.get(bytes);
    if (!name) {
      name = { bytes, path: joinPath(this.folder, nameAt(data, span)), special: specialName(data, span) };
      this.#byBytes.set(bytes, name);
    }
    return name;
  }
}
