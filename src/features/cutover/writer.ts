import { createWriteStream, openAsBlob } from "node:fs";
import { pipeline } from "node:stream/promises";
import type { Session } from "../../core/session.js";
import { MergeReposError, messageOf, systemCode } from "../../lib/errors.js";
import { mustGet } from "../../lib/maps.js";
import { formatNumber, quote } from "../../lib/text/display.js";
import { ForgeError } from "../forge/model/connection.js";
import type {
  ForgeRepo,
  ItemRef,
  Label,
  Milestone,
  NewItem,
  ReleaseFile,
  ReleaseRef,
  Stored,
} from "../forge/model/forge.js";
import { byMark, FAREWELL, withMark } from "./marks.js";
import type { Filing, Plan, Step } from "./model.js";

/** Carries out the steps of one plan, and remembers what they make for the steps after them. */
export class Writer {
  readonly #monorepo: ForgeRepo;
  readonly #labels: Map<string, Stored<Label>>;
  readonly #milestones: Map<string, Stored<Milestone>>;
  readonly #copies: Map<string, ItemRef>;
  readonly #releases: Map<string, ReleaseRef>;

  constructor(
    { monorepo, copies }: Plan,
    private readonly session: Session,
  ) {
    this.#monorepo = monorepo.repo;
    this.#labels = new Map(monorepo.labels.map((label) => [label.name.toLowerCase(), label]));
    this.#milestones = new Map(monorepo.milestones.map((milestone) => [milestone.title.toLowerCase(), milestone]));
    this.#copies = new Map(copies);
    this.#releases = byMark(monorepo.releases);
  }

  async write(step: Step): Promise<unknown> {
    const [monorepo, old, { key }] = [this.#monorepo, step.old.repo, step];
    switch (step.type) {
      case "label":
        return this.#labels.set(key, await monorepo.createLabel(step.label));
      case "milestone":
        return this.#milestones.set(key, await monorepo.createMilestone(step.milestone));
      case "close-milestone":
        return monorepo.closeMilestone!(mustGet(this.#milestones, key).id, step.description);
      case "issue":
        return this.#copies.set(key, await monorepo.createIssue({ ...step, ...this.#lookUp(step) }));
      case "pull":
        return this.#copies.set(key, await monorepo.createPullRequest({ ...step, ...this.#lookUp(step) }));
      case "transfer":
        if (step.body !== step.issue.body) await old.edit(step.issue, { body: step.body });
        return old.transferTo(monorepo.path)!(step.issue);
      case "comment":
        return monorepo.addComment(mustGet(this.#copies, step.on), step.body);
      case "finish":
        return monorepo.edit(mustGet(this.#copies, step.on), {
          body: step.body,
          close: step.close,
          ...this.#lookUp(step),
        });
      case "release":
        return this.#releases.set(key, await monorepo.createRelease(step.release));
      case "file":
        return this.#copyFile(old, step.file, mustGet(this.#releases, step.on));
      case "publish":
        return monorepo.finishRelease(mustGet(this.#releases, step.on), step.release);
      case "farewell":
        return old.addComment(
          step.original,
          withMark(`Moved to ${mustGet(this.#copies, step.on).url}`, { key: FAREWELL }),
        );
      case "close":
        return old.edit(step.original, { close: true });
      case "describe":
        return old.setDescription(step.description);
      case "archive":
        return old.archive();
    }
  }

  #lookUp({ labels, milestone }: Filing): Pick<NewItem, "labels" | "milestone"> {
    return {
      labels: labels.map((name) => mustGet(this.#labels, name)),
      milestone: milestone === undefined ? undefined : mustGet(this.#milestones, milestone),
    };
  }

  /** A file that a forge refuses would stop every run. */
  async #copyFile(old: ForgeRepo, file: ReleaseFile, release: ReleaseRef): Promise<unknown> {
    return this.#monorepo.attach(release, file.name, await this.#download(old, file)).catch((error: unknown) => {
      if (!(error instanceof ForgeError) || error.isTemporary) throw error;
      const fix = `Allow the size and type of ${quote(file.name)} on the forge, or delete it from its release in ${old.url}, or attach a small file of that name at ${release.url}.`;
      throw new ForgeError(`${error.message}\n${fix}`, error.status);
    });
  }

  /** A file may be larger than the memory, and an upload must say its size first. */
  async #download(old: ForgeRepo, file: ReleaseFile): Promise<Blob> {
    const path = this.session.path("release-file");
    const { body } = await old.download(file);
    await pipeline(body ?? [], createWriteStream(path)).catch((error: unknown) => {
      throw systemCode(error) ? error : new ForgeError(`The download of ${file.url} broke off: ${messageOf(error)}`, 0);
    });
    const content = await openAsBlob(path);
    if (content.size === (file.size ?? content.size)) return content;
    throw new MergeReposError(
      "forge",
      `${quote(file.name)} has ${formatNumber(file.size!)} bytes, but ${file.url} gave ${formatNumber(content.size)}. Check that the token may download it.`,
    );
  }
}
