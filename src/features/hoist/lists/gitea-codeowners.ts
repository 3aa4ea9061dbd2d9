// On Gitea and Forgejo, a rule is a regular expression for the whole path, and every rule that matches counts.

import type { TodoItem } from "../../../core/report/report.js";
import { isWithin, joinPath } from "../../../lib/text/paths.js";
import { trimmedLines } from "../model/lines.js";
import { generatedComment, type Hoisted } from "../model/root-file.js";
import type { Tip } from "../model/tip.js";
import { type FolderCopy, readCopies } from "./folder-copies.js";

export const GITEA_CODEOWNERS = ".gitea/CODEOWNERS";

/** Gitea reads the first of these that exists, and only then its own. */
const SHARED_PATHS = ["CODEOWNERS", "docs/CODEOWNERS"];

/** The line is split into words before the expression is read, and each step takes one backslash off. */
const PATTERN = /^(?!#)(?:\\.|[^\s\\])+/;

/** `others` are the copies that are taken for GitHub's or GitLab's, and `originals` the files that have a copy at the root. */
export async function hoistGiteaCodeowners(
  tip: Tip,
  others: readonly FolderCopy[],
  originals: readonly string[],
): Promise<Hoisted> {
  const { copies, items } = await readCopies(tip, [GITEA_CODEOWNERS]);
  const note = (
    { name, dir, path }: FolderCopy,
    line: number | undefined,
    message: string,
    next: string,
  ): TodoItem => ({
    code: "codeowners",
    repo: name,
    file: joinPath(dir, path),
    line,
    message,
    next,
  });
  for (const copy of others.filter(({ path }) => SHARED_PATHS.includes(path))) {
    const index = trimmedLines(copy.text).findIndex((line) =>
      /(^|[/!])\.\*|\\\\\./.test(PATTERN.exec(line)?.[0] ?? ""),
    );
    const message =
      "This looks like one of Gitea's regular expressions, but was taken for a glob, as on GitHub and GitLab.";
    if (index >= 0)
      items.push(
        note(
          copy,
          index + 1,
          message,
          `If it is for Gitea, move the file to ${GITEA_CODEOWNERS} in its folder, and run an update.`,
        ),
      );
  }
  if (copies.every(({ dir }) => dir === "")) return { files: [], items };

  const byHand = `Add the rules that you need to the root ${GITEA_CODEOWNERS} after the cut-over.`;
  const toCheck: TodoItem[] = [];
  const blocks = copies.map((copy) => {
    const { name, dir, inner } = copy;
    const lines = trimmedLines(copy.text.trimEnd()).map((line, index) => {
      const moved = moveRule(line, dir);
      if (moved === undefined)
        toCheck.push(
          note(
            copy,
            index + 1,
            'A rule with "!", or with "|" outside brackets, cannot be limited to a folder, so it was left out.',
            byHand,
          ),
        );
      return moved ?? `# left out: ${line}`;
    });
    if (inner.length > 0)
      toCheck.push(
        note(
          copy,
          1,
          "Gitea has no way to exclude a folder, so these rules also reach the sources inside this one's.",
          `Narrow them in the root ${GITEA_CODEOWNERS} after the cut-over.`,
        ),
      );
    if (dir !== "" && originals.some((original) => isWithin(original, dir)))
      toCheck.push(
        note(
          copy,
          1,
          "These rules do not reach the root copies of this repo's workflows and actions, so those have no owner.",
          byHand,
        ),
      );
    return `\n# ${name}\n${lines.join("\n")}\n`;
  });
  for (const file of SHARED_PATHS.filter((path) => tip.files.has(path)))
    items.push({
      code: "codeowners",
      file,
      message: `Gitea reads this file in place of ${GITEA_CODEOWNERS}.`,
      next: "Rename it, or move it to .github/.",
    });
  const text = generatedComment(`the ${GITEA_CODEOWNERS} of each repo below`) + blocks.join("");
  return { files: [{ path: GITEA_CODEOWNERS, text, items: toCheck, includesRootCopy: true }], items };
}

/** Gitea puts `^` and `$` around an expression without brackets, so a bare `|` would free one half of the folder. */
function moveRule(line: string, dir: string): string | undefined {
  const [pattern] = PATTERN.exec(line) ?? [];
  if (pattern === undefined || dir === "") return line;
  if (pattern.startsWith("!") || hasBareAlternative(pattern.replace(/\\(.)/g, "$1"))) return undefined;
  const folder = dir.replace(/[.+*?()|[\]{}^$!]/g, "\\\\$&").replace(/[ #]/g, "\\$&");
  return `${folder}/${line.replace(/^\^?\/?/, "")}`;
}

function hasBareAlternative(expression: string): boolean {
  let depth = 0;
  for (const [token] of expression.matchAll(/\\.|\[[^\]]{0,200}\]|[()|]/g)) {
    if (token === "|" && depth === 0) return true;
    depth += token === "(" ? 1 : token === ")" ? -1 : 0;
  }
  return false;
}
