import { applyReplacement } from "../../core/config/replacements.js";
import type { OpenedSource } from "../../core/model/source.js";
import { mergeBases, treeOf } from "../../lib/git/history/revisions.js";
import { loadObject } from "../../lib/git/objects/read-objects.js";
import { type Content, isSame, type TreeStore } from "../../lib/git/objects/tree-store.js";
import { MODE } from "../../lib/git/objects/trees.js";
import { parentFolders } from "../../lib/text/paths.js";
import type { LfsReverser } from "./reverse-lfs.js";
import { PathReverser } from "./reverse-paths.js";

/** A commit of the old repository: its own tree, and the `files` that the folder has of it. */
export interface Base {
  readonly commit: string;
  readonly tree: string;
  readonly files: string;
}

/** Why a change to a file cannot be exported. */
export interface Obstacle {
  /** The old repository has another version than the folder got; the rules would drop the file; they would change it; or it is a submodule's. */
  readonly kind: "altered" | "dropped" | "changed" | "inlined";
  /** Where the rule is written, or the path of the submodule. */
  readonly rule: string;
}

export interface Reversed extends Omit<Base, "commit"> {
  /** The paths in the folder whose change is the monorepo's own. */
  readonly edited: readonly string[];
  readonly obstacles: ReadonlyMap<string, Obstacle>;
  /** The source's paths outside the folder that both sides of a merge have changed. */
  readonly unmerged: readonly string[];
}

/** Applies changes to the folder to the source's tree, where the files have their old paths and those that filters drop stay. */
export class FileReverser {
  readonly paths: PathReverser;
  /** The versions that a trial import did not give back, by `keyOf`. */
  readonly #refuted = new Set<string>();

  constructor(
    private readonly source: OpenedSource,
    private readonly trees: TreeStore,
    private readonly lfs: LfsReverser | undefined,
  ) {
    this.paths = new PathReverser(source, trees);
  }

  /** Returns whether that is news. */
  refute(path: string, content: Content | undefined): boolean {
    return this.#refuted.size < this.#refuted.add(keyOf(path, content)).size;
  }

  /** The tree for a commit with these parents and the folder's `files`. The paths in `skipped` stay as they are. */
  async reverse(parents: readonly Base[], files: string, skipped: ReadonlySet<string>): Promise<Reversed> {
    const { trees } = this;
    const { tree: merged, unmerged } = await this.#merge(parents);
    const wanted = new Map<string, Content | undefined>();
    for (const parent of parents)
      for (const { path, after } of await trees.diff(parent.files, files)) wanted.set(path, after);

    const [edits, held] = [new Map<string, Content | undefined>(), new Map<string, Content | undefined>()];
    const [edited, obstacles]: [string[], Map<string, Obstacle>] = [[], new Map<string, Obstacle>()];
    // Deletions come first, as they make room where a file and a folder change places.
    let tree = merged;
    for (const isDeletion of [true, false]) {
      for (const [path, content] of [...wanted].filter(([, each]) => (each === undefined) === isDeletion)) {
        const old = await this.paths.reverse(
          path,
          parents.map((parent) => parent.tree),
        );
        const versions = [];
        for (const parent of parents)
          versions.push({
            inSource: old ? await trees.file(parent.tree, old) : undefined,
            inFolder: await trees.file(parent.files, path),
          });
        const inherited = versions.find(({ inFolder }) => isSame(inFolder, content));
        const present = old ? await trees.file(tree, old) : undefined;
        const current = versions.find(({ inSource }) => isSame(inSource, present)) ?? versions[0]!;
        const obstacle = inherited ? undefined : await this.#findObstacle({ path, old, tree, content, ...current });
        if (obstacle ?? skipped.has(path)) held.set(path, current.inFolder);
        else if (old)
          edits.set(
            old,
            inherited ? inherited.inSource : content && ((await this.lfs?.toSource(path, content, files)) ?? content),
          );
        if (obstacle) obstacles.set(path, obstacle);
        else if (!inherited && !skipped.has(path)) edited.push(path);
      }
      tree = await trees.edit(merged, edits);
    }
    return {
      tree,
      files: await trees.edit(files, held),
      edited,
      obstacles,
      unmerged: unmerged.filter((path) => !edits.has(path)),
    };
  }

  async #findObstacle(change: {
    path: string;
    old: string | undefined;
    tree: string;
    content: Content | undefined;
    inSource: Content | undefined;
    inFolder: Content | undefined;
  }): Promise<Obstacle | undefined> {
    const { path, old, tree, content, inSource, inFolder } = change;
    if (!old) return { kind: "dropped", rule: this.paths.blame(path) };
    for (const folder of this.source.inlined ? [...parentFolders(old), old] : [])
      if ((await this.trees.file(tree, folder))?.mode === MODE.submodule && inFolder?.mode !== MODE.submodule)
        return { kind: "inlined", rule: folder };
    if (!isSame(inSource, inFolder) && !(await this.lfs?.isMoved(inSource, inFolder)))
      return { kind: "altered", rule: await this.#blame(inSource) };
    let isTaken = content !== undefined && (await this.trees.entry(tree, old))?.mode === MODE.folder;
    for (const folder of content ? parentFolders(old) : []) isTaken ||= Boolean(await this.trees.file(tree, folder));
    if (isTaken) return { kind: "altered", rule: "a rule for paths" };
    return this.#refuted.has(keyOf(path, content)) ? { kind: "changed", rule: await this.#blame(content) } : undefined;
  }

  /** The rule that changes or strips a version, by where it is written. The rule's own text may be the secret. */
  async #blame(content: Content | undefined): Promise<string> {
    const { git, config, hooks } = this.source;
    const bytes =
      content && content.mode !== MODE.submodule ? (await loadObject(git, content.id)).toString("latin1") : "";
    if (config.stripBlobIds.has(content?.id ?? "")) return "stripBlobIds";
    if (bytes.length > (config.stripBlobsBiggerThan ?? Infinity)) return "stripBlobsBiggerThan";
    const rule = config.replaceText.find((each) => applyReplacement(each, bytes) !== undefined);
    const others: [unknown, string][] = [
      [hooks.has("blob"), "the blob hook"],
      [this.lfs, '"lfsPaths" or "lfsBiggerThan"'],
      [this.source.inlined, '"submodules"'],
      [config.followRenames, "followRenames"],
    ];
    return rule?.where ?? others.find(([isSet]) => isSet)?.[1] ?? "a rule for paths";
  }

  /** Merges the parents file by file. That settles the files which the folder lacks, as only the source changes those. */
  async #merge([first, ...others]: readonly Base[]): Promise<{ tree: string; unmerged: string[] }> {
    const { trees, source } = this;
    let { tree } = first!;
    const unmerged: string[] = [];
    for (const other of others) {
      await trees.batch.flush();
      const [base] = await mergeBases(source.git, first!.commit, [other.commit]);
      const edits = new Map<string, Content | undefined>();
      for (const { path, before, after } of await trees.diff(await treeOf(source.git, base), other.tree)) {
        const ours = await trees.file(tree, path);
        if (isSame(ours, before)) edits.set(path, after);
        else if (!isSame(ours, after)) unmerged.push(path);
      }
      tree = await trees.edit(tree, edits);
    }
    return { tree, unmerged };
  }
}

function keyOf(path: string, content: Content | undefined): string {
  return `${content?.mode} ${content?.id} ${path}`;
}
