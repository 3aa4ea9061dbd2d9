import type { SourceConfig } from "../../core/config/config.js";
import type { OpenedSource } from "../../core/model/source.js";
import type { WithWarnings } from "../../core/warning.js";
import type { ForgeAddress } from "../forge/forges.js";
import type {
  Comment,
  ForgeRepo,
  Item,
  ItemRef,
  Kind,
  Label,
  Milestone,
  NewRelease,
  PullRequest,
  Release,
  ReleaseFile,
  Stored,
} from "../forge/model/forge.js";

export const KIND_NAMES: Record<Kind, string> = { issue: "issues", pull: "pull requests", release: "releases" };

export interface Wishes {
  /** Copy closed issues too. */
  readonly closed?: boolean;
  /** Use the forge's own move for open issues, which keeps their authors. */
  readonly transfer?: boolean;
  /** Close the originals, and archive the old repositories. */
  readonly archive?: boolean;
}

/** A repository that the monorepo takes the place of. The config may list it more than once. */
export interface OldRepo {
  /** That of its first entry. */
  readonly name: string;
  readonly address: ForgeAddress;
  readonly entries: readonly SourceConfig[];
  /** As they were verified. An empty repository has none. */
  readonly sources: readonly OpenedSource[];
  readonly isCommit: (hash: string) => boolean;
}

export interface Contents {
  readonly repo: ForgeRepo;
  readonly labels: readonly Stored<Label>[];
  readonly milestones: readonly Stored<Milestone>[];
  /** Oldest first, as are the two lists after it. */
  readonly issues: readonly Item[];
  readonly pulls: readonly PullRequest[];
  readonly releases: readonly Release[];
  /** By the number of their item, as `issue/12`, for the items whose comments matter. */
  readonly comments: ReadonlyMap<string, readonly Comment[]>;
}

/** Where an open pull request can be opened again, or why it cannot. */
export type Placement =
  | { readonly outcome: "placed"; readonly head: string; readonly base: string; readonly others: readonly string[] }
  | { readonly outcome: "behind" | "not-imported" | "left-out" | "deleted" | "no-base" | "no-changes" };

export interface OldContents extends Contents, OldRepo {
  readonly placements: ReadonlyMap<number, Placement>;
  /** The monorepo's names for the tags of the releases. */
  readonly tags: ReadonlyMap<string, string | undefined>;
}

/** Labels and a milestone by their names, as they may not exist yet. */
export interface Filing {
  readonly labels: readonly string[];
  readonly milestone: string | undefined;
}

/** `on` is the key of a copy that exists, or that an earlier step makes. */
export type Action =
  | { readonly type: "label"; readonly label: Label }
  | { readonly type: "milestone"; readonly milestone: Milestone }
  | { readonly type: "close-milestone"; readonly description: string }
  | ({ readonly type: "issue"; readonly title: string; readonly body: string } & Filing)
  | ({ readonly type: "pull"; readonly title: string; readonly body: string } & Filing &
      Pick<PullRequest, "base" | "draft"> & { readonly head: string })
  | { readonly type: "transfer"; readonly issue: Item; readonly body: string }
  | { readonly type: "comment"; readonly on: string; readonly body: string }
  | ({ readonly type: "finish"; readonly on: string; readonly body: string; readonly close: boolean } & Filing)
  | { readonly type: "release"; readonly release: NewRelease }
  | { readonly type: "file"; readonly on: string; readonly file: ReleaseFile }
  | { readonly type: "publish"; readonly on: string; readonly release: NewRelease }
  | { readonly type: "farewell"; readonly on: string; readonly original: ItemRef }
  | { readonly type: "close"; readonly original: ItemRef }
  | { readonly type: "describe"; readonly description: string }
  | { readonly type: "archive" };

/** One write. No two steps have the same type and key. */
export type Step = Action & { readonly key: string; readonly old: OldContents };

export interface Plan extends WithWarnings {
  readonly monorepo: Contents;
  readonly olds: readonly OldContents[];
  readonly copying: readonly Step[];
  /** What is done to the old repositories once there is nothing left to copy. */
  readonly retiring: readonly Step[];
  /** What stands for each original in the monorepo already, by its key. */
  readonly copies: ReadonlyMap<string, ItemRef>;
  /** Why nothing may be written. Each names a way on. */
  readonly obstacles: readonly string[];
}

export function commentsOn({ comments }: Pick<Contents, "comments">, { kind, number }: ItemRef): readonly Comment[] {
  return comments.get(`${kind}/${number}`) ?? [];
}
