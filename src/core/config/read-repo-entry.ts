import { createHash } from "node:crypto";
import { quote } from "../../lib/text/display.js";
import { readSize } from "../../lib/text/size.js";
import { fillTemplate } from "../../lib/text/template.js";
import { type HistoryShape, shapeOf } from "../shapes/index.js";
import type { Location, RepoConfig } from "./config.js";
import { defaultName, readLocation } from "./location.js";
import { readFolder, readPathLimit, readPathRules, readPatterns } from "./path-rules.js";
import { Problems } from "./problems.js";
import { listRefPatterns, readRefRules } from "./ref-rules.js";
import { readReplacements } from "./replacements.js";
import { readRuleLines, type RuleLine } from "./rule-lines.js";
import type { RepoInput } from "./schema.js";
import { readTextFile, resolvePath } from "./text-file.js";

type Key = keyof RepoInput;

export interface SourceContext {
  /** Where the entry is in the config, such as `repos[2]`. */
  path: string;
  /** The folder that relative paths start at. */
  base: string;
  defaults: Partial<RepoInput>;
  history: HistoryShape;
  problems: Problems;
}

const DEFAULTS = {
  branchName: "{name}/{branch}",
  tagName: "{name}/{tag}",
  followRenames: false,
  stripKeepsTip: false,
  pruneEmpty: "auto",
  pruneDegenerate: "auto",
  noFastForward: false,
  rewriteHashes: true,
  reencode: false,
  originTrailer: false,
  applyReplaceRefs: false,
  lfs: true,
  notes: true,
  submodules: "keep",
} as const;

/** Keys that choose what is taken and from where, and so may change between updates. */
const SELECTION_KEYS: Key[] = [
  "url",
  "name",
  "dir",
  "branch",
  "branches",
  "tags",
  "pullRequests",
  "lfs",
  "notes",
  "submoduleUrls",
];
/** Keys for `merge-repos test` and `merge-repos export`. */
const COMMAND_KEYS: Key[] = ["setup", "test", "exportTo"];
/** Keys that name refs and leave commits alone. */
const REF_NAME_KEYS: Key[] = ["branchName", "tagName", "tagRename"];

/** Keys that only change what other keys do. */
const MODIFIERS: [Key, Key[]][] = [
  ["replaceTextOnlyIn", ["replaceText"]],
  ["stripOnlyIn", ["stripBlobsBiggerThan", "stripBlobIds"]],
  ["stripKeepsTip", ["stripBlobsBiggerThan"]],
  ["submoduleUrls", ["submodules"]],
];

/** One entry of `repos`, with the defaults applied and its rule files read. Undefined if its URL is wrong. */
export function readRepoEntry(own: Partial<RepoInput>, context: SourceContext): RepoConfig | undefined {
  const { path, base, defaults, problems } = context;
  const given = { ...defaults, ...own };
  if (own.tagName) delete given.tagRename;
  if (own.tagRename) delete given.tagName;
  const repo = { ...DEFAULTS, ...given };
  const keyPath = (key: Key): string => `${key in own || !(key in defaults) ? path : "defaults"}.${key}`;
  const linesOf = (key: "pathsFile" | "replaceText" | "replaceMessage" | "stripBlobIds"): RuleLine[] =>
    readRuleLines(repo[key], keyPath(key), base, problems);
  const fileText = (key: Key, file: string): string | undefined =>
    problems.attempt(keyPath(key), () => readTextFile(resolvePath(base, file)));

  const { url } = repo;
  const location = url === undefined ? undefined : problems.attempt(keyPath("url"), () => readLocation(url, base));
  const name = repo.name?.trim() ?? (location ? defaultName(location) : "unnamed");
  const badName = /^\.{0,2}$|[/\\\0-\x1f\x7f]/.test(name);
  if (badName)
    problems.add(
      keyPath("name"),
      `${quote(name)} cannot name a repo; set a name without slashes or control characters`,
    );
  const folder = fillTemplate(repo.dir ?? "{name}", { name: badName ? path : name });
  const dir = problems.attempt(keyPath("dir"), () => readFolder(folder));

  const files = {
    pathsFile: linesOf("pathsFile"),
    replaceText: linesOf("replaceText"),
    replaceMessage: linesOf("replaceMessage"),
    stripBlobIds: linesOf("stripBlobIds"),
  };
  const inlineMailmap = Array.isArray(repo.mailmap) ? repo.mailmap.join("\n") : repo.mailmap;
  const mailmap = typeof repo.mailmap === "string" ? fileText("mailmap", repo.mailmap) : inlineMailmap || undefined;
  const issueReferences = repo.issueReferences && fillTemplate(repo.issueReferences, { name });
  if (issueReferences && !badName && /[^\w./-]/.test(issueReferences))
    problems.add(
      keyPath("issueReferences"),
      `becomes ${quote(issueReferences)}, which cannot name a project; give ${path} its own "issueReferences"`,
    );
  const digests = digestSettings({
    ...given,
    // With `{name}` filled in, so that an update accepts the key after it has moved to `defaults`.
    issueReferences,
    ...Object.fromEntries(Object.entries(files).map(([key, lines]) => [key, lines.map((line) => line.text)])),
    mailmap: typeof mailmap === "string" ? (mailmap.match(/\S.*\S/g) ?? []) : mailmap,
    hooks: repo.hooks && fileText("hooks", repo.hooks),
  });
  if (!shapeOf(context.history).rewritesCommits) {
    const rewriting = (Object.keys(digests) as Key[]).filter(
      (key) => !REF_NAME_KEYS.includes(key) && key !== "rewriteHashes",
    );
    for (const key of given.rewriteHashes ? [...rewriting, "rewriteHashes" as const] : rewriting) {
      problems.add(
        keyPath(key),
        `rewrites commits, which "history": "${context.history}" never does; remove it, or use "merge"`,
      );
    }
  }

  for (const [key, rules] of MODIFIERS)
    if (own[key] && !rules.some((rule) => rule in given))
      problems.add(keyPath(key), `does nothing without ${rules.map(quote).join(" or ")}; add that, or remove it`);

  for (const key of ["lfsPaths", "lfsBiggerThan"] as const)
    if (digests[key] && !repo.lfs)
      problems.add(keyPath(key), 'would leave pointers without their files, as "lfs" is false; remove one of the two');
  if (digests.submodules && repo.applyReplaceRefs)
    problems.add(
      keyPath("submodules"),
      'cannot be used with "applyReplaceRefs"; make the replacements permanent in the source first',
    );
  const submodules =
    typeof repo.submodules === "string"
      ? repo.submodules
      : repo.submodules.flatMap((each) => problems.attempt(keyPath("submodules"), () => readFolder(each)) ?? []);
  const submoduleUrls = Object.entries(repo.submoduleUrls ?? {}).flatMap(([key, written]) => {
    const found = problems.attempt(`${keyPath("submoduleUrls")}[${JSON.stringify(key)}]`, () =>
      readLocation(written, base),
    );
    return found ? [[key.replace(/(?<=.)\/+$/, ""), found] as const] : [];
  });

  const withDir = (at: string): ReturnType<typeof readRefRules> & Pick<RepoConfig, "messagePrefix"> => ({
    ...readRefRules(repo, name, at),
    messagePrefix: fillTemplate(repo.messagePrefix ?? "", { name, dir: at || "." }),
  });
  const rules = {
    ...withDir(dir ?? ""),
    withDir,
    paths: readPathRules(repo, files.pathsFile, keyPath, problems),
    replaceText: readReplacements(files.replaceText, problems),
    replaceTextOnlyIn: readPathLimit(repo.replaceTextOnlyIn, keyPath("replaceTextOnlyIn"), problems),
    stripOnlyIn: readPathLimit(repo.stripOnlyIn, keyPath("stripOnlyIn"), problems),
    refPatterns: {
      branches: listRefPatterns(repo.branches, keyPath("branches")),
      tags: listRefPatterns(repo.tags, keyPath("tags")),
    },
    replaceMessage: readReplacements(files.replaceMessage, problems),
    stripBlobIds: readBlobIds(files.stripBlobIds, problems),
    lfsPaths: readPatterns(repo.lfsPaths, keyPath("lfsPaths"), problems) ?? [],
  };
  if (url !== undefined && !location) return undefined;
  const target = repo.exportTo && repo.exportTo.replace(/(?<!\$)\{name\}/g, () => name);
  return {
    ...rules,
    name,
    location,
    readTarget: target ? () => readTarget(target, keyPath("exportTo"), base) : undefined,
    dir: dir ?? path,
    branch: repo.branch?.replace(/^refs\/heads\//, ""),
    pullRequests: repo.pullRequests === "open" ? [] : [...new Set(repo.pullRequests)].sort((a, b) => a - b),
    followRenames: repo.followRenames,
    stripBlobsBiggerThan: bytesOf(repo.stripBlobsBiggerThan),
    lfsBiggerThan: bytesOf(repo.lfsBiggerThan),
    submodules: submodules.length > 0 ? submodules : "keep",
    submoduleUrls: new Map(submoduleUrls),
    stripKeepsTip: repo.stripKeepsTip,
    mailmap,
    pruneEmpty: repo.pruneEmpty,
    pruneDegenerate: repo.pruneDegenerate,
    noFastForward: repo.noFastForward,
    rewriteHashes: repo.rewriteHashes,
    reencode: repo.reencode,
    issueReferences,
    originTrailer: repo.originTrailer,
    applyReplaceRefs: repo.applyReplaceRefs,
    lfs: repo.lfs,
    notes: repo.notes,
    hooksFile: repo.hooks && resolvePath(base, repo.hooks),
    setup: repo.setup,
    test: repo.test,
    emptyFiles: (["mailmap", ...Object.keys(files)] as Key[])
      .filter((key) => typeof repo[key] === "string" && !digests[key])
      .map(keyPath),
    digests,
    written: { own, withDefaults: given },
  };
}

function bytesOf(size: string | number | undefined): number | undefined {
  return typeof size === "string" ? readSize(size) : size;
}

function readTarget(written: string, key: string, base: string): Location {
  const problems = new Problems();
  const location = problems.attempt(key, () => readLocation(written, base));
  problems.throwIfAny("The config");
  return location!;
}

export function digest(value: unknown): string {
  return createHash("sha256").update(JSON.stringify(value)).digest("hex").slice(0, 16);
}

/** Stored states hold these digests, so what goes into them must not change between releases. */
function digestSettings(values: Record<string, unknown>): Record<string, string> {
  const isActive = ([key, value]: [string, unknown]): boolean =>
    value !== undefined &&
    ![...SELECTION_KEYS, ...COMMAND_KEYS].includes(key as Key) &&
    value !== DEFAULTS[key as keyof typeof DEFAULTS] &&
    !["[]", "{}"].includes(JSON.stringify(value));
  const active = Object.entries(values).filter(isActive);
  return Object.fromEntries(active.sort(([a], [b]) => (a < b ? -1 : 1)).map(([key, value]) => [key, digest(value)]));
}

function readBlobIds(lines: RuleLine[], problems: Problems): Set<string> {
  const ids = new Set<string>();
  for (const { text, where } of lines.filter((line) => !/^\s*(#|$)/.test(line.text))) {
    for (const id of text.trim().toLowerCase().split(/\s+/)) {
      if (/^([0-9a-f]{40}|[0-9a-f]{64})$/.test(id)) ids.add(id);
      else problems.add(where, "is not a full blob id; git rev-parse <commit>:<path> prints one");
    }
  }
  return ids;
}
