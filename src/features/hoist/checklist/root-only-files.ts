import type { HoistValue } from "../../../core/config/hoist-values.js";
import type { TodoItem } from "../../../core/report/report.js";
import { quote } from "../../../lib/text/display.js";
import { BLAME_IGNORE_REVS } from "../lists/blame-ignore-revs.js";
import { CODEOWNERS_PATHS } from "../lists/codeowners.js";
import { MAILMAP } from "../lists/mailmap.js";
import { textAt, type Tip } from "../model/tip.js";
import { findMoved, type MovedFile, namesFolder } from "./moved-files.js";

/** A kind of file that stops working, or works otherwise, once it is in a folder. */
interface Rule {
  readonly code: string;
  readonly matches: (path: string) => boolean;
  /** The value of `hoist` that takes care of it. */
  readonly value?: HoistValue;
  readonly message?: string;
  readonly next: string | ((moved: MovedFile) => string);
  /** By default, once the root has a file at the same path. */
  readonly isDone?: (tip: Tip, moved: MovedFile) => boolean | Promise<boolean>;
}

const like =
  (pattern: RegExp): Rule["matches"] =>
  (path) =>
    pattern.test(path);
const orHoist = (value: string): string => `Add "${value}" to "hoist", or combine it there by hand.`;

const RULES: readonly Rule[] = [
  {
    code: "not-hoisted",
    matches: (path) => CODEOWNERS_PATHS.includes(path),
    value: "codeowners",
    next: orHoist("codeowners"),
    isDone: (tip, { project }) => someRootFile(tip, CODEOWNERS_PATHS, (text) => namesFolder(text, project.dir)),
  },
  {
    code: "not-hoisted",
    matches: (path) => path === BLAME_IGNORE_REVS,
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
    matches: (path) => path === MAILMAP,
    value: "mailmap",
    next: orHoist("mailmap"),
    isDone: rootHasAllLines,
  },
  {
    code: "root-only",
    matches: like(/^\.github\/dependabot\.ya?ml$/),
    value: "dependabot",
    next: orHoist("dependabot"),
    isDone: (tip) => tip.files.has(".github/dependabot.yml") || tip.files.has(".github/dependabot.yaml"),
  },
  {
    code: "root-only",
    matches: like(/^\.pre-commit-config\.yaml$/),
    message: "pre-commit reads only the root file, and runs its hooks from the root.",
    next: 'Bring its hooks into a root .pre-commit-config.yaml, and limit those that only it needs with "files".',
    async isDone(tip, { path, file }) {
      const hooksIn = async (at: string): Promise<string[]> =>
        (await textAt(tip, at)).match(/(?<=\bid: ["']?)[\w.-]+/g) ?? [];
      const atRoot = new Set(await hooksIn(path));
      return tip.files.has(path) && (await hooksIn(file)).every((hook) => atRoot.has(hook));
    },
  },
  {
    code: "root-only",
    matches: like(/^\.husky\/[a-z-]+$/),
    message: "Git has one folder of hooks, and husky sets it up only from the root.",
    next: "Install husky at the root, and have the root hook of this name change to the folder and run this one.",
  },
  {
    code: "root-only",
    matches: like(/^\.git-crypt\/\.gitattributes$/),
    message: "git-crypt looks for its keys only at the root, so the folder's files stay encrypted.",
    next: 'Export the key in the old repository with "git-crypt export-key", unlock the monorepo with it, and add the GPG users again. Each further repo needs a named key.',
  },
  {
    code: "root-only",
    matches: like(
      /^(\.lfsconfig|(\.github\/)?renovate\.json5?|\.github\/(FUNDING\.yml|(issue|pull_request)_template[./].*))$/i,
    ),
    next: "Copy it to the same path at the root, and combine it there with the other folders' copies.",
  },
  {
    code: "read-the-docs",
    matches: like(/^\.readthedocs\.ya?ml$/),
    message: "Read the Docs can use this file where it is, but takes the paths in it from the root.",
    next: ({ project }) =>
      `Point the project at the monorepo, set its configuration file's path to this file, and put ${quote(`${project.dir}/`)} in front of the paths in it.`,
    isDone: async (tip, { project, file }) => namesFolder(await textAt(tip, file), project.dir),
  },
];

export async function findRootOnlyItems(tip: Tip): Promise<TodoItem[]> {
  const items: TodoItem[] = [];
  for (const {
    code,
    matches,
    value,
    message = "This file has no effect in a subfolder, because it is only looked for at the root of the repository.",
    next,
    isDone,
  } of RULES) {
    if (value && tip.config.hoist.includes(value)) continue;
    for (const moved of findMoved(tip, matches)) {
      if (isDone ? await isDone(tip, moved) : tip.files.has(moved.path)) continue;
      const step = typeof next === "string" ? next : next(moved);
      items.push({ code, repo: moved.project.name, file: moved.file, message, next: step });
    }
  }
  return items;
}

async function someRootFile(tip: Tip, paths: readonly string[], test: (text: string) => boolean): Promise<boolean> {
  return (await Promise.all(paths.map((path) => textAt(tip, path)))).some(test);
}

async function rootHasAllLines(tip: Tip, { path, file }: MovedFile): Promise<boolean> {
  const linesAt = async (at: string): Promise<string[]> =>
    (await textAt(tip, at)).split("\n").map((line) => line.trim());
  const atRoot = new Set(await linesAt(path));
  return tip.files.has(path) && (await linesAt(file)).every((line) => /^(#|$)/.test(line) || atRoot.has(line));
}
