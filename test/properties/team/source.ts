import { cpSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { git, lines, tryGit } from "../plain-git.js";
import { COMMON_FILES } from "./files.js";

/** A bare source repository, with what the test knows of its place in the monorepo. */
export class Source {
  defaultBranch = "main";
  /** Its `replaceText` lines. */
  rules = [];
  /** A rule that would change imported commits, and must be refused. */
  lateRule;
  /** The last tip of its default branch whose changes are in the monorepo's, by an update or a resolved conflict. */
  syncedTip;
  /** Its default branch, tip and notes at the last update that succeeded. */
  imported;
  /** The object at which each of its other branches and tags last reached the monorepo. */
  delivered = new Map();
  /** The refs of the monorepo at which each of them arrived. */
  arrivedAt = new Map();
  /** The conflict that people have yet to resolve, and the way in which they resolved the last one. */
  conflict;
  resolution;

  constructor(
    private world,
    public name,
    copyOf?,
  ) {
    this.path = world.box.path(`${name}.git`);
    /** Its folder in the monorepo, the one in the config, and all that it ever had. */
    this.dir = this.configuredDir = world.random.chance(0.25) ? `packages/${name}` : name;
    this.dirs = [this.dir];
    if (copyOf) {
      cpSync(copyOf, this.path, { recursive: true });
      this.defaultBranch = git(this.path, ["symbolic-ref", "--short", "HEAD"]);
    } else {
      git(world.box.dir, ["init", "--bare", "--template=", "-b", "main", this.path]);
    }
    this.commit(this.defaultBranch, { ...COMMON_FILES, "own.txt": `${name}\n` }, copyOf ? this.tip() : null);
  }

  config() {
    const rules = [...this.rules, ...(this.lateRule ? [this.lateRule] : [])];
    const url = pathToFileURL(this.path).href;
    return { url, name: this.name, dir: this.configuredDir, ...(rules.length > 0 && { replaceText: rules }) };
  }

  git(...args) {
    return git(this.path, args, this.world.dated());
  }

  tip(branch = this.defaultBranch) {
    return git(this.path, ["rev-parse", `refs/heads/${branch}`]);
  }

  /** The short names of the refs under `heads` or `tags`. */
  names(kind) {
    return lines(this.path, ["for-each-ref", "--format=%(refname:lstrip=2)", `refs/${kind}`]);
  }

  sideBranches() {
    return this.names("heads").filter((name) => name !== this.defaultBranch);
  }

  /** `changes` maps a path to its text, or to null to delete it. Returns the new commit's subject. */
  commit(branch, changes, parent = this.tip(branch)) {
    const subject = this.world.unique(`${this.name}-`);
    const data = (text) => `data ${Buffer.byteLength(text)}\n${text}\n`;
    const input = [
      `commit refs/heads/${branch}\ncommitter Ada <ada@example.com> ${this.world.now()}\n${data(`${subject}\n`)}`,
      parent ? `from ${parent}\n` : "",
      ...Object.entries(changes).map(([path, text]) =>
        text === null ? `D ${path}\n` : `M 100644 inline ${path}\n${data(text)}`,
      ),
    ].join("");
    git(this.path, ["fast-import", "--quiet", "--force"], { input });
    return subject;
  }

  /** Makes a merge commit, which keeps the files of `into` if there is a conflict. Returns its subject. */
  merge(into, from) {
    const [ours, theirs] = [this.tip(into), this.tip(from)];
    const { ok, stdout } = tryGit(this.path, ["merge-tree", "--write-tree", ours, theirs]);
    const subject = this.world.unique(`${this.name}-`);
    const id = this.git("commit-tree", "-p", ours, "-p", theirs, "-m", subject, ok ? stdout : `${ours}^{tree}`);
    this.git("update-ref", `refs/heads/${into}`, id);
    return subject;
  }
}
