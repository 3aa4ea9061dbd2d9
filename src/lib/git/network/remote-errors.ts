// What git prints when a remote fails it. Its messages are the only way to tell one failure from another.

import { stripVTControlCharacters } from "node:util";

const NEEDS_PROMPT = /terminal prompts disabled|Permission denied \(|Host key verification failed/;
/** Git often follows one of these with a line such as "hung up unexpectedly", so they overrule `TRANSIENT_ERROR`. */
const PERMANENT_ERROR =
  /authentication failed|permission denied|access denied|could not read (username|password)|not found|not exported|does not (exist|appear|support)|(error:|HTTP) 4(0[0-7]|1\d)|host key|certificate|maximum allowed size|rejected|no space left|hash algorithm/i;
const TRANSIENT_ERROR =
  /could not resolve|timed out|connection (reset|refused|closed)|(failed|unable|couldn't) (to )?connect|early EOF|hung up unexpectedly|unexpected disconnect|RPC failed|(error:|HTTP) (408|5\d\d)|empty reply|recv failure|transfer closed|broken pipe|network is unreachable|TLS connection|failed to report status/i;
const RATE_LIMITED = /(error:|HTTP) 429/;
/** As GitLab's "Push operation timed out", or GitHub's rule checks. */
const CHECKS_TIMED_OUT = /^remote: .*(timed out|deadline exceeded)/im;
const TOO_LARGE = /maximum allowed size|(error:|HTTP) 413/;

/** Where git repeats what users have named: quoted text, URLs and paths, hosts, and the refs that a fetch moves. */
const NAMES = [
  /(?<!\w)'.*?'(?!\w)/g,
  /\S*[/\\]\S*/g,
  /(?<=resolve (host|hostname|proxy):? |connect to (host )?|connection to |closed by |^To |^From )\S+/gim,
  /^.* -> .*$/gm,
];

const PROGRESS_LINE =
  /^(Cloning into|(remote: )?((Enumerating|Counting|Compressing|Writing|Receiving|Unpacking) objects|(Resolving deltas|Checking connectivity|Finding sources|(Up|Down)loading LFS objects)): |(remote: )?Total \d+ \(delta|Delta compression using)|askpass response from 'false'/;

export function needsPrompt(output: string): boolean {
  return NEEDS_PROMPT.test(withoutNames(output));
}

export function isTransient(output: string): boolean {
  const words = withoutNames(output);
  return TRANSIENT_ERROR.test(words) && !RATE_LIMITED.test(words) && !PERMANENT_ERROR.test(words);
}

export function hasOtherHashFunction(output: string): boolean {
  return output.includes("does not support this repository's hash algorithm");
}

/**
 * Git 3.0 lets git-lfs into no bare repository on the same machine, and git-lfs drops the settings that it is started with.
 * Some of its versions then say no more than "EOF".
 */
export function isBareRepositoryRefused(lfsOutput: string): boolean {
  return /^EOF$|safe\.bareRepository/m.test(lfsOutput);
}

export function isRateLimited(output: string): boolean {
  return RATE_LIMITED.test(withoutNames(output));
}

export function haveChecksTimedOut(output: string): boolean {
  return CHECKS_TIMED_OUT.test(withoutNames(output));
}

export function isTooLarge(output: string): boolean {
  return TOO_LARGE.test(withoutNames(output));
}

/** All that git and the server said, as plain lines: without progress, colours and padding. */
export function readableOutput(output: string): string {
  return stripVTControlCharacters(output)
    .split(/[\r\n]+/)
    .map((line) => line.replaceAll("\t", " ").trimEnd())
    .filter((line) => line !== "" && !PROGRESS_LINE.test(line))
    .join("\n");
}

/** A repository called `certificates` must not make a timeout look like a certificate error. */
function withoutNames(output: string): string {
  return NAMES.reduce((rest, name) => rest.replace(name, "…"), output);
}
