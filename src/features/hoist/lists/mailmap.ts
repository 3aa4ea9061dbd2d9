import type { TodoItem } from "../../../core/report/report.js";
import { quote } from "../../../lib/text/display.js";
import { joinPath } from "../../../lib/text/paths.js";
import { generatedComment, type Hoisted } from "../model/root-file.js";
import type { Tip } from "../model/tip.js";
import { type FolderCopy, readCopies } from "./folder-copies.js";

export const MAILMAP = ".mailmap";

/** `Proper Name <proper@email> Commit Name <commit@email>`, of which all but one address may be left out. */
const RULE = /^([^<]*)<([^>]*)>(?:([^<]*)<([^>]*)>)?/;

interface Rule {
  readonly repo: string;
  /** Whom it applies to. Git ignores case there. */
  readonly person: string;
  readonly name: string;
  readonly email: string;
}

/** One .mailmap with the lines of all folders' copies. */
export async function hoistMailmap(tip: Tip): Promise<Hoisted> {
  const { copies, items } = await readCopies(tip, [MAILMAP]);
  if (copies.every(({ dir }) => dir === "")) return { files: [], items };
  const blocks = copies.map((copy) => `\n# ${copy.name}\n${linesOf(copy).join("\n").trim()}\n`);
  const text = generatedComment(`the ${MAILMAP} of each repo below`) + blocks.join("");
  return { files: [{ path: MAILMAP, text, items: findDisagreements(copies) }], items };
}

/** The root file applies to all folders' commits, and in it the last line for a person wins. */
function findDisagreements(copies: readonly FolderCopy[]): TodoItem[] {
  const placed = copies.flatMap((copy) =>
    linesOf(copy).flatMap((text, index) => {
      const rule = readRule(copy.name, text);
      return rule ? { ...rule, file: joinPath(copy.dir, MAILMAP), line: index + 1 } : [];
    }),
  );
  return (["name", "email"] as const)
    .flatMap((part) => {
      const rules = placed.filter((rule) => rule[part] !== "");
      const winners = new Map(rules.map((rule) => [rule.person, rule]));
      return rules.flatMap((rule) => {
        const winner = winners.get(rule.person)!;
        return winner.repo !== rule.repo && winner[part] !== rule[part] ? { rule, winner, part } : [];
      });
    })
    .map(({ rule: { repo, file, line }, winner, part }) => ({
      code: "mailmap",
      repo,
      file,
      line,
      message: `The .mailmap of ${winner.repo} gives the same person the ${part === "name" ? "name" : "address"} ${quote(winner[part])}, and wins in the root file.`,
      next: "Make the two lines agree, or delete one of them.",
    }));
}

function readRule(repo: string, line: string): Rule | undefined {
  const [, name = "", first, oldName = "", second] = (line.startsWith("#") ? null : RULE.exec(line)) ?? [];
  if (first === undefined) return undefined;
  const person = `${oldName.trim()} <${second ?? first}>`.toLowerCase();
  return { repo, person, name: name.trim(), email: second === undefined ? "" : first };
}

function linesOf({ text }: FolderCopy): string[] {
  return text.replace(/^\ufeff/, "").split(/\r?\n/);
}
