const STATE_REF = "refs/merge-repos/state";

const ID = /[0-9a-f]{40}/g;

/**
 * Applies an output's damage, and gives new ids to all that depends on it: descendants, tags, notes, the state and the
 * map files. Returns the new refs and records. Nothing but the damage itself then tells the result from an honest one.
 */
export function rewrite(output) {
  const { objects } = output;
  const kinds = new Map();
  for (const [ref, tip] of output.refs) {
    const kind = ref === STATE_REF ? "state" : ref.startsWith("refs/notes/") ? "notes" : undefined;
    if (kind) for (let id = tip; id; id = objects.headers(id, "parent")[0]) kinds.set(id, kind);
  }

  const done = new Map();
  function newId(id) {
    if (!["commit", "tag"].includes(objects.type(id))) return id;
    if (!done.has(id)) {
      let body = output.bodies.get(id) ?? objects.body(id);
      if (kinds.has(id)) body = body.replace(/\w{40}/, kinds.get(id) === "state" ? stateTree(id) : notesTree(id));
      body = body.replace(/^(parent|object) (\w{40})$/gm, (_, header, other) => `${header} ${newId(other)}`);
      done.set(id, objects.add(objects.type(id), body));
    }
    return done.get(id);
  }

  function notesTree(commit) {
    const notes = output.editNotes(
      new Map([...objects.files(commit)].map(([path, note]) => [path.replaceAll("/", ""), note])),
    );
    return objects.addTree([...notes].map(([id, note]) => [newId(id), note]));
  }

  function stateTree(commit) {
    const files = [...objects.files(commit)].map(([path, { mode, id }]) => {
      const text = output.editState(path, objects.body(id));
      const updated = path === "state.json" ? updateJson(text, newId) : updateSecondColumn(text, newId);
      return [path, { mode, id: objects.add("blob", updated) }];
    });
    return objects.addTree(files);
  }

  const updateRecord = (name, text) =>
    /^merge-repos\/(commit|ref)-map\//.test(name) ? updateSecondColumn(text, newId) : text.replace(ID, newId);
  return {
    refs: new Map([...output.refs].map(([ref, id]) => [ref, newId(id)])),
    records: new Map([...output.records].map(([name, text]) => [name, updateRecord(name, text)])),
  };
}

// In `subtree`, a commit has the same id in the source and in the output, and only the output's must change.

const updateSecondColumn = (text, newId) => text.replace(/^(\w{40}) (\w{40})/gm, (_, old, id) => `${old} ${newId(id)}`);

function updateJson(text, newId) {
  const update = (value, path) => {
    if (/^\.sources\.\d+\.(tips|notes|refs\.\d+\.old)$/.test(path)) return value;
    if (typeof value === "string") return value.replace(ID, newId);
    if (value === null || typeof value !== "object") return value;
    const entries = Object.entries(value).map(([key, inner]) => [key, update(inner, `${path}.${key}`)]);
    return Array.isArray(value) ? entries.map(([, inner]) => inner) : Object.fromEntries(entries);
  };
  return `${JSON.stringify(update(JSON.parse(text), ""))}\n`;
}
