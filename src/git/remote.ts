import { setTimeout as sleep } from "node:timers/promises";
import { MergeReposError, messageOf } from "../errors.js";
import { redactSecrets, secretsOf } from "../text/credentials.js";
import { killDescendants } from "./descendants.js";
import { USER_OVERRIDES, userEnvironment } from "./environment.js";
import { formatStderr } from "./git.js";
import type { Processes } from "./processes.js";
import { parseRefLines, type Refs } from "./refs.js";

/** Gives git the terminal for as long as `ask` runs, so that it can prompt for a password. */
export type Prompt = <T>(ask: () => Promise<T>) => Promise<T>;

export interface RemoteOptions {
  processes: Processes;
  /** Secrets to keep out of messages, besides those that the URL shows. */
  secrets?: readonly string[];
  prompt?: Prompt;
  onProgress?: (done: number, total: number) => void;
  onRetry?: () => void;
}

const RETRY_DELAYS = [500, 1500, 4000];
const NEEDS_PROMPT = /terminal prompts disabled|Permission denied \(|Host key verification failed/;
const REFUSED =
  /authentication failed|permission denied|access denied|could not read (username|password)|not found|not exported|does not (exist|appear)|(error:|HTTP) 4(0[0-7]|1\d)|host key|certificate|maximum allowed size|rejected|no space left/i;
const PASSING =
  /could not resolve|timed out|connection (reset|refused|closed)|(failed|unable|couldn't) (to )?connect|early EOF|hung up unexpectedly|unexpected disconnect|RPC failed|(error:|HTTP) (408|429|5\d\d)|empty reply|recv failure|transfer closed|broken pipe|network is unreachable|TLS connection/i;

/** Talks to one remote, with the user's credentials and proxies. Passing network errors are tried again. */
export class Remote {
  constructor(
    readonly url: string,
    private readonly options: RemoteOptions,
  ) {}

  /**
   * Runs `git <args> -- <url> <after>` and returns its output. `gitDir` is the repository that it works on, which for
   * a clone does not exist yet.
   */
  run(gitDir: string, args: string[], after: string[] = []): Promise<string> {
    const location = args[0] === "clone" ? [] : [`--git-dir=${gitDir}`];
    return this.#withRetries(gitDir, args[0]!, [...location, ...args, "--", this.url, ...after]);
  }

  async #withRetries(gitDir: string, name: string, command: string[]): Promise<string> {
    const { processes, prompt, onRetry, secrets = [] } = this.options;
    processes.onCommand?.(`git ${name}`);
    for (let attempt = 0; ; attempt++) {
      try {
        // Prompts are off at first, so that parallel clones cannot ask at once, under a moving progress display.
        return await this.#once(gitDir, command, false).catch((error: unknown) => {
          if (!prompt || !NEEDS_PROMPT.test(messageOf(error))) throw error;
          return prompt(() => this.#once(gitDir, command, true));
        });
      } catch (error) {
        processes.signal.throwIfAborted();
        const stderr = redactSecrets(withoutChatter(messageOf(error)), [...secrets, ...secretsOf(this.url)]);
        const delay = RETRY_DELAYS[attempt];
        if (delay === undefined || REFUSED.test(stderr) || !PASSING.test(stderr)) {
          const tries = attempt > 0 ? ` ${attempt + 1} times` : "";
          throw new MergeReposError("git", `git ${name} failed${tries}${formatStderr(stderr)}`, { stderr });
        }
        onRetry?.();
        await sleep(delay, undefined, { signal: processes.signal });
      }
    }
  }

  async #once(gitDir: string, command: string[], mayPrompt: boolean): Promise<string> {
    const { processes, onProgress } = this.options;
    // Local sources never need it, and it takes a while to load.
    const { simpleGit } = await import("simple-git");
    processes.signal.throwIfAborted();
    const env = userEnvironment(mayPrompt);
    const abort = new AbortController();
    const git = simpleGit({
      abort: abort.signal,
      // Broken objects are repaired or reported later, and a server's HEAD that names no branch must not fall back
      // on a setting of the user's.
      config: [...USER_OVERRIDES, "fetch.fsckObjects=false", "init.defaultBranch=main"],
      // simple-git drops GIT_* variables that are not named here, and they are how CI passes tokens and keys.
      allowEnvironment: Object.keys(env),
      allowConfig: ["*"],
      // --git-dir and the empty --template are this tool's own arguments; users' text comes only after `--`.
      unsafe: { allowUnsafeConfigEnvCount: true, allowUnsafeConfigPaths: true, allowUnsafeTemplateDir: true },
      // By itself, simple-git takes a failure that printed nothing for a success.
      errors: (error, { exitCode, stdErr, stdOut }) =>
        exitCode === 0
          ? error
          : Buffer.from(Buffer.concat([...stdOut, ...stdErr]).toString() || `exit code ${exitCode}`),
      progress: onProgress && ((event) => event.stage === "receiving" && onProgress(event.processed, event.total)),
    }).env(env);

    // Git leaves its ssh or HTTP helper running when it is killed, so the whole family is ended.
    const stop = (): void => void processes.track(killDescendants(gitDir).finally(() => abort.abort()));
    processes.signal.addEventListener("abort", stop);
    try {
      return await processes.track(git.raw(command));
    } finally {
      processes.signal.removeEventListener("abort", stop);
    }
  }
}

/** A remote's refs, or those that match the patterns. */
export async function listRemoteRefs(remote: Remote, gitDir: string, patterns: string[] = []): Promise<Refs> {
  return parseRefLines(await remote.run(gitDir, ["ls-remote", "--refs"], patterns));
}

function withoutChatter(stderr: string): string {
  const chatter = /^(Cloning into|(remote: )?([\w ]+: +\d+(%|,|\s*$)|Total \d))|askpass response from 'false'/;
  return stderr
    .split(/[\r\n]+/)
    .filter((line) => !chatter.test(line))
    .join("\n");
}
