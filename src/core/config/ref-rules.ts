import picomatch from "picomatch";
import { quote } from "../../lib/text/display.js";
import { fillTemplate } from "../../lib/text/template.js";
import type { RefPattern, SourceConfig } from "./config.js";
import type { RepoInput } from "./schema.js";

/**
 * Makes a test for ref names from globs. `*` matches slashes too, as in git's own ref patterns. A list that has only
 * exclusions matches every other name.
 */
export function matchRefs(globs: readonly string[] | undefined): (name: string) => boolean {
  if (globs === undefined) return () => true;
  const matcher = (list: string[]): ((name: string) => boolean) =>
    picomatch(list, { bash: true, dot: true, nonegate: true });
  const wanted = globs.filter((glob) => !glob.startsWith("!"));
  const isWanted = wanted.length > 0 ? matcher(wanted) : () => globs.length > 0;
  const isExcluded = matcher(globs.filter((glob) => /^!./.test(glob)).map((glob) => glob.slice(1)));
  return (name) => isWanted(name) && !isExcluded(name);
}

/** Each glob by itself, so that one which matches nothing can be named. One of only stars cannot be a typo. */
export function listRefPatterns(globs: readonly string[] | undefined, key: string): RefPattern[] {
  return (globs ?? []).flatMap((glob, index) =>
    /^!?\*+$/.test(glob)
      ? []
      : { label: `${key}[${index}] ${quote(glob)}`, matches: matchRefs([glob.replace(/^!/, "") || "!"]) },
  );
}

export function readRefRules(
  repo: Partial<RepoInput>,
  name: string,
  dir: string,
): Pick<SourceConfig, "takesBranch" | "takesTag" | "branchName" | "tagName" | "refTemplates"> {
  const fill = (template: string, values: Record<string, string> = {}): string =>
    fillTemplate(dir === "" ? template.replace("{dir}/", "") : template, { name, dir, ...values });
  const [from, to] = repo.tagRename?.split(":") ?? [];
  const { branchName = "{name}/{branch}", tagName = "{name}/{tag}", tagRename } = repo;
  return {
    refTemplates: { branchName, tagName, tagRename },
    takesBranch: matchRefs(repo.branches),
    takesTag: matchRefs(repo.tags),
    branchName: (branch) => fill(branchName, { branch }),
    tagName(tag) {
      if (from !== undefined && to !== undefined) return tag.startsWith(from) ? fill(to) + tag.slice(from.length) : tag;
      return fill(tagName, { tag, version: tag.replace(/^v(?=\d)/, "") });
    },
  };
}
