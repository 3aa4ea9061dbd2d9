import { randomUUID } from "node:crypto";
import { setTimeout } from "node:timers/promises";
import { MergeReposError, messageOf } from "../../errors.js";
import { killDescendants } from "../../platform/descendants.js";
import { redactSecrets, secretsOf } from "../../text/credentials.js";
import { parseRefLines, type Refs } from "../refs/refs.js";
import { networkEnvironment, platformSettings, USER_OVERRIDES } from "../run/environment.js";
import type { Processes } from "../run/processes.js";
import { isBareRepositoryRefused, isRateLimited, isTransient, needsPrompt, readableOutput } from "./remote-errors.js";
import { DEFAULT_TIMEOUT_SECONDS, type Silence, startSilenceTimer } from "./silence.js";

/** A fetch of what its refspecs name, and of nothing else. */
export const FETCH = ["fetch", "--progress", "--no-tags", "--no-write-fetch-head", "--no-recurse-submodules"];

/** Gives git the terminal for as long as `ask` runs, so that it can prompt for a password. */
export type Prompt = <T>(ask: () => Promise<T>) => Promise<T>;

export interface RemoteOptions {
  processes: Processes;
  /** Secrets to keep out of messages, besides those that the URL shows. */
  secrets?: readonly string[];
  /** Settings for every command, each passed with `-c`. */
  config?: readonly string[];
  prompt?: Prompt;
  /** The URL comes from a repository and not from the user, so git allows it only the protocols of a submodule. */
  isUntrusted?: boolean;
  /** How many seconds the remote may stay silent. */
  timeout?: number;
  onSilence?: (silence: Silence) => void;
  onProgress?: (done: number, total: number) => void;
  onRetry?: () => void;
}

/** Four tries in all, with pauses of 0.5, 1.5 and 4 seconds. */
const RETRY_SCHEDULE = { retries: 3, minTimeout: 500, factor: 3, maxTimeout: 4000 };

/** Git does not show a server's Retry-After, so the pauses double from one second up to this, for this long in all. */
const RATE_LIMIT_SECONDS = { pause: 30, total: 240 };

const ALLOW_BARE_REPOSITORIES =
  'If the remote is a bare repository on this machine, git-lfs needs "git config --global safe.bareRepository all".';

const SETTINGS = [
  ...platformSettings(),
  ...USER_OVERRIDES,
  // Broken objects are repaired or reported later.
  "fetch.fsckObjects=false",
  // A server's HEAD that names no branch must not fall back on a setting of the user's.
  "init.defaultBranch=main",
  // Git shows no progress while it unpacks a small fetch, nor git-lfs on a pipe. One large file would look like silence.
  "fetch.unpackLimit=1",
  "lfs.forceProgress=true",
  // On macOS, git would otherwise change the Unicode form of a ref name in a refspec, and push it under another name.
  "core.precomposeUnicode=false",
];

/** Talks to one remote, with the user's credentials and proxies. A temporary network error is retried. */
export class Remote {
  constructor(
    /** A URL, a path, or the name of a remote of the repository that the commands work on. */
    readonly url: string,
    private readonly options: RemoteOptions,
  ) {}

  /**
   * Runs `git <args> -- <url> <after>` and returns its output. `gitDir` is the repository that it works on, which for
   * a clone does not exist yet.
   */
  async run(gitDir: string, args: readonly string[], after: readonly string[] = []): Promise<string> {
    const outcome = await this.attempt(gitDir, args, after);
    if ("stdout" in outcome) return outcome.stdout;
    const { stderr, tries } = outcome;
    const advice = args[0] === "lfs" && isBareRepositoryRefused(stderr) ? `\n${ALLOW_BARE_REPOSITORIES}` : "";
    const message = `git ${args[0]} failed${tries > 1 ? ` ${tries} times` : ""}\n${stderr.replace(/^/gm, "  ")}${advice}`;
    throw new MergeReposError("git", message, { stderr });
  }

  /** Like `run`, but if git fails, it returns all that git and the server printed. */
  async attempt(
    gitDir: string,
    args: readonly string[],
    after: readonly string[],
    retry = true,
  ): Promise<{ stdout: string } | { stderr: string; tries: number }> {
    const { processes, onRetry } = this.options;
    const location = args[0] === "clone" ? [] : [`--git-dir=${gitDir}`];
    const command = [...location, ...args, "--", this.url, ...after];
    processes.onCommand?.(`git ${args[0]}`);
    const { default: pRetry } = await import("p-retry");
    let tries = 0;
    try {
      const stdout = await pRetry(
        () => {
          tries++;
          return this.#waitOutRateLimit(() => this.#runAndPromptIfNeeded(command));
        },
        {
          ...RETRY_SCHEDULE,
          signal: processes.signal,
          shouldRetry({ error }) {
            const isGitsError = !processes.signal.aborted && !(error instanceof MergeReposError);
            const willRetry = retry && isGitsError && isTransient(readableOutput(error.message));
            if (willRetry) onRetry?.();
            return willRetry;
          },
        },
      );
      return { stdout };
    } catch (error) {
      processes.signal.throwIfAborted();
      if (error instanceof MergeReposError) throw error;
      return { stderr: this.#redact(readableOutput(messageOf(error))), tries };
    }
  }

  async #waitOutRateLimit(run: () => Promise<string>): Promise<string> {
    const { processes, onRetry, timeout = DEFAULT_TIMEOUT_SECONDS } = this.options;
    for (let waited = 0; ;) {
      try {
        return await run();
      } catch (error) {
        if (!isRateLimited(messageOf(error))) throw error;
      }
      const pause = Math.min(waited + 1, RATE_LIMIT_SECONDS.pause);
      const remote = this.#redact(this.url);
      if (waited + pause > Math.min(timeout, RATE_LIMIT_SECONDS.total))
        throw new MergeReposError(
          "git",
          `${remote} still answers "too many requests" (HTTP 429) after ${waited} s. Run the same command again once its rate limit has passed.`,
        );
      onRetry?.();
      await setTimeout(pause * 1000, undefined, { signal: processes.signal });
      waited += pause;
    }
  }

  /** Prompts are off at first, so that parallel clones cannot all ask at once, under a moving progress display. */
  async #runAndPromptIfNeeded(command: string[]): Promise<string> {
    const { prompt } = this.options;
    try {
      return await this.#runOnce(command, false);
    } catch (error) {
      if (!prompt || !needsPrompt(messageOf(error))) throw error;
      return prompt(() => this.#runOnce(command, true));
    }
  }

  async #runOnce(command: string[], mayPrompt: boolean): Promise<string> {
    const { processes, prompt, onProgress, onSilence, timeout = DEFAULT_TIMEOUT_SECONDS } = this.options;
    // simple-git is slow to load, and a run with only local sources never needs it.
    const { simpleGit } = await import("simple-git");
    processes.signal.throwIfAborted();
    const env = networkEnvironment(this.url, mayPrompt ? "now" : prompt ? "later" : "never");
    if (this.options.isUntrusted) env.GIT_PROTOCOL_FROM_USER = "0";
    // simple-git does not give the process id, so this setting tells the process from all others.
    const marker = `merge-repos.call=${randomUUID()}`;
    const abort = new AbortController();
    const git = simpleGit({
      abort: abort.signal,
      binary: processes.program,
      config: [...SETTINGS, ...(this.options.config ?? []), marker],
      // simple-git drops GIT_* variables that are not named here, and they are how CI passes tokens and keys.
      allowEnvironment: Object.keys(env),
      allowConfig: ["*"],
      // All options are this tool's own; users' text comes only after `--`. The ban on abbreviated options would
      // reach the git commands inside the user's credential helper.
      unsafe: {
        allowUnsafeCustomBinary: true,
        allowUnsafeConfigEnvCount: true,
        allowUnsafeConfigPaths: true,
        allowUnsafeTemplateDir: true,
        allowAbbreviatedOptions: true,
      },
      // By itself, simple-git takes a failure that printed nothing for a success.
      errors: (error, { exitCode, stdErr, stdOut }) =>
        exitCode === 0
          ? error
          : Buffer.from(
              [stdErr, stdOut]
                .map((parts) => Buffer.concat(parts))
                .join("\n")
                .trim() || `exit code ${exitCode}`,
            ),
      progress: onProgress && ((event) => event.stage === "receiving" && onProgress(event.processed, event.total)),
    }).env(env);

    // Git leaves its ssh or HTTP helper running when it is killed, so its descendants are ended too.
    const stop = (): void => void processes.track(killDescendants(marker).finally(() => abort.abort()));
    const remote = this.#redact(this.url);
    let hasTimedOut = false;
    const timer = startSilenceTimer(
      timeout,
      (seconds) => onSilence?.({ remote, seconds, timeout }),
      () => {
        hasTimedOut = true;
        stop();
      },
    );
    // A person at a prompt may take as long as they like.
    if (mayPrompt) timer.stop();
    git.outputHandler((_, stdout, stderr) => [stdout, stderr].forEach((stream) => stream.on("data", timer.restart)));
    processes.signal.addEventListener("abort", stop);
    try {
      return await processes.track(git.raw(command));
    } catch (error) {
      if (!hasTimedOut) throw error;
      const message = `${remote} was silent for ${timeout} s, so git was stopped. If it is only slow, raise --timeout.`;
      throw new MergeReposError("git", message, { timeout });
    } finally {
      timer.stop();
      processes.signal.removeEventListener("abort", stop);
    }
  }

  #redact(text: string): string {
    return redactSecrets(text, [...(this.options.secrets ?? []), ...secretsOf(this.url)]);
  }
}

/** A remote's refs, or those that match the patterns. */
export async function listRemoteRefs(remote: Remote, gitDir: string, patterns: readonly string[] = []): Promise<Refs> {
  return parseRefLines(await remote.run(gitDir, ["ls-remote", "--refs"], patterns));
}
