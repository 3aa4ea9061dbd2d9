import { pathWarning, type Warning } from "../../core/warning.js";
import { append } from "../../lib/collections.js";
import type { ItemRef, Label, Milestone, Post } from "../forge/model/forge.js";
import { MAX_TITLE, shorten } from "../forge/model/shorten.js";
import { defusePlain, type Passage } from "../forge/text/defuse.js";
import { makeHarmless } from "../forge/text/harmless.js";
import { copyText } from "./copy-text.js";
import { type Mark, readMark, withMark, withoutMark } from "./marks.js";
import type { Action, Contents, Filing, OldContents, Step } from "./model.js";

/** What the plans of all old repositories add to. */
export interface Draft {
  readonly monorepo: Contents;
  readonly steps: Step[];
  readonly copies: Map<string, ItemRef>;
  readonly obstacles: string[];
  /** Those that exist or are planned, by their names in lower case. */
  readonly labels: Set<string>;
  readonly milestones: Map<string, Milestone>;
  /** Those that are open in any old repository. */
  readonly openMilestones: ReadonlySet<string>;
}

/** Each is followed by the addresses of the originals. */
const NOTICES = {
  "text-cut": "The monorepo's forge takes no text this long, so the copies of these are cut short",
  "transfer-unmarked": "These have no room for a mark, so they get no label and are not in the map of numbers",
  "confidential-left": "These are confidential or internal, and are not copied",
  "milestone-shared":
    "The monorepo's milestones of these titles are closed, or have another due date or text, and stay so",
  "pull-request-joined":
    "The branches of these have a pull request in the monorepo already, which gets their text as a comment",
  "pull-request-split": "These also change another entry's folder. Those changes are on that entry's branch",
  "pull-request-empty": "These change nothing that the monorepo lacks, and are not opened again",
  "pull-request-left": "These are not opened again, as the monorepo lacks their branches or those that they go into",
  "release-left": "These releases are not copied, as the monorepo lacks their tags or its forge has no drafts",
  "release-exists": "The monorepo has releases of its own for the tags of these, which stay as they are",
  "same-file-name": "These have several files of one name, of which only the first is copied",
  "turned-off": "These features are turned off in its settings, so nothing that they may still hold is copied",
  "state-differs": "These are open, closed or published where their copies are not. Bring the copies in line yourself",
  "left-open": "The repository is archived, so these cannot be closed",
};

const REPO_LABEL_COLOR = "c5def5";

/** Plans the copies of one old repository. */
export class Planner {
  readonly passage: Passage;
  readonly #notices = new Map<keyof typeof NOTICES, string[]>();

  constructor(
    readonly draft: Draft,
    readonly old: OldContents,
  ) {
    this.passage = { from: old.repo, to: draft.monorepo.repo.forge.dialect, isCommit: old.isCommit };
  }

  add(key: string, action: Action): void {
    this.draft.steps.push({ ...action, key, old: this.old });
  }

  notice(code: keyof typeof NOTICES, what: string): void {
    append(this.#notices, code, what);
  }

  get warnings(): Warning[] {
    return [...this.#notices].flatMap(([code, all]) =>
      pathWarning(code, [...new Set(all)], (list) => `${NOTICES[code]}: ${list}`, this.old.name),
    );
  }

  title(title: string): string {
    return shorten(defusePlain(title, this.passage), MAX_TITLE);
  }

  body(post: Post, mark: Mark, what: string): string {
    const { body, isCut } = copyText(post, mark, what, this.passage);
    if (isCut) this.notice("text-cut", post.url);
    return body;
  }

  /** An item may have labels and a milestone of its organisation, which its repository does not list. */
  file({ labels, milestone }: { labels: readonly Label[]; milestone: Milestone | undefined }): Filing {
    const own = { name: `repo: ${this.old.name}`, color: REPO_LABEL_COLOR, description: `From ${this.old.repo.path}` };
    return {
      labels: [...new Set([...labels, own].map((label) => this.label(label)))],
      milestone: milestone && this.milestone(milestone),
    };
  }

  /** Plans a label unless the monorepo has one of that name, and returns the name in lower case. */
  label({ name: written, color, description }: Label): string {
    const name = this.passage.to.labelName(written).trim();
    const key = name.toLowerCase();
    // GitLab also has colours of three digits, and ones with names.
    const hex = /^[\da-f]{6}$/i.exec(color.replace(/^#?(\w)(\w)(\w)$/, "$1$1$2$2$3$3"))?.[0] ?? "ededed";
    if (!this.draft.labels.has(key))
      this.add(key, {
        type: "label",
        label: { name, color: hex, description: defusePlain(description, this.passage) },
      });
    this.draft.labels.add(key);
    return key;
  }

  /** Like `label`. */
  milestone({ title, description: text, due }: Milestone): string {
    const { milestones, openMilestones, monorepo } = this.draft;
    const key = title.toLowerCase();
    const [description, closed] = [makeHarmless(text, this.passage), !openMilestones.has(key)];
    if (!milestones.has(key)) {
      const marked =
        closed && monorepo.repo.closeMilestone
          ? withMark(description, { key: "milestone", pending: "unclosed" })
          : description;
      const milestone = { title, description: marked, due, closed };
      milestones.set(key, milestone);
      this.add(key, { type: "milestone", milestone });
    }
    const copy = milestones.get(key)!;
    if (monorepo.repo.closeMilestone && readMark(copy.description)?.pending) {
      const finished = { ...copy, description: withoutMark(copy.description) };
      milestones.set(key, finished);
      this.add(key, { type: "close-milestone", description: finished.description });
    }
    if ((copy.closed && !closed) || (due && copy.due !== due) || !copy.description.includes(description.trim()))
      this.notice("milestone-shared", title);
    return key;
  }
}
