import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { looseObject } from "../../helpers/repo.js";
import { readRefs } from "../plain-git.js";
import { Objects } from "./objects.js";
import { rewrite } from "./rewrite.js";

/** A bare output in memory, with the damage that is to be done to it. `save` writes it as if the tool had. */
export class Output {
  /** The new body of a commit or tag, by its id in the honest output. */
  bodies = new Map();
  /** Changes the text of a file of the state, in each of the state's commits. */
  editState = (path, text) => text;
  /** Changes the notes, which are `{ mode, id }` by the id of the commit that they are about. */
  editNotes = (notes) => notes;
  /** An object to leave out. */
  lost;

  constructor(
    public objects,
    public refs,
    /** The text of each file in the git directory that is no object or ref. */
    public records,
    public sources,
  ) {}

  static read(dir, sources) {
    const names = readdirSync(join(dir, "merge-repos"), { recursive: true }).map((name) => `merge-repos/${name}`);
    const files = ["HEAD", "config", ...names].filter((name) => statSync(join(dir, name)).isFile());
    const records = new Map(files.map((name) => [name, readFileSync(join(dir, name), "latin1")]));
    return new Output(new Objects(dir), readRefs(dir), records, sources);
  }

  copy() {
    return new Output(this.objects, new Map(this.refs), new Map(this.records), this.sources);
  }

  /** The commits of the branches and tags. Each was made by a `source`, by the `tool` or by a `person`. */
  commits() {
    const { objects } = this;
    const tips = [...this.refs].filter(([ref]) => /^refs\/(heads|tags)\//.test(ref)).map(([, id]) => id);
    const ids = [...objects.reachableFrom(tips)].filter((id) => objects.type(id) === "commit");
    return ids.map((id) => {
      const subject = objects.body(id).split("\n\n")[1].split("\n")[0];
      const source = this.sources.find(({ name }) => subject.startsWith(`${name}-`));
      const maker = source ? "source" : subject.startsWith("person-") ? "person" : "tool";
      const title = `"${subject}" (${id.slice(0, 7)})`;
      return { id, title, maker, source, parents: objects.headers(id, "parent") };
    });
  }

  save(dir) {
    const { refs, records } = rewrite(this);
    const write = (name, data) => {
      mkdirSync(dirname(join(dir, name)), { recursive: true });
      writeFileSync(join(dir, name), data, "latin1");
    };
    rmSync(dir, { recursive: true, force: true });
    for (const [name, text] of records) write(name, text);
    for (const [ref, id] of refs) write(ref, `${id}\n`);
    for (const id of this.objects.reachableFrom(refs.values()))
      if (id !== this.lost) write(`objects/${id.slice(0, 2)}/${id.slice(2)}`, looseObject(this.objects.stored(id)));
    return dir;
  }
}
