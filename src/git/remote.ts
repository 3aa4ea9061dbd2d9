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

/** Four tries in all, with pauses of 0.5, 1.5 and 4 seconds. */
const RETRY_SCHEDULE = { retries: 3, minTimeout: 500, factor: 3, maxTimeout: 4000 };

const NEEDS_PROMPT = /terminal prompts disabled|Permission denied \(|Host key verification failed/;
/** Git often follows one of these with a line such as "hung up unexpectedly", so they overrule `TRANSIENT_ERROR`. */
const PERMANENT_ERROR =
  /authentication failed|permission denied|access denied|could not read (username|password)|not found|not exported|does not (exist|appear)|(error:|HTTP) 4(0[0-7]|1\d)|host key|certificate|maximum allowed size|rejected|no space left/i;
const TRANSIENT_ERROR =
  /could not resolve|timed out|connection (reset|refused|closed)|(failed|unable|couldn't) (to )?connect|early EOF|hung up unexpectedly|unexpected disconnect|RPC failed|(error:|HTTP) (408|429|5\d\d)|empty reply|recv failure|transfer closed|broken pipe|network is unreachable|TLS connection/i;

/** Talks to one remote, with the user's credentials and proxies. A temporary network error is retried. */
export class Remote {
  constructor(
    readonly url: string,
    private readonly options: RemoteOptions,
  ) {}

  /**
   * Runs `git <args> -- <url> <after>` and returns its output. `gitDir` is the repository that it works on, which for
   * a clone does not exist yet.
   */
  run(gitDir: string, args: readonly string[], after: readonly string[] = []): Promise<string> {
    const location = args[0] === "clone" ? [] : [`--git-dir=${gitDir}`];
    return this.#withRetries(gitDir, args[0]!, [...location, ...args, "--", this.url, ...after]);
  }

  async #withRetries(gitDir: string, name: string, command: string[]): Promise<string> {
    const { processes, onRetry, secrets = [] } = this.options;
    processes.onCommand?.(`git ${name}`);
    const { default: pRetry } = await import("p-retry");
    const stderrOf = (error: unknown): string =>
      redactSecrets(withoutProgressLines(messageOf(error)), [...secrets, ...secretsOf(this.url)]);
    let tries = 0;
    try {
      return await pRetry(
        () => {
          tries++;
          return this.#runAndPromptIfNeeded(gitDir, command);
        },
        {
          ...RETRY_SCHEDULE,
          signal: processes.signal,
          shouldRetry({ error }) {
            const willRetry = !processes.signal.aborted && isTransient(stderrOf(error));
            if (willRetry) onRetry?.();
            return willRetry;
          },
        },
      );
    } catch (error) {
      processes.signal.throwIfAborted();
      const stderr = stderrOf(error);
      const times = tries > 1 ? ` ${tries} times` : "";
      throw new MergeReposError("git", `git ${name} failed${times}${formatStderr(stderr)}`, { stderr });
    }
  }

  /** Prompts are off at first, so that parallel clones cannot all ask at once, under a moving progress display. */
  async #runAndPromptIfNeeded(gitDir: string, command: string[]): Promise<string> {
    const { prompt } = this.options;
    try {
      return await this.#runOnce(gitDir, command, false);
    } catch (error) {
      if (!prompt || !NEEDS_PROMPT.test(messageOf(error))) throw error;
      return prompt(() => this.#runOnce(gitDir, command, true));
    }
  }

  async #runOnce(gitDir: string, command: string[], mayPrompt: boolean): Promise<string> {
    const { processes, onProgress } = this.options;
    // simple-git is slow to load, and a run with only local sources never needs it.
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

    // Git leaves its ssh or HTTP helper running when it is killed, so its descendants are ended too.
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
export async function listRemoteRefs(remote: Remote, gitDir: string, patterns: readonly string[] = []): Promise<Refs> {
  return parseRefLines(await remote.run(gitDir, ["ls-remote", "--refs"], patterns));
}

function isTransient(stderr: string): boolean {
  return TRANSIENT_ERROR.test(stderr) && !PERMANENT_ERROR.test(stderr);
}

function withoutProgressLines(stderr: string): string {
  const progressLine = /^(Cloning into|(remote: )?([\w ]+: +\d+(%|,|\s*$)|Total \d))|askpass response from 'false'/;
  return stderr
    .split(/[\r\n]+/)
    .filter((line) => !progressLine.test(line))
    .join("\n");
}
