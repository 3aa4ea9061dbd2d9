import type { Commits } from "../git/format/commit.js";
import { emptyTree, idBytes } from "../git/format/object-id.js";
import { type EntrySpan, idAt } from "../git/format/tree-spans.js";
import { readObjects } from "../git/objects/read-objects.js";
import { entryKind, plainMode } from "../git/objects/trees.js";
import type { Git } from "../git/run/git.js";
import type { OnStep } from "../progress.js";
import { explainMissing, throwDamaged } from "./damage.js";
import { EntryNames } from "./entry-names.js";
import { FolderHistory } from "./folder-history.js";
import { type ListedObject, type ObjectList, ObjectLister } from "./object-list.js";
import { rootsOf } from "./roots.js";
import { specialName } from "./special-files.js";
import { SubfolderLog, withContainingTrees } from "./subfolder-log.js";
import { TreeSeries } from "./tree-series.js";

export interface TreeSurvey extends ObjectList {
  /** The blob id of `.gitmodules`, by the id of each root tree that has that file. */
  gitmodules: Map<string, string>;
  /** Only if they were asked for: the history of each folder, outer ones first. */
  folders?: FolderHistory[];
}

/** What is known of one path while its trees are read. */
interface Folder {
  series: TreeSeries;
  names: EntryNames;
  log: SubfolderLog<ListedObject>;
  history: FolderHistory | undefined;
}

/**
 * Reads every tree of the commits and of the tagged trees once, depth by depth. A missing tree is an error. With `keepsFolders`, a
 * tree is read once for each of its paths, and the history of each folder is kept.
 */
export async function surveyTrees(
  git: Git,
  commits: Commits,
  tagged: readonly string[],
  onStep: OnStep,
  keepsFolders = false,
): Promise<TreeSurvey> {
  // An empty root becomes no folder at all, so the output would not reach it.
  const roots = rootsOf(commits, tagged).filter((id) => id !== emptyTree(git.format));
  return new Surveyor(git, roots, onStep, keepsFolders).run();
}

class Surveyor {
  readonly #lister: ObjectLister;
  readonly #gitmodules = new Map<string, string>();
  readonly #irregular: ListedObject[] = [];
  readonly #logs: Folder["log"][] = [];
  readonly #histories: FolderHistory[] = [];
  /** The queue of trees to read. Reading a tree appends those of its subtrees that are new. */
  readonly #trees: ListedObject[];

  /** The blob ids of `.gitmodules` in the root tree that is being read. A broken tree can have several. */
  readonly #rootGitmodules: string[] = [];

  constructor(
    private readonly git: Git,
    roots: readonly string[],
    private readonly onStep: OnStep,
    private readonly keepsFolders: boolean,
  ) {
    this.#lister = new ObjectLister(roots);
    this.#trees = roots.map((id) => this.#lister.get(id));
  }

  async run(): Promise<TreeSurvey> {
    const trees = this.#trees;
    for (let done = 0; done < trees.length;) {
      const folders = new Map<string, Folder>();
      const ids = trees.slice(done).map(({ id }) => id);
      await readObjects(this.git, ids, (data, _, type) => {
        if (done % 1024 === 0) this.onStep("trees", done, trees.length);
        const tree = trees[done++]!;
        if (type !== "tree") throwDamaged(`${tree.id} is named as a tree, but is a ${type}`);
        this.#read(tree, data, folders.get(tree.path) ?? this.#addFolder(folders, tree.path));
      }).catch(explainMissing);
    }
    return {
      ...this.#lister.finish(withContainingTrees(this.#irregular, this.#logs)),
      gitmodules: this.#gitmodules,
      folders: this.keepsFolders ? this.#histories : undefined,
    };
  }

  #entryAdded(tree: ListedObject, { names, log, history }: Folder, data: Buffer, span: EntrySpan): void {
    const { bytes, path, special } = names.of(data, span);
    const { root } = tree;
    const kind = entryKind(span.mode);
    const id = idAt(data, span);
    const entry = { path, kind, mode: plainMode(span.mode), id, specialName: special, root };
    const news = this.#lister.add(entry);
    history?.added(data, span, entry, bytes);
    if (special && isRootGitmodules(tree, data, span)) this.#rootGitmodules.push(id);
    if (kind !== "folder") return;

    const subtree = this.#lister.get(id);
    log.added(subtree);
    if (news === "object") this.#trees.push(subtree);
    else if (news === "path" && history) this.#trees.push({ id, isTree: true, path, root });
  }

  #entryRemoved(tree: ListedObject, { log, history }: Folder, data: Buffer, entry: EntrySpan): void {
    history?.removed(data, entry);
    if (entryKind(entry.mode) === "folder") log.removed(this.#lister.get(idAt(data, entry)));
    else if (isRootGitmodules(tree, data, entry))
      this.#rootGitmodules.splice(this.#rootGitmodules.indexOf(idAt(data, entry)), 1);
  }

  #read(tree: ListedObject, data: Buffer, folder: Folder): void {
    const form = folder.series.next(data, {
      added: (bytes, entry) => this.#entryAdded(tree, folder, bytes, entry),
      removed: (bytes, entry) => this.#entryRemoved(tree, folder, bytes, entry),
    });
    if (form === "unreadable") throwDamaged(`the tree ${tree.id} cannot be parsed`);
    const listed = this.#lister.get(tree.id);
    if (form === "irregular") this.#irregular.push(listed);
    folder.log.completed(listed);
    folder.history?.completed(tree.id, form === "canonical");
    const gitmodules = tree.path === "" ? this.#rootGitmodules.at(-1) : undefined;
    if (gitmodules) this.#gitmodules.set(tree.id, gitmodules);
  }

  #addFolder(folders: Map<string, Folder>, path: string): Folder {
    const history = this.keepsFolders ? new FolderHistory(path) : undefined;
    const series = new TreeSeries(idBytes(this.git.format));
    const folder: Folder = { series, names: new EntryNames(path), log: new SubfolderLog(), history };
    if (history) this.#histories.push(history);
    folders.set(path, folder);
    this.#logs.push(folder.log);
    return folder;
  }
}

function isRootGitmodules(tree: ListedObject, data: Buffer, entry: EntrySpan): boolean {
  return tree.path === "" && entryKind(entry.mode) === "file" && specialName(data, entry) === ".gitmodules";
}
