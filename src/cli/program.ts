import { createRequire } from "node:module";
import { Command, InvalidArgumentError } from "commander";
import type * as Commands from "./commands.js";
import { readSize, SIZE } from "../lib/text/size.js";
import type { Flags } from "./flags.js";

const OPTIONS = {
  output: ["-o, --output <dir>", "use this folder for the monorepo instead of the config's output"],
  force: ["--force", "replace an earlier result, once the new one is verified"],
  update: ["--update", "add the sources' new commits, branches and tags to an existing monorepo"],
  dryRun: ["--dry-run", "show the plan and its warnings without writing or pushing anything"],
  acceptRewrite: ["--accept-rewrite <name>", "follow this repo although its default branch was force-pushed"],
  acceptRules: ["--accept-rules <name>", "apply this repo's changed filter rules from here on"],
  report: ["--report <file.html>", "also write the result as one HTML page"],
  checklist: ["--checklist <file.md>", "also write what is left to do as a Markdown task list"],
  write: ["--write <file>", "save the config in a new file"],
  jobs: ["-j, --jobs <n>", "how many source repositories to work on at once"],
  branch: ["--branch <name>", "push to this branch instead of the default branch, so that you can open a pull request"],
  open: ["--open", "open that branch's pull request on the forge, or update its text"],
  org: ["--org <url>", "take the repositories of this organisation or group"],
  forge: [
    "--forge <type>",
    "what --org is on, unless it is github.com or gitlab.com: github, gitlab, gitea or forgejo",
  ],
  match: ["--match <glob>", "take only repositories of such a name; may be given several times"],
  topic: ["--topic <topic>", "take only repositories with this topic; may be given several times"],
  apply: ["--apply", "do it; without this, only the plan is shown"],
  closed: ["--closed", "copy closed issues too"],
  transfer: ["--transfer", "move open issues by the forge's own means, which keeps their authors"],
  archive: ["--archive", "then close the originals and archive the old repositories"],
  only: ["--only <name>", "work on just this repo; may be given several times"],
  timeLimit: ["--time-limit <seconds>", "end a project's command that runs for longer, as failed (default: 1800)"],
  maxRefs: ["--max-refs <n>", "the largest number of refs to send in one push (default: 1000 at first, then more)"],
  maxSize: ["--max-size <size>", "the largest amount of data to send in one push, such as 100M (default: 1G)"],
  timeout: ["--timeout <seconds>", "give up on a server that is silent for this long (default: 600)"],
  json: ["--json", "print the result, or the error, as one JSON document"],
  quiet: ["-q, --quiet", "show no progress and no summary"],
  verbose: ["-v, --verbose", "show lists in full, and each git command that runs"],
} as const satisfies Record<keyof Flags, readonly [string, string]>;

const PARSERS: Partial<Record<keyof Flags, (text: string, earlier?: string[]) => number | string[]>> = {
  acceptRewrite: addToList,
  acceptRules: addToList,
  only: addToList,
  match: addToList,
  topic: addToList,
  timeLimit: parseCount,
  jobs: parseCount,
  timeout: parseCount,
  maxRefs: parseCount,
  maxSize: parseSize,
};

const COMMON_FLAGS = ["timeout", "json", "quiet", "verbose"] as const;

export function createProgram(signal: AbortSignal): Command {
  const { version } = createRequire(import.meta.url)("../../package.json") as { version: string };
  const program = new Command("merge-repos")
    .version(version)
    .enablePositionalOptions()
    .exitOverride()
    .configureOutput({ outputError: () => {} });

  const define = (command: Command, name: keyof typeof Commands, flags: (keyof Flags)[], examples: string[]): void => {
    for (const flag of flags) {
      const [syntax, help] = OPTIONS[flag];
      const parse = PARSERS[flag];
      if (parse) command.option(syntax, help, (text, earlier) => parse(text, earlier as string[] | undefined));
      else command.option(syntax, help);
    }
    command.addHelpText("after", `\nExamples:${examples.map((example) => `\n  merge-repos ${example}`).join("")}`);
    command.action(async () => {
      const given = command.optsWithGlobals<Flags>();
      const stray = (Object.keys(given) as (keyof Flags)[]).find((flag) => !flags.includes(flag));
      if (stray) command.error(`${OPTIONS[stray][0]} does not apply to "${command.name()}"`);
      // The commands are loaded only when one runs, which keeps --help quick.
      await (await import("./commands.js"))[name](command.args, given, signal);
    });
  };

  define(
    program
      .description("Merge many git repositories into one, with their histories interleaved by date.")
      .argument("<config>", 'a JSON file; "init" writes one'),
    "merge",
    [
      "output",
      "force",
      "update",
      "acceptRewrite",
      "acceptRules",
      "dryRun",
      "report",
      "checklist",
      "jobs",
      ...COMMON_FLAGS,
    ],
    [
      "init ../api ../web --write config.json",
      "config.json --dry-run",
      "config.json --report report.html --checklist todo.md",
      "config.json --update",
    ],
  );
  define(
    program
      .command("init [url-or-path...]")
      .description("print a config for some repositories, or for an organisation"),
    "init",
    ["write", "org", "forge", "match", "topic"],
    [
      "init ../api ../web",
      "init git@github.com:acme/api.git ../web --write config.json",
      "init --org https://github.com/acme --match 'service-*' --write config.json",
    ],
  );
  define(
    program.command("analyze <config>").description("say what needs a decision, and the config lines that settle it"),
    "analyze",
    ["report", "jobs", ...COMMON_FLAGS],
    ["analyze config.json", "analyze config.json --report analysis.html"],
  );
  define(
    program.command("verify <config>").description("check the monorepo against the source repositories"),
    "verify",
    ["output", "jobs", ...COMMON_FLAGS],
    ["verify config.json", "verify config.json --output fresh-clone"],
  );
  define(
    program.command("test <config>").description("run each project's tests before and after the merge, and compare"),
    "test",
    ["output", "only", "timeLimit", "report", "jobs", ...COMMON_FLAGS],
    ["test config.json", "test config.json --only api --report tests.html"],
  );
  define(
    program
      .command("lookup <config> <hash...>")
      .description("find the new hash of an old commit, or the old hash of a new one"),
    "lookup",
    ["output", "timeout", "json"],
    ["lookup config.json 3f2a9c1 b7e04d2"],
  );
  define(
    program
      .command("push <config> <remote-url>")
      .description("push the monorepo, with its notes, its LFS objects and the state that updates need"),
    "push",
    ["output", "maxRefs", "maxSize", ...COMMON_FLAGS],
    ["push config.json git@github.com:acme/monorepo.git", "push config.json origin"],
  );
  define(
    program.command("sync <config> <remote-url>").description("fetch the monorepo, update it, check it and push it"),
    "sync",
    [
      "branch",
      "open",
      "acceptRewrite",
      "acceptRules",
      "dryRun",
      "report",
      "checklist",
      "jobs",
      "maxRefs",
      "maxSize",
      ...COMMON_FLAGS,
    ],
    [
      "sync config.json git@github.com:acme/monorepo.git",
      "sync config.json git@github.com:acme/monorepo.git --branch sync --open",
    ],
  );
  define(
    program
      .command("export <config> [monorepo-url]")
      .description("send each folder's new commits back to its own repository"),
    "exportFolders",
    ["output", "only", "branch", "dryRun", "jobs", "maxRefs", "maxSize", ...COMMON_FLAGS],
    ["export config.json git@github.com:acme/monorepo.git", "export config.json --only api --dry-run"],
  );
  define(
    program
      .command("cutover <config> <remote-url>")
      .description("copy issues, pull requests and releases to the monorepo, and archive the old repositories"),
    "cutover",
    ["apply", "archive", "closed", "transfer", "only", "jobs", ...COMMON_FLAGS],
    [
      "cutover config.json git@github.com:acme/monorepo.git",
      "cutover config.json git@github.com:acme/monorepo.git --apply --archive",
    ],
  );
  return program;
}

function addToList(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

function parseCount(text: string): number {
  if (!/^[1-9]\d{0,5}$/.test(text))
    throw new InvalidArgumentError("It must be a whole number of 1 or more, and below a million.");
  return Number(text);
}

function parseSize(text: string): number {
  if (!SIZE.test(text) || readSize(text) < 1)
    throw new InvalidArgumentError("It must be a size such as 500K, 100M or 2G.");
  return readSize(text);
}
