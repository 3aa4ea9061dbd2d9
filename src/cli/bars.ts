import { setTimeout as sleep } from "node:timers/promises";
import { Listr, ListrLogger, ProcessOutput } from "listr2";
import stringWidth from "string-width";
import type { ProgressEvent, Stage } from "../lib/progress.js";
import { formatNumber } from "../lib/text/display.js";
import { clip, padding } from "../lib/text/terminal.js";
import type { ProgressDisplay } from "./progress-display.js";

const TITLES: Record<Stage, string> = {
  clone: "Fetch sources",
  read: "Read and filter",
  import: "Import commits",
  verify: "Verify",
  push: "Push",
  export: "Export",
  list: "Read the forges",
  copy: "Copy",
  archive: "Archive",
  before: "Test sources",
  after: "Test monorepo",
};
const TITLE_WIDTH = 16;
const FRAME_MS = 80;
/** However many sources there are, the display must fit on the screen. */
const MAX_SOURCE_LINES = 8;

/** Draws a progress bar for each stage and, below the running stage, one for each source that is being worked on. */
export class Bars implements ProgressDisplay {
  readonly #totals = new Map<Stage, ProgressEvent>();
  readonly #active = new Map<string, ProgressEvent>();
  #drawing: Promise<unknown> | undefined;
  #stopping = false;

  constructor(private readonly stages: readonly Stage[]) {}

  update(event: ProgressEvent): void {
    if (event.repo === undefined) this.#totals.set(event.stage, event);
    else if (event.finished) this.#active.delete(event.repo);
    else this.#active.set(event.repo, event);
  }

  start(): void {
    this.#stopping = false;
    const logger = new ListrLogger({ processOutput: new StderrOutput() });
    this.#drawing = new Listr(
      this.stages.map((stage) => ({ title: TITLES[stage], task: (_, task) => this.#drawUntilFinished(stage, task) })),
      // listr2 would otherwise ask whether stdout is a terminal, and exit by itself on SIGINT.
      {
        forceTTY: true,
        registerSignalListeners: false,
        rendererOptions: { logger, clearOutput: true, formatOutput: "truncate" },
      },
    ).run();
  }

  async stop(): Promise<void> {
    this.#stopping = true;
    await this.#drawing;
  }

  async #drawUntilFinished(stage: Stage, task: { title: string; output: string }): Promise<void> {
    for (;;) {
      const total = this.#totals.get(stage);
      task.title = formatLine(TITLES[stage], total, 3);
      if (total?.finished || this.#stopping) return;
      const sources = [...this.#active].filter(([, event]) => event.stage === stage).slice(0, MAX_SOURCE_LINES);
      if (sources.length > 0) task.output = sources.map(([repo, event]) => formatLine(repo, event, 5)).join("\n");
      await sleep(FRAME_MS);
    }
  }
}

function formatLine(label: string, event: ProgressEvent | undefined, indent: number): string {
  const room = (process.stderr.columns || 80) - indent - 1;
  const { done = 0, total = 0, step = "" } = event ?? {};
  const width = Math.max(0, Math.min(24, room - TITLE_WIDTH - 28));
  const filled = Math.round((done / (total || 1)) * width);
  const bar =
    total > 0 ? `${"█".repeat(filled)}${"░".repeat(width - filled)} ${formatNumber(done)}/${formatNumber(total)} ` : "";
  const labelWidth = TITLE_WIDTH + 5 - indent;
  const name = clip(label, labelWidth, stringWidth);
  return clip(`${name}${padding(name, labelWidth, stringWidth)} ${bar}${step}`.trimEnd(), room, stringWidth);
}

/** Makes listr2 draw on stderr, so that stdout has only the result. */
class StderrOutput extends ProcessOutput {
  constructor() {
    super(process.stderr, process.stderr);
  }

  // By default, listr2 takes over both streams, stdout too.
  override hijack(): void {}
  override release(): void {}
}
