import { MARKERS } from "../../core/state/markers.js";
import { treeOf } from "../../lib/git/history/revisions.js";
import { isFolder } from "../../lib/git/objects/trees.js";
import type { Content, TreeStore } from "../../lib/git/objects/tree-store.js";
import { GITMODULES } from "../../lib/gitmodules/gitmodules.js";
import { GITATTRIBUTES, withoutLfsLines } from "../../lib/lfs/attribute-lines.js";
import { toText } from "../../lib/text/bytes.js";
import { isWithin, relativeTo } from "../../lib/text/paths.js";
import type { Monorepo } from "./monorepo.js";

/** Takes out of a folder's tree what must not leave with it: the folders of other repos, and what merge-repos wrote. */
export class OwnFiles {
  /** Whether there is ever anything to take out. */
  readonly isShared: boolean;
  /** For each other repo that has had a folder in this one: all its folders, newest first, and where an update recorded the last move. */
  readonly #others: { places: string[]; settled: string | undefined }[];
  readonly #generated: string[];
  readonly #movesToLfs: boolean;
  readonly #attributes = new Map<string, Content | undefined>();

  /** `dirs` are all the places that the folder has had. `sourceHas` tells the source's own root files from generated ones. */
  constructor(
    private readonly monorepo: Monorepo,
    private readonly trees: TreeStore,
    { name, dirs, movesToLfs }: { name: string; dirs: readonly string[]; movesToLfs: boolean },
    sourceHas: ReadonlySet<string>,
  ) {
    const state = monorepo.stored?.state;
    this.#others = monorepo.folders
      .filter((other) => other.name !== name)
      .map(({ dir, moves }) => ({
        places: [dir, ...moves.map(({ from }) => from).reverse()],
        settled: state?.runs[moves.at(-1)?.run ?? -1]?.tip,
      }))
      .filter(({ places }) => places.some((place) => dirs.some((dir) => place !== dir && isWithin(place, dir))));
    const withdrawn = state?.formerlyHoisted?.filter((path) => !sourceHas.has(path)) ?? [];
    this.#generated = dirs.includes("")
      ? [MARKERS, GITMODULES, ...Object.keys(state?.hoisted ?? {}), ...withdrawn]
      : [];
    this.#movesToLfs = movesToLfs;
    this.isShared = movesToLfs || this.#others.length + this.#generated.length > 0;
  }

  /** `tree` is at `dir` in the monorepo's `commit`. A tree that comes from the source has no such commit. */
  async of(tree: string, dir: string, commit?: string): Promise<string> {
    if (!this.isShared) return tree;
    const paths = dir === "" ? [...this.#generated] : [];
    for (const { places, settled } of this.#others)
      for (const place of commit && places.length > 1 ? await this.#inUse(places, commit, settled) : places.slice(0, 1))
        if (place !== dir && isWithin(place, dir)) paths.push(relativeTo(place, dir));
    const edits = new Map<string, Content | undefined>(paths.map((path) => [path, undefined]));
    const attributes = this.#movesToLfs ? await this.trees.file(tree, GITATTRIBUTES) : undefined;
    if (attributes) edits.set(GITATTRIBUTES, await this.#withoutLfsLines(attributes));
    return this.trees.edit(tree, edits);
  }

  async #withoutLfsLines({ mode, id }: Content): Promise<Content | undefined> {
    if (this.#attributes.has(id)) return this.#attributes.get(id);
    const text = withoutLfsLines(toText(await this.trees.readBlob(id)));
    return this.#attributes.set(id, text === "" ? undefined : { mode, id: this.trees.batch.add("blob", text) }).get(id);
  }

  /** Once a folder has moved away, its old place belongs to the folder around it. A move by copying leaves it in both for a while. */
  async #inUse(places: readonly string[], commit: string, settled: string | undefined): Promise<readonly string[]> {
    const { monorepo, trees } = this;
    const root = await treeOf(monorepo.git, commit);
    const listed: string[][] = [];
    for (const place of places) {
      const entry = await trees.entry(root, place);
      listed.push(entry && isFolder({ ...entry, name: place }) ? [...(await trees.read(entry.id)).keys()] : []);
    }
    const newest = listed.findIndex((names) => names.length > 0);
    const isCopy = (names: readonly string[]): boolean =>
      names.filter((name) => listed[newest]!.includes(name)).length * 2 > names.length &&
      !(settled && monorepo.contains(commit, settled));
    return places.filter((_, index) => newest < 0 || index <= newest || isCopy(listed[index]!));
  }
}
