import { createHash } from "node:crypto";
import { lfsOid, lfsPointer } from "../../helpers/lfs-server.js";

/** The one file that both a source and people change. */
export const COMMON_FILE = "common.txt";

/** The config leaves this branch out, so nothing of it may reach the server. */
export const PRIVATE_BRANCH = "refs/heads/private";

export const MAIN = "refs/heads/main";

/** A source repository, with a model of it. A commit goes by its subject. */
export class Source {
  /** The commit of each branch and tag. */
  refs = new Map();
  annotated = new Set();
  parents = new Map();
  /** The text of each commit's note. */
  notes = new Map();
  /** Whether people have changed its common file in the monorepo, so that a conflict can be real. */
  isContested = false;
  #lastNotes;

  constructor(
    private world,
    public name,
  ) {
    this.repo = world.box.repo(`${name}.git`);
    this.dir = world.random.chance(0.25) ? `packages/${name}` : name;
    this.isRemote = world.random.chance(0.2);
    this.usesLfs = Boolean(world.lfs) && world.random.chance(0.6);
    const attributes = this.usesLfs && { ".gitattributes": "*.bin filter=lfs diff=lfs merge=lfs -text\n" };
    this.commit(MAIN, [], { [COMMON_FILE]: `${name}\n`, CODEOWNERS: `* @${name}\n`, ...attributes });
    if (this.usesLfs) this.commit(PRIVATE_BRANCH, [this.tip], { "private.bin": this.storeInLfs() });
  }

  get tip() {
    return this.refs.get(MAIN);
  }

  config() {
    const url = this.isRemote ? `${this.world.host}/${this.name}.git` : this.repo.path;
    const notes = !this.world.limits.onlyBranchesAndTags;
    return { url, name: this.name, dir: this.dir, branches: ["*", "!private"], notes };
  }

  /** The branches and tags that the monorepo must get, besides the default branch. */
  selected(prefix = "refs/") {
    return [...this.refs.keys()].filter((ref) => ref.startsWith(prefix) && ref !== MAIN && ref !== PRIVATE_BRANCH);
  }

  /** The name that one of those has in the monorepo. */
  nameOf(ref) {
    const isShared = this.world.config.sharedBranches?.some((name) => ref === `refs/heads/${name}`);
    return isShared ? ref : ref.replace(/^refs\/\w+\//, `$&${this.name}/`);
  }

  mainline() {
    const line = [];
    for (let commit = this.tip; commit; commit = this.parents.get(commit)[0]) line.push(commit);
    return line;
  }

  ancestors(...commits) {
    const found = new Set(commits);
    for (const commit of found) for (const parent of this.parents.get(commit)) found.add(parent);
    return found;
  }

  /** The commits that the monorepo must get. */
  wanted() {
    return this.ancestors(this.tip, ...this.selected().map((ref) => this.refs.get(ref)));
  }

  /** Each commit adds a file of its own too. Without a `ref`, nothing points at it yet. */
  commit(ref, parents, changes = {}) {
    const { world } = this;
    const subject = world.unique(`${this.name}-`);
    const hour = ++world.hour - world.random.below(5);
    this.repo.commit(subject, { [`${subject}.txt`]: `${subject}\n`, ...changes }, { parents, hour, ref: ref ?? null });
    this.parents.set(subject, parents);
    if (ref) this.refs.set(ref, subject);
    return subject;
  }

  tag(name, commit, isAnnotated) {
    const ref = `refs/tags/${name}`;
    if (isAnnotated) this.repo.tag(name, commit);
    else this.repo.ref(ref, commit);
    if (isAnnotated) this.annotated.add(ref);
    this.refs.set(ref, commit);
  }

  note(commit) {
    const name = this.world.unique("note-");
    const options = { parents: this.#lastNotes ? [this.#lastNotes] : [], ref: "refs/notes/commits" };
    this.repo.commit(name, { [this.repo.ids[commit]]: `${name}.\n` }, options);
    this.notes.set(commit, `${name}.`);
    this.#lastNotes = name;
  }

  /** Stores a new LFS object, and returns its pointer. */
  storeInLfs() {
    const content = this.world.unique("LFS object ");
    const [oid, pointer] = [lfsOid(content), lfsPointer(content)];
    const path = `${this.name}.git/lfs/objects/${oid.slice(0, 2)}/${oid.slice(2, 4)}/${oid}`;
    if (this.isRemote) this.world.lfs.add(`${this.name}.git`, content);
    else this.world.box.write({ [path]: content });
    this.world.pointers.set(this.repo.blob(pointer), oid);
    return pointer;
  }

  /** The LFS objects of the commits that the monorepo must get. */
  lfsObjects() {
    const files = [...this.wanted()].flatMap((commit) => Object.entries(this.repo.files[commit]));
    return files.flatMap(([path, text]) => (path.endsWith(".bin") ? /sha256:(\w+)/.exec(text)[1] : []));
  }
}

/** Bytes that git cannot compress, and that are the same for the same seed. */
export const noise = (seed) => createHash("shake256", { outputLength: 40_000 }).update(seed).digest();
