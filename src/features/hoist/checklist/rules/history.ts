// Files that count on the old repository's tags, branches, hashes or root.

import { FIRST_DIGITS, MORE_DIGITS, PrefixIndex } from "../../../../lib/text/prefix-index.js";
import { quote } from "../../../../lib/text/display.js";
import { joinPath } from "../../../../lib/text/paths.js";
import { ECOSYSTEMS } from "../../ecosystems/ecosystems.js";
import { findLinks } from "../../ecosystems/links.js";
import { type Project, textAt, type Tip } from "../../model/tip.js";
import { type MovedFile, namesFolder } from "../../model/moved-files.js";
import { BUILD_FILE, firstLineWith, isAtRoot, linesWith, type Rule } from "./rule.js";

const SEMANTIC_RELEASE = /^(\.releaserc(\.\w+)?|release\.config\.[cm]?js)$/;
const BUILD_SCRIPTS = ECOSYSTEMS.flatMap(({ buildScript }) => buildScript?.replace(".", "\\.") ?? []);
const BUILD_FILES = new RegExp(`${BUILD_FILE.source}|(^|/)(${BUILD_SCRIPTS.join("|")})$`);

const SEMANTIC_RELEASE_RULE = {
  code: "release",
  of: "all",
  message:
    "semantic-release counts the commits of all folders, and finds the last release by its tag's name. Without that tag it starts again at 1.0.0.",
  next: ({ project }, { config }) =>
    `Set "tagFormat" to ${quote(`${tagPrefix(project)}\${version}`)} or whatever its tags are now called, have ${quote(config.defaultBranch)} in "branches", and limit it to the folder's commits, as semantic-release-monorepo does.`,
  isDone: async (tip, { project }) => {
    const files = project.files.filter((path) => SEMANTIC_RELEASE.test(path) || path === "package.json");
    const texts = await Promise.all(files.map((path) => textAt(tip, joinPath(project.dir, path))));
    return texts.some((text) => tagPrefix(project) !== "v" && text.includes(`${tagPrefix(project)}\${version}`));
  },
} satisfies Partial<Rule>;

const OTHER_TOOL_RULE = {
  code: "release",
  of: "all",
  message: "This release tool goes by tags and commits, and those of all projects are now in one repository.",
  next: ({ project }) =>
    `Tell it that the project's tags look like ${quote(`${tagPrefix(project)}1.2.3`)}, and limit it to the folder's commits.`,
  isDone: namesNewTags,
} satisfies Partial<Rule>;

export const HISTORY_RULES: readonly Rule[] = [
  { ...SEMANTIC_RELEASE_RULE, paths: SEMANTIC_RELEASE },
  {
    ...SEMANTIC_RELEASE_RULE,
    paths: ["package.json"],
    lines: (text, { project }) =>
      project.files.some((path) => SEMANTIC_RELEASE.test(path))
        ? []
        : firstLineWith(/[" ]semantic-release[" @]|"release":\s*\{/)(text),
  },
  {
    ...OTHER_TOOL_RULE,
    paths:
      /^(\.(release-it|versionrc|goreleaser|bumpversion|cz)(\.\w+)?|\.?(cliff|release|release-plz)\.toml|GitVersion\.yml|lerna\.json|\.github\/release-drafter\.yml)$/,
  },
  {
    ...OTHER_TOOL_RULE,
    paths: ["package.json", "pyproject.toml", "Cargo.toml"],
    lines: firstLineWith(
      /"(release-it|standard-version|commit-and-tag-version)":|^\[(tool\.(semantic_release|commitizen|bumpversion)|\w+\.metadata\.release)\b/,
    ),
  },
  {
    code: "release",
    paths: ["release-please-config.json", ".release-please-manifest.json"],
    message:
      "release-please reads its files at the root, and finds the last release by its tag's name or its commit's hash.",
    next: ({ project }) =>
      `Bring this into the root file with ${quote(project.dir)} in front of each package's path. Set "component" and "tag-separator" so that tags look like ${quote(`${tagPrefix(project)}1.2.3`)}, and translate any hash with "merge-repos lookup".`,
    isDone: async (tip, { project, path }) => {
      const atRoot = await textAt(tip, path);
      return atRoot.includes(JSON.stringify(project.dir)) || namesFolder(atRoot, project.dir);
    },
  },
  {
    code: "release",
    paths: [".changeset/config.json"],
    message:
      'Changesets reads only the .changeset folder at the root of a workspace, and compares with its "baseBranch".',
    next: (_, { config }) =>
      `Move this file and the waiting changesets to the root .changeset, and set "baseBranch" to ${quote(config.defaultBranch)}. New tags will look like name@1.2.3.`,
    isDone: isAtRoot,
  },
  {
    code: "release",
    of: "all",
    paths: [".changeset/config.json"],
    lines: (text, { project }, { config }) =>
      project.dir !== "" || text.includes(`${config.defaultBranch}"`) ? [] : linesWith(/"baseBranch"/)(text),
    message: "Changesets compares with this branch, which is not the monorepo's default branch.",
    next: (_, { config }) => `Set it to ${quote(config.defaultBranch)}.`,
  },
  {
    code: "release",
    of: "all",
    paths: [".git_archival.txt"],
    lines: linesWith(/%\(describe/),
    message: "An archive takes its version from the nearest tag that matches here, which may now be another project's.",
    next: ({ project }) =>
      `Set it to ${quote(`match=${tagPrefix(project)}*`)}, and have the build take that prefix off.`,
    isDone: namesNewTags,
  },
  {
    code: "release",
    of: "all",
    paths: BUILD_FILES,
    lines: linesWith(/\bgit["', ]{1,4}describe\b(?!.{0,200}--match)/),
    message: '"git describe" finds the nearest tag, which may now be another project\'s.',
    next: "Add --match with a pattern for this project's tags, and take their prefix off the result.",
  },
  {
    code: "git-root",
    paths: BUILD_FILES,
    lines: linesWith(
      /--show-(toplevel|cdup)\b|(?<![\w.-])\.git\/(HEAD|refs|index|hooks|logs|packed-refs|modules)\b|(\s-[def]|\bCOPY|\bwildcard|\b(exists\w{0,4}|EXISTS|is_?dir)[ (]).{0,60}(?<![\w.-])\.git(?![\w/-])/,
    ),
    message: "This takes the project's folder for the root of the repository, but .git is now further up.",
    next: "Find the project's files from the script's own path, and git's with \"git rev-parse --git-path\".",
  },
  {
    code: "workspace",
    paths: new RegExp(`${BUILD_FILE.source}|(^|/)(build|tests/.*)\\.rs$`),
    lines: linesWith(/(?<![\w-]|\.\.\/)target\/([\w${}()-]{1,60}\/)?(debug|release)\b/),
    message: "As a member of the root workspace, this project is built into the target folder at the root.",
    next: 'Correct the path, or set CARGO_TARGET_DIR to the folder\'s own "target" for this build.',
    isDone: async (tip, { project }) =>
      !(await findLinks(tip))(project).workspaces.some(({ buildFolder }) => buildFolder),
  },
  {
    code: "old-hashes",
    of: "all",
    paths: /^(?!\.git-blame-ignore-revs$)/,
    lines: findOldHash,
    message: "This file names one of the repo's commits by a hash that has changed.",
    next: 'If a program or a reader will look for that commit in the monorepo, put in the hash that "merge-repos lookup" gives, and the folder in front of any path that goes with it.',
  },
];

/** What stands before the version in the project's tags, if those were called v1.2.3. */
function tagPrefix({ source, name }: Project): string {
  return (source?.tagName("v1.2.3") ?? `${name}/v1.2.3`).replace(/1\.2\.3.*$/, "");
}

async function namesNewTags(tip: Tip, { project, file }: MovedFile): Promise<boolean> {
  const prefix = tagPrefix(project);
  // In a path such as acme/api/version, it is no tag.
  const isTag = (before: string, after = ""): boolean => !/[\w/.]$/.test(before) && !/^[a-z]/i.test(after);
  const parts = /^v?$/.test(prefix) ? [] : (await textAt(tip, file)).split(prefix);
  return parts.slice(0, -1).some((before, index) => isTag(before, parts[index + 1]));
}

const HEX_WORD = new RegExp(`${FIRST_DIGITS}(?<![0-9A-Za-z]${FIRST_DIGITS})${MORE_DIGITS}(?![0-9A-Za-z])`, "g");
const indexes = new WeakMap<Project, PrefixIndex>();

/** The first line with one. A hash on a line that links to it still leads to the old repository, and a short number may be anything. */
function findOldHash(text: string, { project }: MovedFile): number[] {
  for (const { 0: word, index } of text.matchAll(HEX_WORD)) {
    if (word.length < 12 && !(/\d/.test(word) && /[a-f]/.test(word))) continue;
    if (!indexes.has(project)) indexes.set(project, new PrefixIndex(project.map.keys()));
    if (
      indexes
        .get(project)!
        .find(word)
        .every((id) => project.map.get(id)!.to === id)
    )
      continue;
    const around = text.slice(Math.max(0, index - 200), index + 300);
    const isLinked = around.match(/:\/\/\S+/g)?.some((link) => link.includes(word));
    if (!isLinked) return [text.slice(0, index).split("\n").length];
  }
  return [];
}
