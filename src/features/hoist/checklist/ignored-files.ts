import { mkdir } from "node:fs/promises";
import type { Run } from "../../../core/model/run.js";
import type { TodoItem } from "../../../core/report/report.js";
import { chunks, groupBy } from "../../../lib/collections.js";
import { writeScratchIndex } from "../../../lib/git/objects/scratch-index.js";
import { toBytes } from "../../../lib/text/bytes.js";
import { formatList } from "../../../lib/text/display.js";
import { isWithin, joinPath } from "../../../lib/text/paths.js";
import type { ListedTip } from "../model/tip.js";

/** The lines of a source's .gitignore that now hide the files of a source inside it, as git itself sees it. */
export async function findIgnoredFiles({ staging: { git }, session }: Run, tip: ListedTip): Promise<TodoItem[]> {
  const isIgnoreFile = (path: string): boolean => `/${path}`.endsWith("/.gitignore");
  const outer = new Map(
    tip.projects
      .filter(({ inner }) => inner.length > 0)
      .flatMap((project) =>
        project.files.filter(isIgnoreFile).map((path) => [joinPath(project.dir, path), project] as const),
      ),
  );
  const inner = new Set([...outer.values()].flatMap((project) => project.inner));
  const paths = tip.projects
    .filter(({ dir }) => [...inner].some((folder) => isWithin(dir, folder)))
    .flatMap(({ dir, files }) => files.map((path) => joinPath(dir, path)));
  if (paths.length === 0) return [];

  // Git reads ignore rules only from a work tree, so it gets one with nothing else.
  const workTree = session.path("ignore-files");
  await mkdir(workTree, { recursive: true });
  const entries = [...tip.files].filter(isIgnoreFile).flatMap((path) => tip.entries.get(path) ?? []);
  const options = { ...(await writeScratchIndex(git, entries, `${workTree}.index`)), workTree };
  await git.run(["checkout-index", "--all", "--force"], { ...options, allow: [1] });
  // Without "./", a leading colon would be the start of a pathspec's magic.
  const input = toBytes(paths.map((path) => `./${path}\0`).join(""));
  const fields = await git.list(["check-ignore", "--no-index", "--verbose", "-z", "--stdin"], {
    ...options,
    input,
    allow: [1],
  });

  const hidden = [...chunks(fields, 4)]
    .map(([file = "", line = "", pattern = "", path = ""]) => ({
      file,
      line: Number(line),
      pattern,
      path: path.slice(2),
    }))
    .filter(
      ({ file, pattern, path }) =>
        !pattern.startsWith("!") && outer.get(file)?.inner.some((dir) => isWithin(path, dir)),
    );
  return Array.from(groupBy(hidden, ({ file, line }) => `${file}:${line}`).values(), (group) => {
    const { file, line } = group[0]!;
    return {
      code: "outer-settings",
      repo: outer.get(file)!.name,
      file,
      line,
      message: `This rule now matches other repos' files, so "git add" skips new ones beside them: ${formatList(
        group.map(({ path }) => path),
        3,
      )}.`,
      next: 'Tie it to this repo\'s own folder with a leading "/", or undo it with "!" in the other repo\'s .gitignore.',
    };
  });
}
