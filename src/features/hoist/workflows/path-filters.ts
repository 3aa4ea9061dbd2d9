import { joinPath } from "../../../lib/text/paths.js";
import { outermostFirst } from "../model/tip.js";
import { escapePattern, mapPatterns } from "./filter-pattern.js";
import type { Placement } from "./placement.js";

/**
 * A `paths` list for the files of the project that `patterns` selected, the folders of the siblings that it depends on,
 * and `rootFiles`.
 */
export function movePathPatterns(
  patterns: readonly string[],
  { project, siblings, rootManifests }: Placement,
  rootFiles: readonly string[],
): string[] {
  const within = (dir: string, pattern: string): string => joinPath(escapePattern(dir), pattern);
  const own = mapPatterns(patterns, (pattern) => [within(project.dir, pattern.replace(/^\.?\/+/, ""))]);
  return [
    ...outermostFirst([project, ...siblings]).flatMap(({ dir, inner }) => [
      ...(dir === project.dir ? own : [within(dir, "**")]),
      ...inner
        .filter((folder) => !siblings.some((each) => each.dir === folder))
        .map((folder) => `!${within(folder, "**")}`),
      // Without this, a sibling at the root would start the workflow whenever that of any other project changes.
      ...(dir === "" && project.dir !== "" ? ["!.github/**"] : []),
    ]),
    ...[...rootManifests, ...rootFiles].map(escapePattern),
  ];
}
