import { git } from "../plain-git.js";

export const SECRET = "hunter2";
export const STRIPPED = "A version that is stripped\n";

const text = (first, last) => `${first}\n2\n3\n4\n5\n6\n${last}\n`;

/**
 * Makes a bare output by a first run and two updates, with people's commits before each update. `api` has filters
 * where the shape allows them, and `web` has none. Returns the sources as `{ name, dir, filtered }`.
 */
export async function makeHonestOutput({ box, shape, random }) {
  const sources = [
    { name: "api", dir: "api", filtered: shape !== "subtree" },
    { name: "web", dir: random.pick(["web", "apps/web"]), filtered: false },
  ];
  const growers = sources.map(({ name }) => startSource(box.repo(name), name, random));
  const filters = { exclude: ["private"], replaceText: [SECRET], stripBlobIds: [box.repos.api.blob(STRIPPED)] };
  const repos = sources.map(({ name, dir, filtered }) => ({ url: name, dir, ...(filtered && filters) }));
  await box.merge({ repos, history: shape, sharedBranches: ["dev"], bare: true });

  for (const round of [1, 2]) {
    // The first update needs a three-way merge for one source, and the second for one or both.
    const edited = round === 1 ? [random.pick(sources)] : sources.filter(() => random.chance(0.6));
    commitAsPerson(box.out, round, edited);
    for (const grow of growers) grow(round);
    await box.update();
  }
  return sources;
}

/** Writes a source's first commits. Returns a function that adds those of a later round. */
function startSource(repo, name, random) {
  let serial = 0;
  let hour = random.below(3);
  const commit = (ref, parents, changes = {}) => {
    const id = `${name}-${++serial}`;
    repo.commit(id, { [`src/${id}`]: `${id}\n`, ...changes }, { ref, parents, hour: (hour += 1 + random.below(3)) });
    return id;
  };
  const submodule = (version) => ({
    ".gitmodules": `[submodule "lib"]\n\tpath = lib\n\turl = https://example.com/${name}-${version}.git\n`,
    lib: ["160000", String(version).repeat(40)],
  });
  const notes = {};

  let main = commit("main", [], {
    LICENSE: "The same in every source\n",
    shared: text("first", "last"),
    conf: `user = ${name}\nkey = ${SECRET}\n`,
    data: "A version that is kept\n",
    "private/plan": "Excluded\n",
  });
  main = commit("main", [main], submodule(1));
  main = commit("main", [main], { data: STRIPPED });
  let dev = commit("dev", [main]);

  const grow = (round) => {
    const side = commit(null, [main]);
    if (random.chance(0.7)) main = commit("main", [main], random.chance(0.3) ? submodule(round + 2) : {});
    main = commit("main", [main, side]);
    const changes = { shared: text("first", `round ${round}`), conf: `user = ${round}\nkey = ${SECRET}\n` };
    main = commit("main", [main], { ...changes, ...(round === 1 && { data: "A later version\n" }) });
    const open = commit(`open${round}`, [main]);
    if (random.chance(0.6)) dev = commit("dev", [dev, main]);
    repo.tag(`v${round}`, random.pick([main, open]), { message: `Release ${round} of ${name}\n` });
    repo.ref(`tags/light${round}`, random.pick([main, open]));

    notes[repo.ids[random.pick([main, open])]] = `Reviewed in round ${round}\n`;
    repo.commit(`notes-${round}`, notes, {
      parents: round > 0 ? [`notes-${round - 1}`] : [],
      ref: "refs/notes/commits",
    });
  };
  grow(0);
  return grow;
}

function commitAsPerson(out, round, sources) {
  const file = (path, content) => `M 100644 inline ${path}\ndata ${content.length}\n${content}\n`;
  const edits = sources.map(({ dir }) => {
    const content = git(out, ["cat-file", "blob", `main:${dir}/shared`]).replace(/^.*/, `people ${round}`);
    return file(`${dir}/shared`, `${content}\n`) + file(`${dir}/ours${round}`, "People's\n");
  });
  const head = `commit refs/heads/main\ncommitter Person <person@example.com> ${1_700_000_000 + round} +0000\n`;
  const body = `data 9\nperson-${round}\nfrom refs/heads/main^0\n${file(`root${round}`, "People's\n")}${edits.join("")}`;
  git(out, ["fast-import", "--quiet"], { input: head + body });
}
