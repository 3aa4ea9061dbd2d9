const isImage = ({ maker }) => maker === "source";

/** Each damages something other than a commit's files and says how, or returns nothing if the output has no such thing. */
export const RECORD_DAMAGE = {
  "an image's parent lost": onCommit((commit) => isImage(commit) && commit.parents.length > 0, dropParent),
  "an image's parent skipped": onCommit(isImage, skipParent),
  "an image's parents swapped": onCommit((commit) => isImage(commit) && commit.parents.length > 1, swapParents),
  "a generated merge's parent lost": onCommit(({ maker, parents }) => maker === "tool" && parents.length > 1, dropSide),
  "an image's message": onCommit(isImage, (body) => `${body}\nDamage\n`),
  "an image's author": onCommit(isImage, (body) => body.replace("author Ada", "author Eve")),
  "an image's committer": onCommit(isImage, (body) => body.replace(/(committer .*<)ada/, "$1eve")),
  "an image's date": onCommit(isImage, (body, { random }) => addSecond(body, random.pick(["author", "committer"]))),
  "an image's time zone": onCommit(isImage, (body) => body.replace("+0000", "+0100")),
  "a tag's message": onTag((body) => `${body}Damage\n`),
  "a tag's tagger": onTag((body) => body.replace("tagger Ada", "tagger Eve")),
  "a tag's date": onTag((body) => addSecond(body, "tagger")),
  "a tag's inner name": onTag((body) => body.replace(/^tag .*/m, "$&-damage")),
  "a tag's inner name as in the source": onTag((body) => body.replace(/^tag \w+\//m, "tag ")),
  "a tag's target": onTag((body, { objects }) => body.replace(/\w{40}/, (id) => objects.headers(id, "parent")[0])),
  "a tag no longer annotated": moveRef(/\/v\d$/, "object"),
  "a lightweight tag's target": moveRef(/\/light\d$/, "parent"),
  "a branch's tip": moveRef(/\/open\d$/, "parent"),
  "a ref left out of the output and the state": leaveOutRef,
  "a note changed": onNote((notes, id, { objects }) =>
    notes.set(id, { mode: "100644", id: objects.add("blob", "Damage\n") }),
  ),
  "a note lost": onNote((notes, id) => notes.delete(id)),
  "a line cut from a commit map's file": onMapLine(() => "", { inState: false }),
  "a line cut from a commit map and the state": onMapLine(() => "", { inState: true }),
  "a line changed in a commit map's file": onMapLine(pointAtOther, { inState: false }),
  "a line changed in a commit map and the state": onMapLine(pointAtOther, { inState: true }),
  "an object lost": loseObject,
};

/** No damage: people may word their commits as they like. All later commits, the state and the maps change with it. */
export function rewordPeoplesCommit(output) {
  const { id, title } = output.commits().find((commit) => commit.title.includes("person-1"));
  output.bodies.set(id, `${output.objects.body(id)}\nReworded\n`);
  return `${title} is reworded`;
}

function onCommit(fits, edit) {
  return (output, random) => {
    const { objects } = output;
    for (const commit of random.shuffle(output.commits().filter(fits))) {
      const body = edit(objects.body(commit.id), { ...commit, objects, random });
      if (!body) continue;
      output.bodies.set(commit.id, body);
      return commit.title;
    }
    return undefined;
  };
}

function dropParent(body, { parents, random }) {
  return body.replace(`parent ${random.pick(parents)}\n`, "");
}

/** A parent that another one reaches can go without harm. */
function dropSide(body, { parents, objects }) {
  if (objects.reachableFrom(parents.slice(0, -1)).has(parents.at(-1))) return undefined;
  return body.replace(`parent ${parents.at(-1)}\n`, "");
}

function skipParent(body, { parents, objects, random }) {
  const parent = random.pick(parents);
  const grandparent = parent && objects.headers(parent, "parent")[0];
  return grandparent && !parents.includes(grandparent) && body.replace(parent, grandparent);
}

function swapParents(body) {
  return body.replace(/(parent \w+\n)(parent \w+\n)/, "$2$1");
}

function addSecond(body, role) {
  return body.replace(new RegExp(`^(${role} .*> )(\\d+)`, "m"), (_, person, date) => person + (Number(date) + 1));
}

function pickRef(output, random, pattern) {
  return random.pick([...output.refs].filter(([ref]) => pattern.test(ref)));
}

function onTag(edit) {
  return (output, random) => {
    const [ref, id] = pickRef(output, random, /\/v\d$/);
    output.bodies.set(id, edit(output.objects.body(id), output));
    return ref;
  };
}

/** Gives `edit` the state's record of each ref of each source. It returns the records that take its place. */
function editStoredRefs(output, edit) {
  output.editState = (path, text) => {
    if (path !== "state.json") return text;
    const state = JSON.parse(text);
    for (const source of state.sources) source.refs = source.refs.flatMap(edit);
    return JSON.stringify(state);
  };
}

function editRecords(output, folder, edit) {
  for (const [name, text] of output.records)
    if (name.startsWith(`merge-repos/${folder}`)) output.records.set(name, edit(text));
}

/** Moves a ref to the object that a header of its own object names. */
function moveRef(pattern, header) {
  return (output, random) => {
    const [ref, id] = pickRef(output, random, pattern);
    const [target] = output.objects.headers(id, header);
    output.refs.set(ref, target);
    editStoredRefs(output, (record) => (record.to === ref ? { ...record, new: target } : record));
    editRecords(output, "ref-map/", (text) => text.replace(`${id} ${ref}\n`, `${target} ${ref}\n`));
    return ref;
  };
}

function leaveOutRef(output, random) {
  const [ref] = pickRef(output, random, /\/(v|light|open)\d$/);
  output.refs.delete(ref);
  editStoredRefs(output, (record) => (record.to === ref ? [] : record));
  editRecords(output, "ref-map/", (text) => text.replace(new RegExp(`^.* ${ref}\n`, "m"), ""));
  return ref;
}

function onNote(edit) {
  return (output, random) => {
    const paths = [...output.objects.files(output.refs.get("refs/notes/commits")).keys()];
    const id = random.pick(paths).replaceAll("/", "");
    output.editNotes = (notes) => {
      if (notes.has(id)) edit(notes, id, output);
      return notes;
    };
    return `the note of ${output.commits().find((commit) => commit.id === id).title}`;
  };
}

function onMapLine(edit, { inState }) {
  return (output, random) => {
    const { name } = random.pick(output.sources);
    const pairs = [...output.records.get(`merge-repos/commit-map/${name}`).matchAll(/^(\w{40}) (\w{40})$/gm)];
    const [, old, image] = random.pick(pairs);
    const [, , other] = random.pick(pairs.filter((pair) => pair[2] !== image));
    const editLine = (text) => text.replace(new RegExp(`^${old} .*\n`, "m"), (line) => edit(line, other));
    editRecords(output, `commit-map/${name}`, editLine);
    if (inState) output.editState = (path, text) => (path.startsWith("runs/") ? editLine(text) : text);
    return `${old.slice(0, 7)} of ${name}, which maps to ${output.commits().find(({ id }) => id === image)?.title}`;
  };
}

function pointAtOther(line, other) {
  return line.replace(/ \w{40}/, ` ${other}`);
}

/** The state's own objects are left alone: without them there is no output to verify, and the error says that. */
function loseObject(output, random) {
  const { objects, refs } = output;
  const tips = [...refs].filter(([ref]) => !ref.startsWith("refs/merge-repos/")).map(([, id]) => id);
  const type = random.pick(["blob", "tree", "commit", "tag"]);
  output.lost = random.pick([...objects.reachableFrom(tips)].filter((id) => objects.type(id) === type));
  return `the ${type} ${output.lost.slice(0, 7)}`;
}
