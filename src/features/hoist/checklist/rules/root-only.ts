// Files that their tools look for only at the root of a repository.

import { quote } from "../../../../lib/text/display.js";
import { DEPENDABOT_PATHS } from "../../dependabot/dependabot.js";
import { BLAME_IGNORE_REVS } from "../../lists/blame-ignore-revs.js";
import { CODEOWNERS_PATHS } from "../../lists/codeowners.js";
import { GITEA_CODEOWNERS } from "../../lists/gitea-codeowners.js";
import { MAILMAP } from "../../lists/mailmap.js";
import { meaningfulLines } from "../../model/lines.js";
import { textAt } from "../../model/tip.js";
import { namesFolder } from "../../model/moved-files.js";
import { firstLineWith, isAtRoot, type Rule, wasEdited } from "./rule.js";

const NO_EFFECT =
  "This file has no effect in a subfolder, because it is only looked for at the root of the repository.";
const KEEP_PUBLISHING =
  "If anyone outside the monorepo uses it, keep the old repository, and publish its releases there.";
const OWNER_PATHS = [...CODEOWNERS_PATHS, GITEA_CODEOWNERS];

const orHoist = (value: string): string => `Add "${value}" to "hoist", or combine it there by hand.`;

export const ROOT_ONLY_RULES: readonly Rule[] = [
  {
    code: "not-hoisted",
    paths: OWNER_PATHS,
    value: "codeowners",
    message: NO_EFFECT,
    next: orHoist("codeowners"),
    async isDone(tip, { project }) {
      const texts = await Promise.all(OWNER_PATHS.map((path) => textAt(tip, path)));
      return texts.some((text) => namesFolder(text, project.dir));
    },
  },
  {
    code: "not-hoisted",
    paths: [BLAME_IGNORE_REVS],
    value: "blameIgnoreRevs",
    message: NO_EFFECT,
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
    message: NO_EFFECT,
    next: orHoist("mailmap"),
    isDone: rootHasAll(meaningfulLines),
  },
  {
    code: "root-only",
    paths: DEPENDABOT_PATHS,
    value: "dependabot",
    message: NO_EFFECT,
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
    isDone: isAtRoot,
  },
  {
    code: "root-only",
    paths: /^\.git-crypt\/\.gitattributes$/,
    message: "git-crypt looks for its keys only at the root, so the folder's files stay encrypted.",
    next: 'Export the key in the old repository with "git-crypt export-key", unlock the monorepo with it, and add the GPG users again. Each further repo needs a named key.',
    isDone: isAtRoot,
  },
  {
    code: "root-only",
    paths:
      /^(\.lfsconfig|(\.github\/)?renovate\.json5?|\.github\/(FUNDING\.yml|(issue|pull_request)_template[./].*))$/i,
    message: NO_EFFECT,
    next: "Copy it to the same path at the root, and combine it there with the other folders' copies.",
    isDone: isAtRoot,
  },
  {
    code: "root-only",
    paths: /^\.forgejo\/CODEOWNERS$/,
    message: NO_EFFECT,
    next: `Move it to ${GITEA_CODEOWNERS} in its folder, which Forgejo reads too, and have "codeowners" in "hoist".`,
    isDone: isAtRoot,
  },
  {
    code: "attribute-macros",
    paths: [".gitattributes"],
    lines: firstLineWith(/^\s*\[attr\]/),
    message: "Git allows [attr] macros only at the root.",
    next: "Move those lines to the root .gitattributes.",
    isDone: rootHasAll((text) => text.match(/(?<=^[ \t]*\[attr\])\S+/gm) ?? []),
  },
  {
    code: "consumers",
    paths: /^action\.ya?ml$/,
    message: "Others use this action by its repository's name, and the Marketplace lists only an action at the root.",
    next: ({ project }) =>
      `Keep the old repository for its users, or have them change to ${quote(`<monorepo>/${project.dir}@<tag>`)} with the tag's new name.`,
    isDone: isAtRoot,
  },
  {
    code: "consumers",
    paths: [".pre-commit-hooks.yaml", "Package.swift", "build.zig.zon", "shard.yml"],
    message: "Others fetch this project by its repository's address, and look for this file only at the root.",
    next: KEEP_PUBLISHING,
    isDone: isAtRoot,
  },
  {
    code: "consumers",
    paths: ["composer.json"],
    lines: (text) => (/"type":\s*"project"/.test(text) ? [] : firstLineWith(/"name":\s*"[\w.-]+\/[\w.-]+"/)(text)),
    message: "Packagist and Composer's VCS repositories read only the composer.json at the root of a repository.",
    next: KEEP_PUBLISHING,
    isDone: isAtRoot,
  },
  {
    code: "read-the-docs",
    paths: /^\.readthedocs\.ya?ml$/,
    message: "Read the Docs can use this file where it is, but takes the paths in it from the root.",
    next: ({ project }) =>
      `Point the project at the monorepo, set its configuration file's path to this file, and put ${quote(`${project.dir}/`)} in front of the paths in it.`,
    // A path may have started with the folder's name all along, as docs/conf.py does in a repo called docs.
    isDone: async (tip, { project, file }) =>
      namesFolder(await textAt(tip, file), project.dir) && (await wasEdited(tip, project, file)),
  },
];

/** Done once the root has a file at the same path, with all the entries of the folder's. */
function rootHasAll(entriesIn: (text: string) => string[]): NonNullable<Rule["isDone"]> {
  return async (tip, { path, file }) => {
    if (!tip.files.has(path)) return false;
    const known = new Set(entriesIn(await textAt(tip, path)));
    return entriesIn(await textAt(tip, file)).every((entry) => known.has(entry));
  };
}
