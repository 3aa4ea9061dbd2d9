import { posix } from "node:path";
import type { Run } from "../../core/model/run.js";
import type { SourceResults } from "../../core/model/source-results.js";
import type { WrittenHistory } from "../../core/model/written.js";
import { hasImage } from "../../core/state/commit-maps.js";
import { pathWarning, type Warning } from "../../core/warning.js";
import { describeObjects } from "../../lib/git/objects/read-objects.js";
import { isWithin, joinPath, relativeTo } from "../../lib/text/paths.js";

/** `git subtree` finds what it last pulled by the folder and the commit that these trailers name. */
const DIR_TRAILER = /^git-subtree-dir: (.+?)\/*$/m;
const SPLIT_TRAILER = /^git-subtree-split: ([0-9a-f]+)$/m;
const MAINLINE_TRAILER = /^git-subtree-mainline: /m;

/** Names the folders that `git subtree` added, and that `git subtree pull` can no longer bring up to date. */
export async function warnOfVendoredFolders(
  { staging, number }: Run,
  results: readonly SourceResults[],
  { head, maps }: WrittenHistory,
): Promise<Warning[]> {
  const warnings: Warning[] = [];
  for (const { source, filtered } of results) {
    const { subdirectory, rename } = source.config.paths;
    const { name, dir, commits } = filtered;
    const map = maps.of(name);
    // A rename may be written for the files in a folder, so this asks where one of them would go.
    const placeOf = (folder: string): string =>
      posix.dirname(
        joinPath(
          dir,
          rename.reduce((path, rule) => rule.apply(path), relativeTo(`${folder}/file`, subdirectory)),
        ),
      );
    const folders = new Set<string>();
    for (const { id, message } of commits.values()) {
      const folder =
        message.includes("git-subtree-dir:") && map.get(id)?.run === number && DIR_TRAILER.exec(message)?.[1];
      if (!folder || !isWithin(folder, subdirectory)) continue;
      // A squash is found by its folder's path. Without one, the library's commits are merged, and must have their hashes.
      const split = SPLIT_TRAILER.exec(message)?.[1] ?? "";
      const isFound = MAINLINE_TRAILER.test(message) ? map.get(split)?.to === split : hasImage(map.get(id));
      if (!isFound || placeOf(folder) !== folder) folders.add(placeOf(folder));
    }
    const paths = [...folders];
    const atTip = await describeObjects(
      staging.git,
      paths.map((path) => `${head}:${path}`),
    );
    const describe = (list: string): string =>
      `"git subtree pull" no longer works for these vendored folders: ${list}. To go on pulling one, remove it with "git rm -r", commit, run "git subtree add --squash" with its new path, and apply your own changes to it again.`;
    warnings.push(
      ...pathWarning(
        "vendored-subtree",
        paths.filter((_, index) => atTip[index]),
        describe,
        name,
      ),
    );
  }
  return warnings;
}
