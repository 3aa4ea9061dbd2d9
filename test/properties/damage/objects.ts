import { createHash } from "node:crypto";
import { git } from "../plain-git.js";

/** The objects of a SHA-1 repository in memory. A body is a string with one character for each byte. */
export class Objects {
  #objects = new Map();

  constructor(dir) {
    const all = `${git(dir, ["cat-file", "--batch-all-objects", "--batch"], { encoding: "latin1" })}\n`;
    for (let at = 0; at < all.length;) {
      const start = all.indexOf("\n", at) + 1;
      const [id, type, size] = all.slice(at, start - 1).split(" ");
      this.#objects.set(id, { type, body: all.slice(start, start + Number(size)) });
      at = start + Number(size) + 1;
    }
  }

  type = (id) => this.#objects.get(id)?.type;
  body = (id) => this.#objects.get(id).body;

  /** As it is hashed, and stored in a loose file. */
  stored(id) {
    return withHeader(this.type(id), this.body(id));
  }

  add(type, body) {
    const id = createHash("sha1").update(withHeader(type, body)).digest("hex");
    this.#objects.set(id, { type, body });
    return id;
  }

  /** The values of one header of a commit or tag. */
  headers(id, name) {
    const rows = this.body(id).split("\n\n")[0].split("\n");
    return rows.filter((row) => row.startsWith(`${name} `)).map((row) => row.slice(name.length + 1));
  }

  /** `{ mode, id }` of each file of a commit or tree, by its path. */
  files(id, prefix = "") {
    if (this.type(id) === "commit") return this.files(this.headers(id, "tree")[0]);
    return new Map(
      this.#entries(id).flatMap(({ name, ...entry }) =>
        entry.mode === "40000" ? [...this.files(entry.id, `${prefix}${name}/`)] : [[prefix + name, entry]],
      ),
    );
  }

  addTree(files) {
    const entries = new Map();
    for (const [path, entry] of files) {
      const [, folder, rest] = /^([^/]+\/)?(.*)$/s.exec(path);
      if (folder) entries.set(folder, (entries.get(folder) ?? new Map()).set(rest, entry));
      else entries.set(path, entry);
    }
    const rows = [...entries.keys()].sort().map((key) => {
      const { mode, id } = key.endsWith("/") ? { mode: "40000", id: this.addTree(entries.get(key)) } : entries.get(key);
      return `${mode} ${key.replace(/\/$/, "")}\0${Buffer.from(id, "hex").toString("latin1")}`;
    });
    return this.add("tree", rows.join(""));
  }

  reachableFrom(tips) {
    const found = new Set(tips);
    for (const id of found) for (const next of this.#links(id)) found.add(next);
    return found;
  }

  #links(id) {
    if (this.type(id) === "blob") return [];
    if (this.type(id) !== "tree") return ["tree", "parent", "object"].flatMap((name) => this.headers(id, name));
    return this.#entries(id).flatMap((entry) => (entry.mode === "160000" ? [] : entry.id));
  }

  #entries(tree) {
    return [...this.body(tree).matchAll(/(\d+) ([^\0]+)\0(.{20})/gs)].map(([, mode, name, id]) => ({
      mode,
      name,
      id: Buffer.from(id, "latin1").toString("hex"),
    }));
  }
}

const withHeader = (type, body) => Buffer.from(`${type} ${body.length}\0${body}`, "latin1");
