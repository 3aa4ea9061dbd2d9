import type { Git } from "../git/git.js";
import { hashObject } from "../git/object-id.js";
import { placeFile } from "../git/write-commits.js";
import { mustGet } from "../maps.js";
import type { Folder } from "../model/folder.js";
import type { FileChange } from "../stream/records.js";
import { compareBytes, toBytes } from "../text/bytes.js";
import { withoutCredentials } from "../text/credentials.js";
import { isWithin, joinPath } from "../text/paths.js";
import { formatGitmodules, GITMODULES, readGitmodules, settingOf, type Submodule } from "./gitmodules.js";
import type { SourceSubmodules } from "./source-entries.js";
import { resolveUrl } from "./urls.js";

/** The entries that one folder is to have in the root file. */
interface FolderEntries {
  readonly dir: string;
  readonly entries: readonly Submodule[];
  /** For a source at the root: what its own file lists, which placing its tree has just put where the root file goes. */
  readonly alreadyListed?: readonly Submodule[];
}

/** A folder that a generated merge replaces, and the `.gitmodules` blob at the root of the commit that it comes from. */
export interface TakenFile {
  readonly folder: Folder;
  readonly blob: string | undefined;
}

const DELETE: FileChange = { type: "delete", path: GITMODULES };

/** Git reads only the `.gitmodules` at the root. This keeps that file listing the submodules of all folders, in every commit. */
export class RootGitmodules {
  readonly #parsed = new Map<string, readonly Submodule[]>();

  constructor(
    private readonly git: Git,
    private readonly folders: readonly Folder[],
    /** By the source's name. */
    private readonly sources: ReadonlyMap<string, SourceSubmodules>,
    /** The names of the sources whose older commits, which this run has not read, may have had submodules. */
    private readonly importedBefore: ReadonlySet<string>,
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
        ? this.importedBefore.has(folder.name) || byTree.size > 0
        : byTree.get(previousTree) !== own;
    // Placing a source at the root overwrites the file. Any other source can change it only through its own copy.
    const isAtRoot = folder.dir === "";
    if (!isAtRoot && !mayChange) return [];

    // The first parent may have the file where the base has none. It is written again below if any entry is left.
    const removal = !isAtRoot && previousTree && byTree.get(previousTree)?.length ? [DELETE] : [];
    const entries = this.#moveToRoot(folder, own ?? []);
    const alreadyListed = isAtRoot && !isFileFiltered ? own : undefined;
    return [...removal, ...(await this.#replace(await baseFile(), [{ dir: folder.dir, entries, alreadyListed }]))];
  }

  /** The changes for a generated merge. With `fromSources`, the folders come from commits that have their files at the root. */
  async changesForMerge(
    baseFile: string | undefined,
    taken: readonly TakenFile[],
    fromSources: boolean,
  ): Promise<FileChange[]> {
    const replaced: FolderEntries[] = [];
    for (const { folder, blob } of taken) {
      const listed = await this.#read(blob);
      const entries = fromSources ? this.#moveToRoot(folder, listed) : listed;
      replaced.push({ dir: folder.dir, entries, alreadyListed: folder.dir === "" ? listed : undefined });
    }
    return this.#replace(baseFile, replaced);
  }

  /** The change that turns the root file `base` into one with the entries of some folders replaced. */
  async #replace(base: string | undefined, replaced: readonly FolderEntries[]): Promise<FileChange[]> {
    if (base === undefined && replaced.every(({ entries }) => entries.length === 0)) return [];
    const combined = (await this.#read(base)).filter(
      (entry) => !replaced.some(({ dir }) => dir === this.#ownerOf(entry)),
    );
    // A submodule that lies in another source's folder has been replaced by that source.
    for (const { dir, entries } of replaced) combined.push(...entries.filter((entry) => this.#ownerOf(entry) === dir));
    const text = formatSorted(combined);
    // A root source's own file keeps its comments and layout for as long as it says all that there is to say.
    if (replaced.some(({ alreadyListed }) => alreadyListed && formatSorted(alreadyListed) === text)) return [];
    if (combined.length === 0) return [DELETE];
    const data = toBytes(text);
    // Git cannot read this blob until the import has ended.
    this.#parsed.set(hashObject(this.git.format, "blob", data), combined);
    return [placeFile(GITMODULES, data)];
  }

  async #read(blob: string | undefined): Promise<readonly Submodule[]> {
    if (blob === undefined) return [];
    const entries = this.#parsed.get(blob) ?? (await readGitmodules(this.git, blob)) ?? [];
    this.#parsed.set(blob, entries);
    return entries;
  }

  /** The innermost source folder that holds the submodule. */
  #ownerOf(entry: Submodule): string | undefined {
    const path = settingOf(entry, "path") ?? "";
    const around = this.folders.map(({ dir }) => dir).filter((dir) => isWithin(path, dir));
    return around.sort((a, b) => b.length - a.length)[0];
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

/** Whether two versions of the root file differ in the submodules whose paths `isOwn` holds for. */
export async function changesEntriesOf(
  git: Git,
  isOwn: (path: string) => boolean,
  before: string | undefined,
  after: string | undefined,
): Promise<boolean> {
  const ownEntries = async (blob: string | undefined): Promise<string> => {
    const entries = (blob && (await readGitmodules(git, blob))) || [];
    return formatGitmodules(entries.filter((entry) => isOwn(settingOf(entry, "path") ?? "")));
  };
  return (await ownEntries(before)) !== (await ownEntries(after));
}

function formatSorted(entries: readonly Submodule[]): string {
  return formatGitmodules(entries.toSorted((a, b) => compareBytes(a.name, b.name)));
}
