import type { Config } from "../../../core/config/config.js";
import type { TodoItem } from "../../../core/report/report.js";
import { warning, type Warning } from "../../../core/warning.js";
import { isWithin, joinPath } from "../../../lib/text/paths.js";
import { trimmedLines } from "../model/lines.js";
import { generatedComment, generatedFrom, type Hoisted, type RootFile } from "../model/root-file.js";
import { outermostFirst, type Tip } from "../model/tip.js";
import { type FolderCopy, readCopies } from "./folder-copies.js";
import { hoistGiteaCodeowners } from "./gitea-codeowners.js";
import { matchesOwnerPattern } from "./owner-pattern.js";

/** Where a repository may have the file. The first that exists counts. */
export const CODEOWNERS_PATHS = [".github/CODEOWNERS", "CODEOWNERS", "docs/CODEOWNERS", ".gitlab/CODEOWNERS"];

/** A generated file, with the path of the one that it was made from. */
type RootCopy = Readonly<Record<"path" | "original", string>>;

export async function hoistCodeowners(tip: Tip, generated: readonly RootFile[]): Promise<Hoisted> {
  const rootCopies = generated.flatMap(({ path, text }) => {
    const original = generatedFrom(text);
    return original && tip.files.has(original) ? { path, original } : [];
  });
  const { copies, items } = await readCopies(tip, CODEOWNERS_PATHS);
  const gitea = await hoistGiteaCodeowners(
    tip,
    copies,
    rootCopies.map(({ original }) => original),
  );
  if (copies.length === 0) return { files: gitea.files, items: [...items, ...gitea.items] };
  const path = await choosePath(tip, gitea.files.length > 0);
  const rules = combineCodeowners(copies, rootCopies);
  const text = `${generatedComment("the CODEOWNERS of each repo below")}\n${rules}`;
  return {
    files: [
      { path, text, formerText: rules, includesRootCopy: true, items: findUnownedRules(copies, path) },
      ...gitea.files,
    ],
    items: [...items, ...gitea.items],
    warnings: warnOfRenamedPaths(copies, tip.config),
  };
}

/** Whoever can change the rules without a review can do without any. No source's owners can speak for all the others. */
function findUnownedRules(copies: readonly FolderCopy[], rootPath: string): TodoItem[] {
  const ownerLine = ({ dir, text }: FolderCopy, file: string): number | undefined => {
    const lines = trimmedLines(text);
    const index = lines.findLastIndex((line) => appliesTo(moveRule(line, dir, false), file));
    return /\s[^\s#]*@/.test(lines[index] ?? "") ? index + 1 : undefined;
  };
  if (copies.some((copy) => copy.dir === "" && ownerLine(copy, rootPath))) return [];
  const [first] = copies.flatMap((copy) => {
    const file = joinPath(copy.dir, copy.path);
    const line = ownerLine(copy, file);
    return line ? { repo: copy.name, file, line } : [];
  });
  const message = `Changing this file took its owners' review, but the root ${rootPath}, which counts now, has no owner.`;
  const next = `After the cut-over, end the root file with a rule that gives "/${rootPath}" an owner.`;
  return first ? [{ code: "codeowners", ...first, message, next }] : [];
}

/**
 * The place that a forge reads first, of those that have a file. A source's folder called docs is not such a place.
 * Gitea would take a CODEOWNERS at the top in place of its own.
 */
async function choosePath(tip: Tip, besideGitea: boolean): Promise<string> {
  for (const path of CODEOWNERS_PATHS) {
    if (path.startsWith("docs/") && tip.projects.some(({ dir }) => dir === "docs")) continue;
    if (tip.files.has(path) || "text" in (await tip.readCurrent(path))) return path;
  }
  return besideGitea ? ".github/CODEOWNERS" : "CODEOWNERS";
}

/** The start of a line that is no comment: GitLab's mark of an exclusion, and the pattern. */
const RULE = /^(?!#)(!?)((?:\\.|\S)+)/;
/** GitLab's `[Name]`, `^[Name]` and `[Name][2] @owner`. */
const SECTION = /^(\^?\[)([^\]]+\](?:\[\d+\])?(?:\s.*)?)$/;

/** One file in which each source's patterns match the same files as before, and no others but their root copies. */
export function combineCodeowners(
  folders: readonly Omit<FolderCopy, "map">[],
  rootCopies: readonly RootCopy[] = [],
): string {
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
    const ownCopies = rootCopies.filter(
      ({ original }) => isWithin(original, dir) && !inner.some((each) => isWithin(original, each)),
    );
    let rules: string[] = [];
    const endBlock = (): void => {
      // A pattern without an owner takes the other sources' folders out of this one's rules.
      const ends = inner.map((folder) => `${gitlab ? "!" : ""}/${escape(folder)}/`);
      for (const line of [...rules, ...ends, ...ownCopies.flatMap((copy) => ruleForCopy(rules, copy)), ""])
        target.push(line);
      rules = [];
    };
    target.push(isExcluded ? `[${name.replaceAll("]", "")}]` : `# ${name}`);
    for (const line of lines.filter(Boolean)) {
      const section = SECTION.exec(line);
      if (section) {
        endBlock();
        target = sections;
        // GitLab would join the sections of one name from different sources.
        target.push(`${section[1]}${name.replaceAll("]", "")} ${section[2]}`);
      } else rules.push(moveRule(line, dir, gitlab));
    }
    endBlock();
  }
  return [...plain, ...sections].join("\n").replace(/\n{3,}/g, "\n\n");
}

/** The last rule for the original decides. On GitLab, an exclusion wins wherever it stands. */
function ruleForCopy(rules: readonly string[], { path, original }: RootCopy): string[] {
  if (rules.some((rule) => rule.startsWith("!") && appliesTo(rule.slice(1), original))) return [];
  const rule = rules.findLast((each) => appliesTo(each, original));
  return rule === undefined ? [] : [rule.replace(RULE, () => `/${escape(path)}`)];
}

function appliesTo(rule: string, file: string): boolean {
  const [, not, pattern] = RULE.exec(rule) ?? [];
  return pattern !== undefined && !not && matchesOwnerPattern(pattern, file);
}

function warnOfRenamedPaths(copies: readonly FolderCopy[], { sources }: Config): Warning[] {
  const message = 'Its CODEOWNERS patterns name paths as they were before "rename". Correct those that moved.';
  return sources
    .filter(({ name, paths }) => paths.rename.length > 0 && copies.some((copy) => copy.name === name))
    .map(({ name }) => warning("hoist", message, name));
}

function moveRule(rule: string, dir: string, gitlab: boolean): string {
  return rule.replace(RULE, (_, not: string, path: string) => not + movePattern(path, dir, gitlab));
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
