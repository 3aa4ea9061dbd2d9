// Each filter has `plant`, which puts a mark into a source where that filter is to remove it, and `rules` or `hooks`.
// The marks of all rounds start with the same `tag`, so the rules need not change between updates.

const has = (text, tag) => text.includes(tag);
const gitmodules = (host) => `[submodule "lib"]\n\tpath = lib\n\turl = ssh://git@${host}.invalid/lib.git\n`;
const submodule = (host) => ({ ".gitmodules": gitmodules(host), lib: ["160000", "1".repeat(40)] });
const by = (name, email) => ({ author: `${name} <${email}> 1600000000 +0000` });

/** A file of each kind that holds the mark. */
const filesIn = (source, folder, mark) => ({
  [`${folder}/${mark}.txt`]: `${mark}\n`,
  [`${folder}/data.bin`]: source.storeInLfs(mark),
});

/** A commit with the mark in its files, message and note, and on no branch. */
function hiddenCommit(source, mark) {
  const commit = source.commit(filesIn(source, "hidden", mark), { message: `${mark}\n`, ref: null });
  source.note(commit, mark);
  return commit;
}

export const FILTERS = {
  exclude: {
    plant(source, mark) {
      source.commit(filesIn(source, "private", mark));
      source.repo.tag(source.unique("tree"), source.repo.tree({ private: mark, kept: "kept" }), { type: "tree" });
    },
    rules: () => ({ exclude: ["private"] }),
  },
  include: {
    plant: (source, mark) => source.commit(filesIn(source, "outside", mark)),
    rules: () => ({ include: ["regex:^(?!outside/)"] }),
  },
  stripBlobsBiggerThan: {
    plant: (source, mark) => source.commit({ large: mark.repeat(500) }),
    rules: () => ({ stripBlobsBiggerThan: "2K" }),
  },
  stripBlobIds: {
    plant: (source, _, tag) => source.commit({ [source.unique("stripped")]: tag }),
    rules: (tag, source) => ({ stripBlobIds: [source.repo.blob(tag)] }),
  },
  replaceText: {
    plant(source, mark) {
      source.note(
        source.commit({ conf: `url = ssh://git@${mark}.invalid\n`, ...submodule(mark) }),
        `url = ssh://git@${mark}`,
      );
      source.repo.tag(source.unique("blob"), source.repo.blob(`url = ssh://git@${mark}`), { type: "blob" });
    },
    rules: (tag) => ({ replaceText: [`regex:url = (\\S*)${tag}==>url = \\1public`] }),
  },
  replaceMessage: {
    plant(source, mark) {
      const commit = source.commit({}, { message: `${mark}\n` });
      source.note(commit, mark);
      source.repo.tag(source.unique("v"), commit, { message: `${mark}\n` });
    },
    rules: (tag) => ({ replaceMessage: [tag] }),
  },
  mailmap: {
    plant: (source, mark) => source.commit({}, by(mark, "old@example.com")),
    rules: (_, source) => (source.box.write({ mailmap: "New <old@example.com>\n" }), { mailmap: "mailmap" }),
  },
  branches: {
    plant: (source, mark) => source.repo.ref(`internal/${mark}`, hiddenCommit(source, mark)),
    rules: () => ({ branches: ["!internal/*"] }),
  },
  tags: {
    plant: (source, mark) => source.repo.tag(`internal/${mark}`, hiddenCommit(source, mark)),
    rules: () => ({ tags: ["!internal/*"] }),
  },
  "filename hook": {
    plant: (source, mark) => source.commit(filesIn(source, "hooked", mark)),
    hooks: () => ({ filename: (path) => (path.startsWith("hooked/") ? null : path) }),
  },
  "blob hook": {
    plant: (source, mark) => source.commit({ [source.unique("dropped")]: `DROP ${mark}`, ...submodule(mark) }),
    hooks: (tag) => ({
      blob: ({ id, data }) =>
        has(data, `DROP ${tag}`) ? null : { id, data: Buffer.from(`${data}`.replaceAll(tag, "public")) },
    }),
  },
  "message hook": {
    plant: (source, mark) => source.commit({}, { message: `${mark}\n` }),
    hooks: (tag) => ({ message: (text) => text.replaceAll(tag, "") }),
  },
  "name and email hooks": {
    plant: (source, mark) => source.commit({}, by(mark, `${mark}@example.com`)),
    hooks: (tag) => ({ name: (name) => name.replace(tag, "x"), email: (email) => email.replace(tag, "x") }),
  },
  "refname hook": {
    plant: (source, mark) => source.repo.ref(mark, hiddenCommit(source, mark)),
    hooks: (tag) => ({ refname: (ref) => (has(ref, tag) ? null : ref) }),
  },
  "commit hook": {
    plant(source, mark) {
      const files = { ...filesIn(source, mark, mark), ...submodule(mark) };
      source.note(source.commit(files, { message: `${mark}\n`, ...by(mark, "a@example.com") }), mark);
      source.commit(Object.fromEntries(Object.keys(files).map((path) => [path, null])));
    },
    hooks: (tag) => ({ commit: ({ message }) => (has(message, tag) ? null : undefined) }),
  },
  "tag hook": {
    plant(source, mark) {
      const message = `${mark}\n`;
      source.repo.tag(source.unique("v"), hiddenCommit(source, mark), { message });
      source.repo.tag(source.unique("blob"), source.repo.blob(mark), { type: "blob", message });
      source.repo.tag(source.unique("tree"), source.repo.tree(filesIn(source, "t", mark)), { type: "tree", message });
    },
    hooks: (tag) => ({ tag: ({ message }) => (has(message, tag) ? null : undefined) }),
  },
};
