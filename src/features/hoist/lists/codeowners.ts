import type { Config } from "../../../core/config/config.js";
import { warning, type Warning } from "../../../core/warning.js";
import { isWithin } from "../../../lib/text/paths.js";
import { trimmedLines } from "../model/lines.js";
import { generatedComment, type Hoisted } from "../model/root-file.js";
import { outermostFirst, type Tip } from "../model/tip.js";
import { type FolderCopy, readCopies } from "./folder-copies.js";

/** Where a repository may have the file. The first that exists counts. */
export const CODEOWNERS_PATHS = [".github/CODEOWNERS", "CODEOWNERS", "docs/CODEOWNERS", ".gitlab/CODEOWNERS"];

export async function hoistCodeowners(tip: Tip): Promise<Hoisted> {
  const { copies, items } = await readCopies(tip, CODEOWNERS_PATHS);
  if (copies.length === 0) return { files: [], items };
  const path = await choosePath(tip);
  const rules = combineCodeowners(copies);
  const text = `${generatedComment("the CODEOWNERS of each repo below")}\n${rules}`;
  return {
    files: [{ path, text, formerText: rules, includesRootCopy: true }],
    items,
    warnings: warnOfRenamedPaths(copies, tip.config),
  };
}

/** The place that a forge reads first, of those that have a file. A source's folder called docs is not such a place. */
async function choosePath(tip: Tip): Promise<string> {
  for (const path of CODEOWNERS_PATHS) {
    if (path.startsWith("docs/") && tip.projects.some(({ dir }) => dir === "docs")) continue;
    if (tip.files.has(path) || "text" in (await tip.readCurrent(path))) return path;
  }
  return "CODEOWNERS";
}

/** GitLab's `[Name]`, `^[Name]` and `[Name][2] @owner`. */
const SECTION = /^(\^?\[)([^\]]+\](?:\[\d+\])?(?:\s.*)?)$/;

/** One file in which each source's patterns match the same files as before, and no others. */
export function combineCodeowners(folders: readonly Omit<FolderCopy, "map">[]): string {
  const plain: string[] = [];
  // A section lasts until the next one, so the rules that are in none must all come first.
  const sections: string[] = [];
  const excluding: string[] = [];
  for (const { name, dir, inner, path, text } of outermostFirst(folders)) {
    const lines = trimmedLines(text);
    const gitlab = path.startsWith(".gitlab/") || lines.some((line) => SECTION.test(line) || line.startsWith("!"));
    // On GitLab, no later line of a section can undo an exclusion. So a folder that is excluded needs a section of its own.
    const isExcluded = excluding.some((outer) => isWithin(dir, outer));
    let target = isExcluded ? sections : plain;
    if (gitlab) excluding.push(dir);
    // A pattern without an owner takes the other sources' folders out of this one's rules.
    const endBlock = (): unknown =>
      target.push(...inner.map((folder) => `${gitlab ? "!" : ""}/${escape(folder)}/`), "");
    target.push(isExcluded ? `[${name.replaceAll("]", "")}]` : `# ${name}`);
    for (const line of lines.filter(Boolean)) {
      const section = SECTION.exec(line);
      if (section) {
        endBlock();
        target = sections;
        // GitLab would join the sections of one name from different sources.
        target.push(`${section[1]}${name.replaceAll("]", "")} ${section[2]}`);
      } else target.push(line.startsWith("#") ? line : moveRule(line, dir, gitlab));
    }
    endBlock();
  }
  return [...plain, ...sections].join("\n").replace(/\n{3,}/g, "\n\n");
}

function warnOfRenamedPaths(copies: readonly FolderCopy[], { sources }: Config): Warning[] {
  const message = 'Its CODEOWNERS patterns name paths as they were before "rename". Correct those that moved.';
  return sources
    .filter(({ name, paths }) => paths.rename.length > 0 && copies.some((copy) => copy.name === name))
    .map(({ name }) => warning("hoist", message, name));
}

function moveRule(rule: string, dir: string, gitlab: boolean): string {
  return rule.replace(/^(!?)((?:\\.|\S)+)/, (_, not: string, path: string) => not + movePattern(path, dir, gitlab));
}

function movePattern(pattern: string, dir: string, gitlab: boolean): string {
  if (dir === "") return pattern;
  const root = `/${escape(dir)}/`;
  if (pattern === "*") return root;
  if (pattern.startsWith("/")) return root + pattern.slice(1);
  // As in .gitignore, a slash inside a pattern ties it to the root. On GitLab only a leading one does.
  const anchored = pattern.startsWith("**/") || (!gitlab && pattern.slice(0, -1).includes("/"));
  return root + (anchored ? "" : "**/") + pattern;
}

function escape(dir: string): string {
  return dir.replace(/[ *?[\]#\\]/g, "\\$&");
}
