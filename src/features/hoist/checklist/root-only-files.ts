import type { HoistValue } from "../../../core/config/hoist-values.js";
import type { TodoItem } from "../../../core/report/report.js";
import { quote } from "../../../lib/text/display.js";
import { DEPENDABOT_PATHS } from "../dependabot.js";
import { BLAME_IGNORE_REVS } from "../lists/blame-ignore-revs.js";
import { CODEOWNERS_PATHS } from "../lists/codeowners.js";
import { MAILMAP } from "../lists/mailmap.js";
import { meaningfulLines } from "../model/lines.js";
import { textAt, type Tip } from "../model/tip.js";
import { findMoved, type MovedFile, namesFolder } from "./moved-files.js";

/** A kind of file that stops working, or works otherwise, once it is in a folder. */
interface Rule {
  readonly code: string;
  readonly paths: readonly string[] | RegExp;
  /** The value of `hoist` that takes care of it. */
  readonly value?: HoistValue;
  readonly message?: string;
  readonly next: string | ((moved: MovedFile) => string);
  /** By default, once the root has a file at the same path. */
  readonly isDone?: (tip: Tip, moved: MovedFile) => boolean | Promise<boolean>;
}

const NO_EFFECT =
  "This file has no effect in a subfolder, because it is only looked for at the root of the repository.";
const orHoist = (value: string): string => `Add "${value}" to "hoist", or combine it there by hand.`;

const RULES: readonly Rule[] = [
  {
    code: "not-hoisted",
    paths: CODEOWNERS_PATHS,
    value: "codeowners",
    next: orHoist("codeowners"),
    async isDone(tip, { project }) {
      const texts = await Promise.all(CODEOWNERS_PATHS.map((path) => textAt(tip, path)));
      return texts.some((text) => namesFolder(text, project.dir));
    },
  },
  {
    code: "not-hoisted",
    paths: [BLAME_IGNORE_REVS],
    value: "blameIgnoreRevs",
    next: 'Add "blameIgnoreRevs" to "hoist", which also turns its hashes into the new ones.',
    async isDone(tip, { project, path, file }) {
      const atRoot = await textAt(tip, path);
      const hashes = (await textAt(tip, file)).match(/^[0-9a-f]{40,64}/gm) ?? [];
      return tip.files.has(path) && hashes.every((hash) => atRoot.includes(project.map.get(hash)?.to ?? ""));
    },
  },
  {
    code: "root-only",
    paths: [MAILMAP],
    value: "mailmap",
    next: orHoist("mailmap"),
    isDone: rootHasAll(meaningfulLines),
  },
  {
    code: "root-only",
    paths: DEPENDABOT_PATHS,
    value: "dependabot",
    next: orHoist("dependabot"),
    isDone: (tip) => DEPENDABOT_PATHS.some((path) => tip.files.has(path)),
  },
  {
    code: "root-only",
    paths: /^\.pre-commit-config\.yaml$/,
    message: "pre-commit reads only the root file, and runs its hooks from the root.",
    next: 'Bring its hooks into a root .pre-commit-config.yaml, and limit those that only it needs with "files".',
    isDone: rootHasAll((text) => text.match(/(?<=\bid: ["']?)[\w.-]+/g) ?? []),
  },
  {
    code: "root-only",
    paths: /^\.husky\/[a-z-]+$/,
    message: "Git has one folder of hooks, and husky sets it up only from the root.",
    next: "Install husky at the root, and have the root hook of this name change to the folder and run this one.",
  },
  {
    code: "root-only",
    paths: /^\.git-crypt\/\.gitattributes$/,
    message: "git-crypt looks for its keys only at the root, so the folder's files stay encrypted.",
    next: 'Export the key in the old repository with "git-crypt export-key", unlock the monorepo with it, and add the GPG users again. Each further repo needs a named key.',
  },
  {
    code: "root-only",
    paths:
      /^(\.lfsconfig|(\.github\/)?renovate\.json5?|\.github\/(FUNDING\.yml|(issue|pull_request)_template[./].*))$/i,
    next: "Copy it to the same path at the root, and combine it there with the other folders' copies.",
  },
  {
    code: "read-the-docs",
    paths: /^\.readthedocs\.ya?ml$/,
    message: "Read the Docs can use this file where it is, but takes the paths in it from the root.",
    next: ({ project }) =>
      `Point the project at the monorepo, set its configuration file's path to this file, and put ${quote(`${project.dir}/`)} in front of the paths in it.`,
    isDone: async (tip, { project, file }) => namesFolder(await textAt(tip, file), project.dir),
  },
];

export async function findRootOnlyItems(tip: Tip): Promise<TodoItem[]> {
  const items: TodoItem[] = [];
  for (const { code, paths, value, message = NO_EFFECT, next, isDone } of RULES) {
    if (value && tip.config.hoist.includes(value)) continue;
    for (const moved of findMoved(tip, (path) => (paths instanceof RegExp ? paths.test(path) : paths.includes(path)))) {
      if (isDone ? await isDone(tip, moved) : tip.files.has(moved.path)) continue;
      const step = typeof next === "string" ? next : next(moved);
      items.push({ code, repo: moved.project.name, file: moved.file, message, next: step });
    }
  }
  return [...items, ...(await findMacros(tip))];
}

/** Done once the root has a file at the same path, with all the entries of the folder's. */
function rootHasAll(entriesIn: (text: string) => string[]): NonNullable<Rule["isDone"]> {
  return async (tip, { path, file }) => {
    if (!tip.files.has(path)) return false;
    const known = new Set(entriesIn(await textAt(tip, path)));
    return entriesIn(await textAt(tip, file)).every((entry) => known.has(entry));
  };
}

async function findMacros(tip: Tip): Promise<TodoItem[]> {
  const macroOf = (line: string): string | undefined => /^\s*\[attr\](\S*)/.exec(line)?.[1];
  const atRoot = new Set((await textAt(tip, ".gitattributes")).split("\n").map(macroOf));
  const items: TodoItem[] = [];
  for (const { project, file } of findMoved(tip, (path) => path === ".gitattributes")) {
    const lines = (await textAt(tip, file)).split("\n");
    const index = lines.findIndex((line) => macroOf(line) && !atRoot.has(macroOf(line)));
    if (index < 0) continue;
    items.push({
      code: "attribute-macros",
      repo: project.name,
      file,
      line: index + 1,
      message: "Git allows [attr] macros only at the root.",
      next: "Move those lines to the root .gitattributes.",
    });
  }
  return items;
}
