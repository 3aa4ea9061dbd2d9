import type { Git } from "../git/git.js";
import { hashObject } from "../git/object-id.js";
import { formatGitmodules, readGitmodules, settingOf, type Submodule } from "./gitmodules.js";
import { compareBytes, toBytes } from "../text/bytes.js";
import { withoutCredentials } from "../text/credentials.js";
import { isWithin, joinPath } from "../text/paths.js";

export interface Folder {
  name: string;
  dir: string;
}

/** The entries that a folder has in the root file. */
export interface FolderModules {
  dir: string;
  entries: Submodule[];
  /** For a source at the root: what its own file lists, which its tree has just put in place. */
  inPlace?: Submodule[];
}

/** Builds the root `.gitmodules`, the only one that git reads. */
export class RootModules {
  readonly #parsed = new Map<string, Submodule[]>();

  constructor(
    private readonly git: Git,
    private readonly folders: readonly Folder[],
  ) {}

  /** The root file `base`, with the entries of some folders replaced. Undefined if no entry is left, and
   * "in place" if the file that is there already says it all. */
  async combine(base: string | undefined, replaced: FolderModules[]): Promise<Buffer | "in place" | undefined> {
    const combined = (await this.read(base)).filter(
      (entry) => !replaced.some(({ dir }) => dir === this.#ownerOf(entry)),
    );
    // A submodule inside another source's folder has been replaced by that source.
    for (const { dir, entries } of replaced) combined.push(...entries.filter((entry) => this.#ownerOf(entry) === dir));
    const format = (entries: Submodule[]): string =>
      formatGitmodules(entries.toSorted((a, b) => compareBytes(a.name, b.name)));
    if (replaced.some(({ inPlace }) => inPlace && format(inPlace) === format(combined))) return "in place";
    if (combined.length === 0) return undefined;
    const data = toBytes(format(combined));
    // Git cannot read this blob until the import has ended.
    this.#parsed.set(hashObject(this.git.format, "blob", data), combined);
    return data;
  }

  async read(blob: string | undefined): Promise<Submodule[]> {
    if (blob === undefined) return [];
    if (!this.#parsed.has(blob)) this.#parsed.set(blob, (await readGitmodules(this.git, blob)) ?? []);
    return this.#parsed.get(blob)!;
  }

  /** The innermost folder that holds the submodule. */
  #ownerOf(entry: Submodule): string | undefined {
    const path = settingOf(entry, "path") ?? "";
    const around = this.folders.map(({ dir }) => dir).filter((dir) => isWithin(path, dir));
    return around.sort((a, b) => b.length - a.length)[0];
  }

  /** A source's entry as the root file has it. `url` is where relative URLs start. */
  move({ name, settings }: Submodule, folder: Folder, url: string): Submodule {
    const value = (key: string, text: string): string => {
      if (key === "path") return joinPath(folder.dir, text.replace(/^\.\/|\/+$/g, ""));
      return key === "url" ? withoutCredentials(resolveUrl(url, text)) : text;
    };
    // Names of sources are distinct and have no slash, so these cannot clash. A source at the root keeps its own
    // names, unless one could be taken for another source's.
    const keepsName =
      folder.dir === "" && !this.folders.some((other) => other.dir !== "" && isWithin(name, other.name));
    return {
      name: keepsName ? name : `${folder.name}/${name}`,
      settings: settings.map(([key, text]) => [key, value(key, text)]),
    };
  }
}

export function isRelativeUrl(url: string): boolean {
  return /^\.\.?\//.test(url);
}

/** As git does it: `base` counts as a folder, and `../` may go up to the colon of `host:path`. */
export function resolveUrl(base: string, url: string): string {
  if (!isRelativeUrl(url)) return url;
  let resolved = `${base.replace(/\/+$/, "")}/`;
  let rest = url;
  for (; isRelativeUrl(rest); rest = rest.slice(rest.indexOf("/") + 1)) {
    if (rest.startsWith("../"))
      resolved = resolved.replace(resolved.slice(0, -1).includes("/") ? /[^/]+\/$/ : /[^:]+\/$/, "");
  }
  return resolved + rest;
}
