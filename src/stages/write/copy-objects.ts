import { randomUUID } from "node:crypto";
import { appendFileSync, rmSync } from "node:fs";
import type { KeptObjects } from "../../core/model/filtered.js";
import type { Run } from "../../core/model/run.js";
import type { OpenedSource } from "../../core/model/source.js";
import { inRepo } from "../../lib/errors.js";
import { consolidatePacks, objectLine, packObjects } from "../../lib/git/objects/packs.js";
import { existingObjects } from "../../lib/git/objects/read-objects.js";
import { createView } from "../../lib/git/run/repositories.js";
import { GITMODULES } from "../../lib/gitmodules/gitmodules.js";
import type { ListedObject } from "../../lib/survey/object-list.js";
import { toBytes } from "../../lib/text/bytes.js";
import { packPrefixes } from "./abbreviator.js";

type Source = Pick<OpenedSource, "name" | "git">;

/** Objects of one source, as input for `git pack-objects`. One string takes far less memory than many. */
interface Part {
  readonly source: Source;
  readonly lines: string;
}

/** In an update, up to this many blobs are not worth a process of their own. */
const MAX_EARLY_BLOBS = 5000;
/** One process copies from several sources: up to this many, with this much input. */
const [MAX_SOURCES, MAX_INPUT] = [100, 8_000_000];
/** That saves processes and packs, but git tries in vain to make deltas between the sources. So a few large ones go alone. */
const [FEW_SOURCES, MAX_INPUT_OF_FEW] = [8, 50_000];

/** Copies the sources' kept objects into the staging repository, with their deltas. In an update, it copies only what the output lacks. */
export class ObjectCopier {
  /** The first digits of each object's id, which abbreviated commit hashes must not clash with. */
  readonly objectIdPrefixes: Float64Array[] = [];
  readonly #early: Part[] = [];
  readonly #late: Part[] = [];
  readonly #maxInput: number;
  readonly #started: Promise<void>[] = [];
  #copiedEarly: Promise<void> | undefined;

  constructor(private readonly run: Pick<Run, "staging" | "session" | "output" | "folders">) {
    this.#maxInput = run.folders.length <= FEW_SOURCES ? MAX_INPUT_OF_FEW : MAX_INPUT;
  }

  async add(source: Source, { survey, treeRepairs, otherIds }: KeptObjects): Promise<void> {
    const { staging, output } = this.run;
    const idOf = ({ id }: ListedObject): string => treeRepairs.replaced.get(id) ?? id;
    const lineOf = (object: ListedObject): string => objectLine(idOf(object), object.path);
    const gitmodules = new Set(survey.specialEntries.flatMap(({ name, id }) => (name === GITMODULES ? id : [])));
    const canWait = ({ id, isTree }: ListedObject): boolean => !isTree && !gitmodules.has(id);
    const known = output && (await existingObjects(staging.git, survey.objects.map(idOf)));
    const needed = known ? survey.objects.filter((object) => !known.has(idOf(object))) : survey.objects;
    const waiting = needed.filter(canWait);
    const defers = !output || waiting.length > MAX_EARLY_BLOBS;
    const early = defers ? needed.filter((object) => !canWait(object)) : needed;
    this.objectIdPrefixes.push(packPrefixes(survey.objects.map(idOf)));
    const part = { source, lines: otherIds.concat(early.map(lineOf)).join("\n") };
    if (part.lines.length > this.#maxInput) this.#started.push(staging.git.processes.track(this.#copy([part])));
    else this.#early.push(part);
    if (defers) this.#late.push({ source, lines: waiting.map(lineOf).join("\n") });
    if (this.#early.length === MAX_SOURCES) await this.#copy([...this.#early.splice(0), ...this.#late.splice(0)]);
  }

  /** Copies what the import reads. The first call starts that, once all sources are added. */
  copyEarly(): Promise<void> {
    const { git } = this.run.staging;
    return (this.#copiedEarly ??= git.processes.track(
      Promise.all([...this.#started, this.#copy(this.#early.splice(0))]).then(() => consolidatePacks(git)),
    ));
  }

  /** Copies the other blobs. The import keeps only one core busy, so that is done during it. */
  copyLate(): Promise<void> {
    return this.run.session.processes.track(this.#copy(this.#late.splice(0)));
  }

  async #copy(parts: readonly Part[]): Promise<void> {
    for (const waiting = parts.filter(({ lines }) => lines !== ""); waiting.length > 0;) {
      let size = 0;
      const fitting = waiting.filter(({ lines }) => (size += lines.length) <= this.#maxInput);
      const group = waiting.splice(0, fitting.length || 1);
      // One by one, a failure names its source.
      await this.#pack(group).catch(async () => {
        for (const part of group) await inRepo(part.source.name, () => this.#pack([part]));
      });
    }
  }

  async #pack(parts: readonly Part[]): Promise<void> {
    const { staging, session } = this.run;
    const dirs = [...new Set(parts.map(({ source }) => source.git.dir))];
    const path = session.path(`copy-${randomUUID()}`);
    const from =
      dirs.length > 1 ? await createView(path, session.processes, staging.git.format, dirs) : parts[0]!.source.git;
    // Without a pause before it, git is at work by the time that this thread goes on to plan.
    const inputFile = `${path}.in`;
    for (const { lines } of parts) for (const text of [lines, "\n"]) appendFileSync(inputFile, toBytes(text));
    await packObjects(from, staging.git.dir, { inputFile });
    rmSync(inputFile);
  }
}
