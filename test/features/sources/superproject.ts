import { git, lines } from "../../helpers/git.js";

export const link = (repo, commit) => ["160000", repo.ids[commit]];

export const gitmodules = (urls) =>
  Object.entries(urls)
    .map(([path, url]) => `[submodule "${path}"]\n\tpath = ${path}\n\turl = ${url}\n`)
    .join("");

/** What `vi.stubEnv` needs for git to take a submodule from a path. */
export const ALLOW_FILES = {
  GIT_CONFIG_COUNT: "1",
  GIT_CONFIG_KEY_0: "protocol.file.allow",
  GIT_CONFIG_VALUE_0: "always",
};

/** `<mode> <id> <path>` of each file that a recursive checkout of a commit has, less `.gitmodules`. `repos` have the pins. */
export function pinnedFiles(repos, commit, prefix = "") {
  const owner = repos.find((repo) => Object.values(repo.ids).includes(commit));
  return lines(owner.path, "ls-tree", "-r", "-z", commit)
    .flatMap((row) => {
      const [, mode, id, path] = /^(\d+) \w+ (\w+)\t(.*)$/s.exec(row);
      if (mode === "160000" && repos.some((repo) => Object.values(repo.ids).includes(id)))
        return pinnedFiles(repos, id, `${prefix}${path}/`);
      return path === ".gitmodules" ? [] : `${mode} ${id} ${prefix}${path}`;
    })
    .sort();
}

export const filesAt = (dir, tree) =>
  lines(dir, "ls-tree", "-r", "-z", tree)
    .map((row) => row.replace(/ \w+ (\w+)\t/, " $1 "))
    .filter((row) => !row.endsWith(".gitmodules"))
    .sort();

/** The subject of the commit that blame gives for a file's first line. */
export const blamed = (dir, path) =>
  /^summary (.*)$/m.exec(git(dir, "blame", "--porcelain", "-L1,1", "main", "--", path))[1];
