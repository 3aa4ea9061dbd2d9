import { lfsOid, lfsPointer } from "../../helpers/lfs-server.js";

/** A source that grows by commits on its default branch, and by merges of side commits. */
export class Source {
  #serial = 0;
  #notes;
  tip;

  constructor(
    public box,
    private usesLfs,
  ) {
    this.repo = box.repo("a");
    this.commit({ ".gitattributes": usesLfs ? "*.bin filter=lfs diff=lfs merge=lfs -text\n" : "" });
  }

  unique(prefix) {
    return `${prefix}${++this.#serial}`;
  }

  /** With `ref: null`, the commit stands on the tip and nothing points at it. Each commit adds a file that no filter drops. */
  commit(changes, options = {}) {
    const name = this.unique("c");
    this.repo.commit(name, { [name]: name, ...changes }, { parents: this.tip ? [this.tip] : [], ...options });
    if (options.ref !== null) this.tip = name;
    return name;
  }

  /** Makes what `work` commits a side branch, which is then merged. */
  onSide(work) {
    const base = this.tip;
    work();
    const side = this.tip;
    this.tip = base;
    const main = this.commit({});
    const deleted = Object.keys(this.repo.files[base]).filter((path) => !(path in this.repo.files[side]));
    this.commit(
      { ...this.repo.files[side], ...Object.fromEntries(deleted.map((path) => [path, null])) },
      { parents: [main, side] },
    );
  }

  note(commit, text) {
    const name = this.unique("n");
    const options = { parents: this.#notes ? [this.#notes] : [], ref: "refs/notes/commits" };
    this.repo.commit(name, { [this.repo.ids[commit]]: `${text}\n` }, options);
    this.#notes = name;
  }

  /** Returns what the commit is to have in the file: a pointer, or without git-lfs the content. */
  storeInLfs(content) {
    if (!this.usesLfs) return content;
    const oid = lfsOid(content);
    this.box.write({ [`a/lfs/objects/${oid.slice(0, 2)}/${oid.slice(2, 4)}/${oid}`]: content });
    return lfsPointer(content);
  }
}
