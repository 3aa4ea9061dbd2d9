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
  readonly place: Pick<TodoItem, "repo" | "file" | "line">;
  /** Whom it applies to. Git ignores case there. */
  readonly person: string;
  readonly name: string;
  readonly address: string;
}

/** One .mailmap with the lines of all folders' copies. */
export async function hoistMailmap(tip: Tip): Promise<Hoisted> {
  const { copies, items } = await readCopies(tip, [MAILMAP]);
  if (copies.every(({ dir }) => dir === "")) return { files: [], items };
  const blocks = copies.map((copy) => `\n# ${copy.name}\n${linesOf(copy).join("\n").trim()}\n`);
  const text = generatedComment(`the ${MAILMAP} of each repo below`) + blocks.join("");
  return { files: [{ path: MAILMAP, text, items: [...findDisagreements(copies)] }], items };
}

/** The root file applies to all folders' commits, and in it the last line for a person wins. */
function* findDisagreements(copies: readonly FolderCopy[]): Iterable<TodoItem> {
  const all = copies.flatMap(readRules);
  for (const part of ["name", "address"] as const) {
    const rules = all.filter((rule) => rule[part] !== "");
    const winners = new Map(rules.map((rule) => [rule.person, rule]));
    for (const rule of rules) {
      const winner = winners.get(rule.person)!;
      if (winner.place.repo === rule.place.repo || winner[part] === rule[part]) continue;
      yield {
        code: "mailmap",
        ...rule.place,
        message: `The .mailmap of ${winner.place.repo} gives the same person the ${part} ${quote(winner[part])}, and wins in the root file.`,
        next: "Make the two lines agree, or delete one of them.",
      };
    }
  }
}

function readRules(copy: FolderCopy): Rule[] {
  return linesOf(copy).flatMap((line, index) => {
    const [, name = "", first, oldName = "", second] = (line.startsWith("#") ? null : RULE.exec(line)) ?? [];
    if (first === undefined) return [];
    const place = { repo: copy.name, file: joinPath(copy.dir, MAILMAP), line: index + 1 };
    const person = `${oldName.trim()} <${second ?? first}>`.toLowerCase();
    return { place, person, name: name.trim(), address: second === undefined ? "" : first };
  });
}

function linesOf({ text }: FolderCopy): string[] {
  return text.replace(/^\ufeff/, "").split("\n");
}
