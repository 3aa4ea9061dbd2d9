import { BLAME_IGNORE_REVS, combineIgnoredRevs } from "./blame-ignore-revs.js";
import { CODEOWNERS_PATHS, combineCodeowners } from "./codeowners.js";
import type { Config } from "../../config/config.js";
import type { Git } from "../../git/git.js";

import { hashObject } from "../../git/object-id.js";
import { describeObjects, loadObjects } from "../../git/read-objects.js";
import { placeFile, writeGeneratedCommit } from "../../git/write-commits.js";
import type { Findings } from "../../model/findings.js";
import { hasImage, type StoredState, type StoredSource } from "../../state/state.js";
import { toBytes, toText } from "../../text/bytes.js";
import { joinPath, nestingOf } from "../../text/paths.js";

interface Found {
  source: StoredSource;
  id: string;
  path: string;
  text: string;
}

/** Combines the folders' copies of some files at the root, in one commit on `head`. Undefined if nothing changes. */
export async function hoist(
  git: Git,
  head: string,
  config: Config,
  { state, maps }: Omit<StoredState, "id">,
  findings: Findings,
): Promise<string | undefined> {
  const nesting = nestingOf(state.sources);
  const imageOf = (name: string, id: string): string | undefined => {
    const entry = maps.get(name)!.get(id);
    return hasImage(entry) ? entry.to : undefined;
  };
  const kinds = {
    codeowners: {
      paths: CODEOWNERS_PATHS,
      fresh: "CODEOWNERS",
      combine: (files: Found[]) =>
        combineCodeowners(
          files.map(({ source, ...file }) => ({ ...source, ...file, inner: nesting.get(source.dir)! })),
        ),
    },
    blameIgnoreRevs: {
      paths: [BLAME_IGNORE_REVS],
      fresh: BLAME_IGNORE_REVS,
      combine: (files: Found[]) =>
        combineIgnoredRevs(
          files.map(({ source: { name }, text }) => ({ name, text, imageOf: (id) => imageOf(name, id) })),
        ),
    },
  };

  const written: [string, Buffer][] = [];
  for (const { paths, fresh, combine } of [...new Set(config.hoist)].sort().map((kind) => kinds[kind])) {
    const files = await findFiles(git, head, state.sources, paths);
    if (files.length === 0) continue;
    for (const { name, paths: rules } of fresh === "CODEOWNERS" ? config.sources : []) {
      if (rules.rename.length === 0 || !files.some(({ source }) => source.name === name)) continue;
      findings.warn(
        "hoist",
        'Its CODEOWNERS patterns name paths as they were before "rename". Correct those that moved.',
        name,
      );
    }
    const atRoot = await describeObjects(
      git,
      paths.map((path) => `${head}:${path}`),
    );
    const index = atRoot.findIndex(Boolean);
    const [path, current] = [paths[index] ?? fresh, atRoot[index]?.id];
    const data = toBytes(combine(files));
    if (current === hashObject(git.format, "blob", data)) continue;
    if (
      current &&
      current !== state.hoisted[path] &&
      !files.some(({ source, id }) => source.dir === "" && id === current)
    ) {
      findings.warn(
        "hoist",
        `People wrote the root ${path}, so it is left alone. Bring the folders' copies into it by hand.`,
      );
    } else {
      state.hoisted[path] = hashObject(git.format, "blob", data);
      written.push([path, data]);
    }
  }
  if (written.length === 0) return undefined;
  const changes = written.map(([path, data]) => placeFile(path, data));
  const message = `Combine ${written.map(([path]) => path).join(" and ")} at the root\n`;
  return writeGeneratedCommit(git, { changes, parents: [head], message, committer: config.committer });
}

/** Each source's first file among `paths`. That of a source at the root is read from before it was combined. */
async function findFiles(git: Git, head: string, sources: StoredSource[], paths: string[]): Promise<Found[]> {
  const names = sources.flatMap(({ dir, placed }) =>
    paths.map((path) => `${dir === "" ? (placed ?? head) : head}:${joinPath(dir, path)}`),
  );
  const objects = await describeObjects(git, names);
  const found = sources.flatMap((source, at) => {
    const own = objects.slice(at * paths.length, (at + 1) * paths.length);
    const index = own.findIndex((object) => object?.type === "blob");
    return index < 0 ? [] : { source, path: paths[index]!, id: own[index]!.id };
  });
  const texts = await loadObjects(
    git,
    found.map(({ id }) => id),
  );
  return found.map((file) => ({ ...file, text: toText(texts.get(file.id)!) }));
}
