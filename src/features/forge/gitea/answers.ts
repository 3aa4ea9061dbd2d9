import type {
  Comment,
  Item,
  ItemKind,
  Label,
  Link,
  Milestone,
  Post,
  PullRequest,
  Release,
  Stored,
} from "../model/forge.js";

export interface GiteaRepo {
  id: number;
  full_name: string;
  html_url: string;
  description: string;
  topics?: string[] | null;
  archived: boolean;
  empty: boolean;
  fork: boolean;
  private: boolean;
  owner: { visibility: "public" | "limited" | "private" };
  permissions: { admin: boolean; push: boolean };
  has_issues: boolean;
  external_tracker?: object;
  has_pull_requests: boolean;
  has_releases: boolean;
  allow_merge_commits: boolean;
}

export interface GiteaMilestone extends Pick<Stored<Milestone>, "id" | "title" | "description"> {
  state: string;
  due_on: string | null;
}

interface Asset {
  name: string;
  size: number;
  uuid: string;
  browser_download_url: string;
  /** Forgejo has links among a release's files. */
  type?: "attachment" | "external";
}

export interface GiteaPost {
  id: number;
  html_url: string;
  user?: { login: string } | null;
  /** Who wrote it on the forge that the repository was migrated from. */
  original_author?: string;
  created_at: string;
  body: string;
  assets?: Asset[] | null;
}

export interface GiteaIssue extends GiteaPost {
  number: number;
  title: string;
  state: string;
  labels: Stored<Label>[] | null;
  milestone: GiteaMilestone | null;
  comments: number;
}

export interface GiteaPull extends GiteaIssue {
  draft?: boolean;
  head: { ref: string; sha: string; repo_id: number };
  base: { label: string; repo_id: number };
}

export interface GiteaRelease extends GiteaPost {
  author: GiteaPost["user"];
  tag_name: string;
  name: string;
  draft: boolean;
  prerelease: boolean;
}

/** A pull request is a draft while its title starts with one of these, unless the server has others. */
const DRAFT_PREFIX = /^(WIP:|\[WIP\]:?)\s*(?=\S)/i;

export function readMilestone({ id, title, description, state, due_on }: GiteaMilestone): Stored<Milestone> {
  return { id, title, description, due: due_on?.slice(0, 10), closed: state === "closed" };
}

export function readComment(comment: GiteaPost): Comment {
  return { ...readPost(comment), id: comment.id };
}

export function readItem(kind: ItemKind, issue: GiteaIssue): Item {
  return {
    ...readPost(issue),
    kind,
    number: issue.number,
    title: issue.title,
    closed: issue.state === "closed",
    labels: issue.labels ?? [],
    milestone: issue.milestone ? readMilestone(issue.milestone) : undefined,
    commentCount: issue.comments,
  };
}

export function readPull(pull: GiteaPull): PullRequest {
  const { head, base, title } = pull;
  return {
    ...readItem("pull", pull),
    title: title.replace(DRAFT_PREFIX, ""),
    draft: pull.draft ?? DRAFT_PREFIX.test(title),
    head: head.repo_id === base.repo_id && !head.ref.startsWith("refs/pull/") ? head.ref : undefined,
    commit: head.sha,
    base: base.label,
  };
}

/** Files are fetched by their ids, as a draft's have no other address, and as the server may know itself by another name. */
export function readRelease(release: GiteaRelease, forgeUrl: string): Release {
  const { id, draft, prerelease } = release;
  const assets = release.assets ?? [];
  return {
    ...readPost({ ...release, user: release.author, assets: assets.filter(({ type }) => type === "external") }),
    id,
    draft,
    prerelease,
    tag: release.tag_name,
    title: release.name,
    files: assets.flatMap(({ name, size, uuid, type }) =>
      type === "external" ? [] : { name, size, url: `${forgeUrl}/attachments/${uuid}` },
    ),
  };
}

function readPost({ html_url, user, original_author, created_at, body, assets }: GiteaPost): Post {
  const links = (assets ?? []).flatMap(({ name, uuid, browser_download_url: url }): Link | [] =>
    body.includes(uuid) ? [] : { name, url },
  );
  return { url: html_url, author: original_author || (user?.login ?? "ghost"), date: created_at, body, links };
}
