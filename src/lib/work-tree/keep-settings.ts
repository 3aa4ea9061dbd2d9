import type { Git } from "../git/run/git.js";

/** These describe how the old repository was stored, which need not hold for the new one. */
const STORAGE_KEY = /^(extensions\.|core\.(repositoryformatversion|bare|worktree|logallrefupdates|sparse\w+)$)/;

/** Copies what people have set in a repository's config, such as remotes, to the one that replaces it. */
export async function keepSettings(from: Git, to: Git): Promise<void> {
  const [old, fresh] = await Promise.all([readSettings(from), readSettings(to)]);
  for (const { key, value } of old) {
    const isDue = !STORAGE_KEY.test(key) && !fresh.some((setting) => setting.key === key && setting.value === value);
    if (isDue) await to.run(["config", "--local", "--add", "--", key, value]);
  }
}

async function readSettings(git: Git): Promise<{ key: string; value: string }[]> {
  const rows = await git.list(["config", "--local", "--no-includes", "--list", "-z"]);
  return rows.map((row) => {
    const [, key = "", value = "true"] = /^([^\n]*)(?:\n([^]*))?$/.exec(row) ?? [];
    return { key, value };
  });
}
