import { createHash } from "node:crypto";
import { existsSync, mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { deflateSync } from "node:zlib";
import { toBytes } from "../../src/lib/text/bytes.js";
import { write } from "./git.js";

export const START = 1_600_000_000;
export const person = (hour = 0) => `Ada <ada@example.com> ${START + hour * 3600} +0000`;

/** The file for an object with its header. By default, zlib spends longer on its 256 KB of tables than on a small object. */
export const looseObject = (stored) =>
  deflateSync(stored, { level: 1, ...(stored.length < 4096 && { windowBits: 9, memLevel: 1, chunkSize: 512 }) });

/** A bare repository that is written object by object, so that it can hold what git would refuse to create. */
export class Repo {
  /** By a commit's name, which is also its subject. */
  ids = {};
  files = {};
  #last;
  #hour = 0;

  constructor(
    public path,
    public format = "sha1",
  ) {
    if (existsSync(join(path, "HEAD"))) return;
    // What `git init --bare` writes, without the cost of a process.
    for (const folder of ["objects/info", "objects/pack", "refs/heads", "refs/tags"])
      mkdirSync(join(path, folder), { recursive: true });
    const version = format === "sha1" ? "0" : `1\n[extensions]\n\tobjectformat = ${format}`;
    write(path, {
      HEAD: "ref: refs/heads/main\n",
      config: `[core]\n\tbare = true\n\trepositoryformatversion = ${version}\n`,
    });
  }

  /** The builder for a copy of this repository, which carries on from the same commit and hour. */
  at(path) {
    const repo = new Repo(path, this.format);
    [repo.ids, repo.files, repo.#last, repo.#hour] = [{ ...this.ids }, { ...this.files }, this.#last, this.#hour];
    return repo;
  }

  /**
   * A history in one line: `A@1 B@3 C@2:A M@4:B,C topic=C tags/v1=B`. Each commit has a name, an hour and parents; by
   * default the next hour and the commit before. `R:` is a root. It has its parents' files and one named after it.
   * `main` goes to the last commit unless it is set.
   */
  graph(notation) {
    const refs = {};
    for (const word of notation.trim().split(/\s+/)) {
      const [, name, hour, parents, target] = /^([^@:=]+)(?:@(-?\d+))?(?::(.*))?(?:=(.*))?$/.exec(word);
      if (target) refs[name] = target;
      else
        this.commit(
          name,
          { [name]: name },
          { hour: hour && Number(hour), parents: parents?.split(",").filter(Boolean) },
        );
    }
    for (const [name, target] of Object.entries(refs)) this.ref(name, target);
    return this;
  }

  /** `changes` maps a path to its text, to `[mode, text or id]`, or to null to delete it. */
  commit(name, changes = {}, options = {}) {
    const {
      parents = this.#last ? [this.#last] : [],
      hour = this.#hour + 1,
      headers = "",
      message = `${name}\n`,
      ref = "main",
    } = options;
    const { author = person(hour), committer = person(hour) } = options;
    const all = Object.assign({}, ...parents.toReversed().map((parent) => this.files[parent]), changes);
    this.files[name] = Object.fromEntries(Object.entries(all).filter(([, file]) => file !== null));
    const people = Object.entries({ author, committer }).map(([role, line]) =>
      line === null ? "" : `${role} ${line}\n`,
    );
    const head = [
      `tree ${options.tree ?? this.tree(this.files[name])}\n`,
      ...parents.map((parent) => `parent ${this.ids[parent]}\n`),
      ...people,
    ];
    this.ids[name] = this.object("commit", `${head.join("")}${headers}\n${message}`);
    [this.#last, this.#hour] = [name, hour];
    return ref ? this.ref(ref, name) : this;
  }

  tree(files) {
    const entries = new Map();
    for (const [path, file] of Object.entries(files)) {
      const [name, ...rest] = path.split("/");
      if (rest.length > 0) entries.set(`${name}/`, { ...entries.get(`${name}/`), [rest.join("/")]: file });
      else entries.set(name, Array.isArray(file) ? file : ["100644", file]);
    }
    const sorted = [...entries].sort(([a], [b]) => toBytes(a).compare(toBytes(b)));
    return this.rawTree(
      sorted.map(([name, entry]) => {
        if (name.endsWith("/")) return ["40000", name.slice(0, -1), this.tree(entry)];
        return [entry[0], name, entry[0] === "160000" ? entry[1] : this.blob(entry[1])];
      }),
    );
  }

  rawTree(entries) {
    return this.object(
      "tree",
      Buffer.concat(entries.flatMap(([mode, name, id]) => [toBytes(`${mode} ${name}\0`), Buffer.from(id, "hex")])),
    );
  }

  blob(content) {
    return this.object("blob", content);
  }

  tag(name, target, { type = "commit", tagger = person(), message = "Release\n" } = {}) {
    const head = `object ${this.ids[target] ?? target}\ntype ${type}\ntag ${name}\n${tagger === null ? "" : `tagger ${tagger}\n`}`;
    this.ids[name] = this.object("tag", `${head}\n${message}`);
    return this.ref(`tags/${name}`, name);
  }

  /** `name` is a branch, `tags/…` or a full name. A null target deletes it. */
  ref(name, target) {
    const ref = name.startsWith("refs/") ? name : name.startsWith("tags/") ? `refs/${name}` : `refs/heads/${name}`;
    if (target === null) rmSync(join(this.path, ref));
    else write(this.path, { [ref]: `${this.ids[target] ?? target}\n` });
    return this;
  }

  object(type, content) {
    const data = typeof content === "string" ? toBytes(content) : content;
    const stored = Buffer.concat([Buffer.from(`${type} ${data.length}\0`), data]);
    const id = createHash(this.format).update(stored).digest("hex");
    if (!existsSync(this.objectPath(id))) write("", { [this.objectPath(id)]: looseObject(stored) });
    return id;
  }

  objectPath(id) {
    return join(this.path, "objects", id.slice(0, 2), id.slice(2));
  }
}
