import { parseCommit } from "../../lib/git/format/headers.js";
import { loadObject } from "../../lib/git/objects/read-objects.js";
import { type Content, TreeStore } from "../../lib/git/objects/tree-store.js";
import { MODE } from "../../lib/git/objects/trees.js";
import type { Git } from "../../lib/git/run/git.js";
import { editGitmodules, GITMODULES, readGitmodules } from "../../lib/gitmodules/gitmodules.js";
import { toText } from "../../lib/text/bytes.js";
import type { Link } from "./submodule-links.js";

/** Writes the commits that are read in place of a source's own, with files where those have links to submodules. */
export class CommitInliner {
  readonly trees: TreeStore;
  readonly #expanded = new Map<string, string>();
  readonly #gitmodules = new Map<string, Content | undefined>();

  /** `linksOf` gives the submodules of a commit that are to be inlined. */
  constructor(
    private readonly git: Git,
    private readonly linksOf: (commit: string) => readonly Link[],
  ) {
    this.trees = new TreeStore(git);
  }

  /** A commit with other parents, and with its files at `path`. Its other headers stay, so that repairs and signatures are counted. */
  async replace(
    id: string,
    parents: readonly string[] | undefined,
    path = "",
    editMessage = (text: string): string => text,
  ): Promise<string> {
    const { trees } = this;
    const data = await loadObject(this.git, id);
    const [text, commit] = [toText(data), parseCommit(data)];
    const files = await this.#expand(id, commit.tree);
    const tree =
      path === "" || files === trees.empty
        ? files
        : await trees.edit(trees.empty, new Map([[path, { mode: MODE.folder, id: files }]]));
    const headers = text.slice(0, text.length - commit.message.length).replace(/^tree .*\n(parent .*\n)*/, "");
    const start = [`tree ${tree}\n`, ...(parents ?? commit.parents).map((parent) => `parent ${parent}\n`)].join("");
    return trees.batch.add("commit", start + headers + editMessage(commit.message));
  }

  /** What a recursive checkout of a commit has. */
  async #expand(id: string, ownTree?: string): Promise<string> {
    const known = this.#expanded.get(id);
    if (known) return known;
    const { trees, git } = this;
    const [tree, links] = [ownTree ?? parseCommit(await loadObject(git, id)).tree, this.linksOf(id)];
    const edits = new Map<string, Content | undefined>();
    for (const { path, pin } of links) {
      const files = await this.#expand(pin);
      edits.set(path, files === trees.empty ? undefined : { mode: MODE.folder, id: files });
    }
    if (links.length > 0)
      edits.set(GITMODULES, await this.#withoutEntries((await trees.file(tree, GITMODULES))!, links));
    const expanded = await trees.edit(tree, edits);
    this.#expanded.set(id, expanded);
    return expanded;
  }

  /** Undefined if no entry is left. */
  async #withoutEntries(file: Content, links: readonly Link[]): Promise<Content | undefined> {
    const names = links.map(({ name }) => name);
    const key = [file.id, ...names].join("\0");
    if (this.#gitmodules.has(key)) return this.#gitmodules.get(key);
    const entries = (await readGitmodules(this.git, file.id))!;
    const left = entries.filter(({ name }) => !names.includes(name));
    const text = editGitmodules({ text: toText(await loadObject(this.git, file.id)), entries }, left);
    return this.#gitmodules
      .set(key, left.length > 0 ? { mode: file.mode, id: this.trees.batch.add("blob", text) } : undefined)
      .get(key);
  }
}
