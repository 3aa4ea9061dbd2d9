import { hashObject } from "../../lib/git/format/object-id.js";
import { placeFile } from "../../lib/git/history/write-commits.js";
import { loadObject } from "../../lib/git/objects/read-objects.js";
import type { Git } from "../../lib/git/run/git.js";
import {
  editGitmodules,
  formatSorted,
  GITMODULES,
  type GitmodulesFile,
  readGitmodules,
  type Submodule,
} from "../../lib/gitmodules/gitmodules.js";
import { mustGet } from "../../lib/maps.js";
import type { FileChange } from "../../lib/stream/records.js";
import { toBytes, toText } from "../../lib/text/bytes.js";
import { withoutCredentials } from "../../lib/text/credentials.js";
import { isWithin, joinPath } from "../../lib/text/paths.js";
import type { Folder } from "../folder.js";
import type { MovableFolder } from "../state/layouts.js";
import type { StateIndex } from "../state/state-index.js";
import { entriesOf, findOwner } from "./ownership.js";
import type { SourceSubmodules } from "./source-entries.js";
import { resolveUrl } from "./urls.js";

/** The entries that one folder is to have in the root file. */
interface FolderEntries {
  readonly name: string;
  readonly entries: readonly Submodule[];
  /** For a source at the root: what its own file lists, which placing its tree has just put where the root file goes. */
  readonly alreadyListed?: readonly Submodule[];
}

/** A folder that a generated merge replaces. It comes from a commit with this `.gitmodules` blob at the root, or is a source's tree. */
export type TakenFile = { readonly folder: Folder } & (
  { readonly blob: string | undefined } | { readonly tree: string | undefined }
);

const DELETE: FileChange = { type: "delete", path: GITMODULES };

/** Git reads only the `.gitmodules` at the root. This keeps that file listing the submodules of all folders, in every commit. */
export class RootGitmodules {
  readonly #files = new Map<string, GitmodulesFile>();

  constructor(
    private readonly git: Git,
    private readonly folders: readonly MovableFolder[],
    /** By the source's name. */
    private readonly sources: ReadonlyMap<string, SourceSubmodules>,
    /** In an update, people may have edited the file, and commits that this run has not read may have had submodules. */
    private readonly output: { readonly stored: StateIndex | undefined } | undefined,
  ) {}

  /**
   * The changes for a commit that sets `folder` to `tree`. `previousTree` is the folder in its first parent, if that is
   * known. `baseFile` gives the root file of the commit that supplies the other folders.
   */
  async changesForImage(
    folder: Folder,
    tree: string,
    previousTree: string | undefined,
    baseFile: () => Promise<string | undefined>,
  ): Promise<FileChange[]> {
    const { byTree, isFileFiltered } = mustGet(this.sources, folder.name);
    const own = byTree.get(tree);
    const mayChange =
      previousTree === undefined
        ? this.output?.stored?.source(folder.name) || byTree.size > 0
        : byTree.get(previousTree) !== own;
    // Placing a source at the root overwrites the file. Any other source can change it only through its own copy.
    const isAtRoot = folder.dir === "";
    if (!isAtRoot && !mayChange) return [];

    // The first parent may have the file where the base has none. It is written again below if any entry is left.
    const removal = !isAtRoot && previousTree && byTree.get(previousTree)?.length ? [DELETE] : [];
    const entries = this.#moveToRoot(folder, own ?? []);
    const alreadyListed = isAtRoot && !isFileFiltered ? own : undefined;
    return [...removal, ...(await this.#replace(await baseFile(), [{ name: folder.name, entries, alreadyListed }]))];
  }

  /** The changes for a generated merge. With `fromSources`, the folders come from commits that have their files at the root. */
  async changesForMerge(
    baseFile: string | undefined,
    taken: readonly TakenFile[],
    fromSources: boolean,
  ): Promise<FileChange[]> {
    const replaced: FolderEntries[] = [];
    for (const file of taken) {
      const { folder } = file;
      const { byTree, isFileFiltered } = "tree" in file ? mustGet(this.sources, folder.name) : {};
      const listed = "tree" in file ? (byTree?.get(file.tree ?? "") ?? []) : (await this.#read(file.blob)).entries;
      const entries = fromSources || "tree" in file ? this.#moveToRoot(folder, listed) : listed;
      replaced.push({
        name: folder.name,
        entries,
        alreadyListed: folder.dir === "" && !isFileFiltered ? listed : undefined,
      });
    }
    return this.#replace(baseFile, replaced);
  }

  /** The changes that give a folder exactly the entries of the blob `entries`, which has them as the root file would. */
  async changesForEntries(
    baseFile: string | undefined,
    { name }: Folder,
    entries: string | undefined,
  ): Promise<FileChange[]> {
    return this.#replace(baseFile, [{ name, entries: (await this.#read(entries)).entries }]);
  }

  /** The change that turns the root file `baseBlob` into one with the entries of some folders replaced. */
  async #replace(baseBlob: string | undefined, replaced: readonly FolderEntries[]): Promise<FileChange[]> {
    if (baseBlob === undefined && replaced.every(({ entries }) => entries.length === 0)) return [];
    const base = await this.#read(baseBlob);
    const names = new Set<string | undefined>(replaced.map(({ name }) => name));
    const entries = [
      ...base.entries.filter((entry) => !names.has(findOwner(entry, this.folders).owner)),
      // A submodule that lies in another source's folder has been replaced by that source, and so is not this one's.
      ...replaced.flatMap((folder) => entriesOf(folder.entries, folder.name, this.folders)),
    ];
    // A root source's own file keeps its comments and layout for as long as it says all that there is to say.
    if (replaced.some(({ alreadyListed }) => alreadyListed && formatSorted(alreadyListed) === formatSorted(entries)))
      return [];
    const replacesRoot = this.folders.some(({ name, dir }) => dir === "" && names.has(name));
    const isEmptied = entries.length === 0 && (base.entries.length > 0 || replacesRoot);
    const keepsText = this.output !== undefined && !isEmptied;
    const text = keepsText ? editGitmodules(base, entries) : formatSorted(entries);
    if (text === "") return [DELETE];
    const data = toBytes(text);
    // Git cannot read this blob until the import has ended.
    this.#files.set(hashObject(this.git.format, "blob", data), { text, entries });
    return [placeFile(GITMODULES, data)];
  }

  async #read(blob: string | undefined): Promise<GitmodulesFile> {
    if (blob === undefined) return { text: "", entries: [] };
    const file = this.#files.get(blob) ?? {
      text: toText(await loadObject(this.git, blob)),
      entries: (await readGitmodules(this.git, blob)) ?? [],
    };
    this.#files.set(blob, file);
    return file;
  }

  /** A source's entries with the names, paths and URLs that they have in the root file. */
  #moveToRoot(folder: Folder, entries: readonly Submodule[]): Submodule[] {
    const { baseUrl } = mustGet(this.sources, folder.name);
    const moveValue = (key: string, value: string): string => {
      if (key === "path") return joinPath(folder.dir, value.replace(/^\.\/|\/+$/g, ""));
      return key === "url" ? withoutCredentials(resolveUrl(baseUrl, value)) : value;
    };
    // The names of sources are distinct and have no slash, so prefixed names cannot clash. A source at the root keeps
    // its own names, unless one could be taken for another source's.
    const keepsName = (name: string): boolean =>
      folder.dir === "" && !this.folders.some((other) => other.dir !== "" && isWithin(name, other.name));
    return entries.map(({ name, settings }) => ({
      name: keepsName(name) ? name : `${folder.name}/${name}`,
      settings: settings.map(([key, value]) => [key, moveValue(key, value)]),
    }));
  }
}
