// What merge-repos needs of a forge. Each one implements this in a folder of its own.

export interface Forge {
  /** Where its pages are, without a slash at the end. */
  readonly url: string;
  readonly dialect: Dialect;
  /** All repositories of an organisation, or of a group and its subgroups. */
  listRepos(owner: string): Promise<ListedRepo[]>;
  openRepo(path: string): Promise<ForgeRepo>;
}

/** What a forge makes of text, and how much of it it takes. */
export interface Dialect {
  readonly maxBody: number;
  /** The characters that make a reference of a number after them. */
  readonly sigils: string;
  /** It looks for closing keywords and commands in the raw text, so that not even code is safe from them. */
  readonly readsCode: boolean;
  readonly hasDraftReleases: boolean;
  /** The nearest name that a label can have. */
  labelName(name: string): string;
}

export interface ListedRepo {
  readonly path: string;
  readonly topics: readonly string[];
  readonly archived: boolean;
  readonly empty: boolean;
  readonly fork: boolean;
}

export type ItemKind = "issue" | "pull";
export type Kind = ItemKind | "release";

/** Who can read something, from the fewest people to the most. */
export const AUDIENCES = ["private", "organisation", "internal", "public"] as const;
export type Audience = (typeof AUDIENCES)[number];

export interface RepoFacts {
  /** It stays the same when the repository is renamed. */
  readonly id: number;
  readonly path: string;
  readonly url: string;
  readonly description: string;
  readonly archived: boolean;
  /** Undefined for what is turned off. */
  readonly audience: Readonly<Record<Kind, Audience | undefined>>;
}

export interface ForgeRepo extends RepoFacts {
  readonly forge: Forge;
  /** What the token's user may do. Undefined if the forge does not say. */
  role(): Promise<"read" | "write" | "admin" | undefined>;
  /**
   * Sends a write that has no content, and so changes nothing. A forge checks a token's scopes first, and tells of them in
   * no other way.
   */
  tryWrite(what: Kind | "settings"): Promise<unknown>;
  allowsMergeCommits(branch: string): Promise<boolean>;
  /** Where a reference such as `#12` or `other/repo!3` leads from here, if anywhere. A commit has the sigil `@`. */
  referenceUrl(path: string | undefined, sigil: string, number: string): string | undefined;
  /** Where a relative link in an issue leads. */
  linkUrl(link: string): string;

  labels(): Promise<Stored<Label>[]>;
  createLabel(label: Label): Promise<Stored<Label>>;
  milestones(): Promise<Stored<Milestone>[]>;
  createMilestone(milestone: Milestone): Promise<Stored<Milestone>>;
  /** Only a forge that creates every milestone open has this. */
  readonly closeMilestone?: (id: number, description: string) => Promise<unknown>;

  /** Open and closed ones. */
  issues(): Promise<Item[]>;
  pullRequests(state: "open" | "all"): Promise<PullRequest[]>;
  createIssue(issue: NewItem): Promise<ItemRef>;
  /** It may leave out the labels and the milestone, which `edit` then sets. */
  createPullRequest(pull: NewItem & { head: string; base: string; draft: boolean }): Promise<ItemRef>;
  edit(item: ItemRef, change: Partial<Omit<NewItem, "title">> & { close?: boolean }): Promise<unknown>;
  /** Oldest first. */
  comments(item: Item): Promise<Comment[]>;
  addComment(item: ItemRef, body: string): Promise<unknown>;
  /** The forge's own move of an issue, if it has one that leads to a repository of this path. */
  transferTo(path: string): ((issue: Item) => Promise<ItemRef>) | undefined;

  releases(): Promise<Release[]>;
  /** As a draft, where the forge has those. */
  createRelease(release: NewRelease): Promise<ReleaseRef>;
  finishRelease(release: ReleaseRef, content: NewRelease): Promise<ReleaseRef>;
  download(file: ReleaseFile): Promise<Response>;
  attach(release: ReleaseRef, name: string, content: Blob): Promise<unknown>;

  setDescription(description: string): Promise<unknown>;
  archive(): Promise<unknown>;
}

export type Stored<T> = T & { readonly id: number };

export interface Label {
  readonly name: string;
  /** Six hex digits. */
  readonly color: string;
  readonly description: string;
}

export interface Milestone {
  readonly title: string;
  readonly description: string;
  /** As `2024-12-31`. */
  readonly due: string | undefined;
  readonly closed: boolean;
}

export interface Link {
  readonly name: string;
  readonly url: string;
}

/** Something that a person wrote. */
export interface Post {
  readonly url: string;
  readonly author: string;
  /** In ISO 8601. */
  readonly date: string;
  readonly body: string;
  /** Attachments that the body need not mention. */
  readonly links?: readonly Link[];
  /** Fewer people can read it than can read the repository. */
  readonly confidential?: boolean;
}

export interface Comment extends Post {
  readonly id: number;
}

export interface ItemRef {
  readonly kind: ItemKind;
  readonly number: number;
  readonly url: string;
}

export interface Item extends ItemRef, Post {
  readonly title: string;
  readonly closed: boolean;
  readonly labels: readonly Label[];
  readonly milestone: Milestone | undefined;
  /** Undefined if the forge gives no number that can be relied on. */
  readonly commentCount?: number;
}

export interface PullRequest extends Item {
  /** Undefined if it is not a branch of this repository. */
  readonly head: string | undefined;
  readonly commit: string;
  readonly base: string;
  readonly draft: boolean;
}

export interface NewItem {
  readonly title: string;
  readonly body: string;
  readonly labels: readonly Stored<Label>[];
  readonly milestone: Stored<Milestone> | undefined;
}

export interface ReleaseRef {
  readonly id: number;
  readonly tag: string;
  readonly url: string;
  /** Where files go, if the forge names a place of its own. */
  readonly uploadUrl?: string;
}

export interface NewRelease {
  readonly tag: string;
  readonly title: string;
  readonly body: string;
  readonly date: string;
  readonly draft: boolean;
  readonly prerelease: boolean;
}

export interface Release extends ReleaseRef, NewRelease, Post {
  readonly files: readonly ReleaseFile[];
}

export interface ReleaseFile extends Link {
  readonly size?: number;
  /** The name that it was uploaded under, if the forge may have changed that. */
  readonly label?: string;
}
