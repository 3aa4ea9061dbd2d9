import { closeSync, openSync } from "node:fs";
import { Readable, type Writable } from "node:stream";
import { execa } from "execa";
import { chunks } from "../../collections.js";
import { MergeReposError } from "../../errors.js";
import { toBytes, toText } from "../../text/bytes.js";
import type { ObjectFormat } from "../format/object-id.js";
import { platformSettings, USER_OVERRIDES, userEnvironment } from "./environment.js";
import type { GitExit, GitOptions, GitProcess, GitStarter } from "./git-process.js";
import type { Processes } from "./processes.js";

const MAX_STDERR_LENGTH = 64 * 1024;

/** Runs git on one repository. Every failure throws; nothing goes through a shell. */
export class Git implements GitStarter {
  constructor(
    readonly dir: string,
    readonly processes: Processes,
    readonly format: ObjectFormat = "sha1",
  ) {}

  async run(args: readonly string[], options: GitOptions = {}): Promise<GitExit & { stdout: Buffer }> {
    const running = this.start(args, { input: [], ...options });
    const output: Buffer[] = [];
    running.stdout.on("data", (chunk: Buffer) => output.push(chunk));
    return { ...(await running.exit), stdout: Buffer.concat(output) };
  }

  /** Returns stdout without its last line break. */
  async text(args: readonly string[], options?: GitOptions): Promise<string> {
    return toText((await this.run(args, options)).stdout).replace(/\n$/, "");
  }

  /** Returns the lines of stdout, or its NUL-separated fields if `args` has `-z`. */
  async list(args: readonly string[], options?: GitOptions): Promise<string[]> {
    const fields = toText((await this.run(args, options)).stdout).split(args.includes("-z") ? "\0" : "\n");
    if (fields.at(-1) === "") fields.pop();
    return fields;
  }

  /** Runs a command that answers by its exit code: 0 is true, 1 is false, and any other is a failure. */
  async test(args: readonly string[], options?: GitOptions): Promise<boolean> {
    return (await this.run(args, { ...options, allow: [1] })).code === 0;
  }

  /** Yields stdout as it arrives. Leaving the loop early ends the process. */
  async *stream(args: readonly string[], options: GitOptions = {}): AsyncGenerator<Buffer> {
    const running = this.start(args, { input: [], ...options });
    try {
      yield* running.stdout as AsyncIterable<Buffer>;
      await running.exit;
    } finally {
      running.kill();
    }
  }

  /** The caller must read `stdout` from this tick on: execa discards output that nobody is reading. */
  start(args: readonly string[], options: GitOptions = {}): GitProcess {
    const { signal, onCommand, program } = this.processes;
    signal.throwIfAborted();
    if (!program) throw new MergeReposError("git", "git was not found.");
    onCommand?.(`git ${args.join(" ")}`);
    const own = this.processes.isHistoryPartial ? args.filter((arg) => arg !== "--ignore-missing") : args;
    const { input, inputFile, outputFile } = options;
    const [from, to] = [inputFile && openSync(inputFile, "r"), outputFile && openSync(outputFile, "w")];
    const child = execa(program, [...this.#globalArgs(options), ...own], {
      cwd: options.workTree,
      env: { ...(options.asUser ? userEnvironment() : this.processes.isolatedEnvironment), ...options.env },
      extendEnv: false,
      // Most commands read nothing, and a pipe is a fifth of what it costs Node.js to start one.
      stdin: (from as 0 | undefined) ?? (Array.isArray(input) && input.length === 0 ? "ignore" : "pipe"),
      stdout: (to as 1 | undefined) ?? "pipe",
      buffer: false,
      reject: false,
      cancelSignal: signal,
      // execa's own handler would end this process on a signal, before the scratch files are removed.
      cleanup: false,
    });
    for (const file of [from, to]) if (file) closeSync(file);
    let stderr = "";
    child.stderr.on("data", (chunk: Buffer) => (stderr = (stderr + toText(chunk)).slice(-MAX_STDERR_LENGTH)));
    // When git stops reading, its exit code and stderr say why; the broken pipe does not.
    child.stdin?.on("error", () => {});
    if (input && child.stdin) writeInput(child.stdin, input);

    const exit = child.then(({ exitCode, signal: killedBy, originalMessage }): GitExit => {
      signal.throwIfAborted();
      if (exitCode !== undefined && (exitCode === 0 || options.allow?.includes(exitCode)))
        return { code: exitCode, stderr };
      const outcome = killedBy
        ? `was killed by ${killedBy}`
        : `failed (${exitCode === undefined ? originalMessage : `exit code ${exitCode}`})`;
      throw new MergeReposError("git", `git ${args[0]} ${outcome}${formatStderr(stderr)}`, { stderr });
    });
    return {
      stdin: child.stdin!,
      stdout: child.stdout!,
      exit: this.processes.track(exit),
      kill: () => void child.kill(),
    };
  }

  #globalArgs({ config = [], asUser, replace, workTree }: GitOptions): string[] {
    return [
      ...(this.dir ? [`--git-dir=${this.dir}`] : []),
      ...(workTree ? [`--work-tree=${workTree}`] : []),
      ...(replace ? [] : ["--no-replace-objects"]),
      ...[...platformSettings(), ...(asUser ? USER_OVERRIDES : []), ...config].flatMap((setting) => ["-c", setting]),
    ];
  }
}

/** Formats the last lines of git's stderr, indented, to follow an error message. */
export function formatStderr(stderr: string): string {
  const lines = stderr.split(/[\r\n]+/).filter((line) => line.trim() && !/dumping crash report/.test(line));
  return lines
    .slice(-12)
    .map((line) => `\n  ${line.trimEnd()}`)
    .join("");
}

function writeInput(stdin: Writable, input: NonNullable<GitOptions["input"]>): void {
  if (Buffer.isBuffer(input)) stdin.end(input);
  else if (input instanceof Readable) input.on("error", () => stdin.destroy()).pipe(stdin);
  else Readable.from(encodeLines(input)).pipe(stdin);
}

function* encodeLines(lines: readonly string[]): Generator<Buffer> {
  for (const batch of chunks(lines, 4096)) yield toBytes(`${batch.join("\n")}\n`);
}
