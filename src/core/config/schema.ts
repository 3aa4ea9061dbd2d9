import * as z from "zod";
import { isValidRef } from "../../lib/text/ref-name.js";
import { SIZE } from "../../lib/text/size.js";
import { HOIST_VALUES } from "./hoist-values.js";

export const MAX_REPOS = 10_000;
export const FORGE_TYPES = ["github", "gitlab", "gitea", "forgejo"] as const;

const text = z.string("must be a string").min(1, "must not be empty");
const flag = z.boolean("must be true or false");
const list = z.array(text, "must be a list of strings");
const lines = z.array(z.string("must be a string"));
const fileOrLines = z.union([text, lines], "must be a file's path or a list of lines");
const branch = text.refine((name) => isValidRef(`refs/heads/${name}`) && name !== "HEAD", "is not a valid branch name");
const command = text.refine((line) => !line.includes("\0"), "has a NUL character, which no shell can take; remove it");
const SIZE_HELP = 'must be a size such as "10M", "500K" or "1G"';
const size = z.union([z.string().regex(SIZE, SIZE_HELP), z.int().positive(SIZE_HELP)], SIZE_HELP);
const NUMBER_HELP = "must be the number of a pull request, such as 12";

/** The keys that a repo shares with `defaults`. */
const settings = {
  dir: text.describe(
    'The folder for this source; "." is the root. May be nested, and may hold {name}. Default: its name.',
  ),
  branch: branch.describe("The source's default branch. Default: the branch that its HEAD names."),
  branches: list.describe('Globs of the other branches to take. "!" excludes; [] takes none. Default: all.'),
  tags: list.describe('Globs of the tags to take. "!" excludes; [] takes none. Default: all.'),
  pullRequests: z
    .literal("open", 'must be "open" here; each repo has its own numbers')
    .describe('With "open", take all open pull or merge requests as branches. Default: none.'),
  branchName: template("name", "dir", "branch").describe('The new name of a branch. Default: "{name}/{branch}".'),
  tagName: template("name", "dir", "tag", "version").describe(
    'The new name of a tag. {version} is the tag less a leading "v". Default: "{name}/{tag}".',
  ),
  tagRename: template("name", "dir")
    .regex(/^[^:]*:[^:]*$/, 'must have the form "old:new"')
    .describe('Swaps one prefix of tag names for another, as "old:new", in place of tagName.'),
  include: list.describe('Keep only these paths. Each is a file or folder, "glob:…" or "regex:…".'),
  exclude: list.describe('Drop these paths, even if included. Each is a file or folder, "glob:…" or "regex:…".'),
  subdirectory: text.describe("Take only this folder, as the source's root."),
  rename: z
    .record(z.string(), z.string("must be a string"), 'must be an object such as {"old/": "new/"}')
    .describe('Moves paths after selection, in order: {"old/": "new/"}.'),
  pathsFile: text.describe("A file of paths to keep and to rename, in git-filter-repo's --paths-from-file format."),
  followRenames: flag.describe("Give each file its final path throughout history. Default: false."),
  replaceText: fileOrLines.describe("Replacements in file contents: a git-filter-repo expressions file, or its lines."),
  replaceTextOnlyIn: list.describe(
    'Limit replaceText to these paths, written as in include. "!" excludes. Default: all.',
  ),
  replaceMessage: fileOrLines.describe("Replacements in messages: a git-filter-repo expressions file, or its lines."),
  stripBlobsBiggerThan: size.describe('Drop file versions larger than this, such as "10M".'),
  stripBlobIds: fileOrLines.describe("Drop the file versions with these blob ids: a file with one a line, or a list."),
  stripOnlyIn: list.describe(
    'Limit stripBlobsBiggerThan and stripBlobIds to these paths, written as in include. "!" excludes. Default: all.',
  ),
  stripKeepsTip: flag.describe(
    "stripBlobsBiggerThan spares the versions at the tip of the default branch, and those that updates bring. Default: false.",
  ),
  lfsPaths: list.describe("Move these files to Git LFS in all of history. Each is written as in include."),
  lfsBiggerThan: size.describe('Move each file to Git LFS that is larger than this in any commit, such as "10M".'),
  submodules: z
    .union([z.enum(["keep", "inline"]), list], 'must be "keep", "inline", or a list of the paths to inline')
    .describe(
      '"inline" gives every commit the files that its submodules are pinned to. A list inlines only those paths. Default: "keep".',
    ),
  submoduleUrls: z
    .record(z.string(), text, 'must be an object such as {"vendor/lib": "https://example.com/lib.git"}')
    .describe(
      "Where to find an inlined submodule, by its path or by a URL that .gitmodules has had. May hold ${VARIABLE}.",
    ),
  mailmap: z
    .union([text, z.boolean(), lines], "must be a file's path, a list of lines, or true")
    .describe("Correct names and e-mails by this mailmap file, or its lines; true uses the source's own .mailmap."),
  pruneEmpty: oneOf("auto", "always", "never").describe(
    'Which empty commits to drop. "auto", the default: those that filters emptied.',
  ),
  pruneDegenerate: oneOf("auto", "always", "never").describe(
    'Which pointless merges to drop. "auto", the default: those that pruning made pointless.',
  ),
  noFastForward: flag.describe("Keep a merge whose first parent became an ancestor of another. Default: false."),
  rewriteHashes: flag.describe("Update the commit hashes that messages cite. Default: true."),
  reencode: flag.describe("Convert commits that have an encoding header to UTF-8. Default: false."),
  issueReferences: text
    .regex(/^([\w.-]|\{name\})+(\/([\w.-]|\{name\})+)+$/, 'must have the form "owner/repo" or "owner/{name}"')
    .describe('Where the source\'s issues are: with "owner/repo", #12 becomes owner/repo#12. May hold {name}.'),
  messagePrefix: template("name", "dir")
    .refine((prefix) => !/(?![\t\n])\p{Cc}/u.test(prefix), "has a control character; remove it")
    .describe('Text to put before each commit message, such as "[{name}] ".'),
  originTrailer: flag.describe('Add a "Source-Commit: <name>@<hash>" trailer to each commit message. Default: false.'),
  applyReplaceRefs: flag.describe("Make the source's replace refs and grafts permanent. Default: false."),
  lfs: flag.describe("Carry Git LFS objects. Default: true."),
  notes: flag.describe("Carry notes. Default: true."),
  hooks: text.describe("A JavaScript module whose exports are callbacks. It is run as code."),
  exportTo: z
    .union([text, z.literal(false)], "must be a URL or a path, or false")
    .describe(
      'The repository that "merge-repos export" writes the folder\'s new commits to. May hold {name} and ${VARIABLE}.',
    ),
  setup: command.describe(
    'A shell command that "merge-repos test" runs in the folder first. Default: as its files show.',
  ),
  test: command.describe('The shell command by which "merge-repos test" tests the folder. Default: as its files show.'),
};

const url = text.describe("What git clone takes, a bundle, or a file with a fast-import stream. May hold ${VARIABLE}.");

export const defaultsSchema = z.strictObject(settings).partial();

export const repoSchema = z.strictObject({
  url: url.optional(),
  name: text.optional().describe("Names the source in refs, maps and messages. Default: the last part of its URL."),
  ...defaultsSchema.shape,
  pullRequests: z
    .union([z.literal("open"), z.array(z.int(NUMBER_HELP).positive(NUMBER_HELP))], {
      error: ({ input }) =>
        Array.isArray(input) ? `each entry ${NUMBER_HELP}` : 'must be a list of numbers, such as [12, 34], or "open"',
    })
    .optional()
    .describe(
      'Pull or merge requests to take as branches, named like a branch "pr/12": their numbers, or "open" for all that are open. Default: none.',
    ),
});

const forgeSchema = z.strictObject(
  {
    url: text
      .refine(
        (address) => /^https?:\/\/[^@?#\s]+$/i.test(address) && URL.canParse(address),
        'must be the address of the forge\'s start page, such as "https://git.example.com", with no credentials',
      )
      .describe("The address of the forge's start page."),
    type: oneOf(...FORGE_TYPES).describe("What kind of forge it is."),
    token: text
      .regex(/^\$\{\w+\}$/, 'must name an environment variable, as in "${FORGE_TOKEN}", so that no token is stored')
      .optional()
      .describe(
        'The variable with its token, as "${VARIABLE}". Default: GH_TOKEN or GITHUB_TOKEN, GITLAB_TOKEN, or GITEA_TOKEN.',
      ),
  },
  'must be an object with only "url", "type" and "token"',
);

export const configSchema = z.strictObject({
  repos: z
    .array(z.union([url, repoSchema]))
    .min(1)
    .max(MAX_REPOS)
    .describe("The sources: URLs, paths, or objects with a url. One with name, dir and exportTo needs no url."),
  ...z
    .object({
      $schema: text.describe("Where editors find this schema."),
      defaults: defaultsSchema.describe("Values for every repo that does not set its own."),
      forges: z
        .array(forgeSchema, "must be a list")
        .describe("The forges that sources or the monorepo are on. github.com and gitlab.com need no entry."),
      output: text.describe('The folder to create. Default: "monorepo".'),
      bare: flag.describe("Leave out the work tree. Default: false."),
      defaultBranch: branch.describe('The default branch of the output. Default: "main".'),
      history: oneOf("interleave", "linear", "merge", "subtree").describe(
        'The shape of the history. Default: "interleave".',
      ),
      orderBy: oneOf("committer", "author").describe('Whose date orders the timeline. Default: "committer".'),
      sharedBranches: list.describe("Globs of branches that become one branch across the sources that have them."),
      hoist: z
        .array(oneOf(...HOIST_VALUES), "must be a list")
        .describe("Files to generate at the root, in one commit at the tip."),
      replaceRefs: flag.describe("Write refs/replace/<old hash>, so that git accepts old hashes. Default: false."),
      cacheDir: text.describe("Keep clones of remote sources here between runs."),
      setup: command.describe('A shell command that "merge-repos test" runs once at the root of the monorepo.'),
      committer: text
        .regex(/^[^<>\n\0]*[^<>\s\0] <[^<>\n\0]*>$/, 'must have the form "Name <email>"')
        .describe('Who makes the commits that merge-repos adds. Default: "merge-repos <merge-repos@localhost>".'),
    })
    .partial().shape,
});

/** A config as it is written in a file. */
export type ConfigInput = z.infer<typeof configSchema>;
/** An entry that has a source. */
export type RepoInput = z.infer<typeof repoSchema> & { url: string };

export function jsonSchema(): object {
  return { title: "merge-repos config", ...z.toJSONSchema(configSchema, { target: "draft-7" }) };
}

function oneOf<const T extends readonly [string, ...string[]]>(...values: T): z.ZodEnum<{ [K in T[number]]: K }> {
  return z.enum(values, `must be one of ${values.map((value) => `"${value}"`).join(", ")}`);
}

/** A string whose `{placeholders}` are all among `keys`. */
function template(...keys: string[]): z.ZodString {
  const known = (value: string): boolean =>
    [...value.matchAll(/\{\w+\}/g)].every(([placeholder]) => keys.includes(placeholder.slice(1, -1)));
  return text.refine(known, `can use only ${keys.map((key) => `{${key}}`).join(", ")}`);
}
