import type { PaginatingEndpoints } from "@octokit/plugin-paginate-rest";
import type { Item, ItemKind, Label, Milestone, Post, PullRequest, Release, Stored } from "../model/forge.js";

type Listed<Route extends string> = `GET /repos/{owner}/{repo}/${Route}` extends infer Key extends
  keyof PaginatingEndpoints
  ? PaginatingEndpoints[Key]["response"]["data"] extends (infer Entry)[]
    ? Entry
    : never
  : never;

interface GitHubPost {
  html_url: string;
  user: { login: string } | null;
  created_at: string;
  body?: string | null;
}

export function readPost({ html_url, user, created_at, body }: GitHubPost): Post {
  return { url: html_url, author: user?.login ?? "ghost", date: created_at, body: body ?? "" };
}

export function readLabel(label: Listed<"issues">["labels"][number]): Label {
  const { name, color, description } = typeof label === "string" ? { name: label } : label;
  return { name: name ?? "", color: color ?? "ededed", description: description ?? "" };
}

/** GitHub knows a milestone by its number, and not by its id. */
export function readMilestone({ number, title, description, due_on, state }: Listed<"milestones">): Stored<Milestone> {
  return { id: number, title, description: description ?? "", due: due_on?.slice(0, 10), closed: state === "closed" };
}

export function readItem(kind: ItemKind, item: Listed<"issues"> | Listed<"pulls">): Item {
  return {
    ...readPost(item),
    kind,
    number: item.number,
    title: item.title,
    closed: item.state === "closed",
    labels: item.labels.map(readLabel),
    milestone: item.milestone ? readMilestone(item.milestone) : undefined,
    commentCount: "comments" in item ? item.comments : undefined,
  };
}

export function readPull(pull: Listed<"pulls">): PullRequest {
  const { head, base, draft = false } = pull;
  // The head has no repository once its fork is deleted.
  const isOwn = head.repo?.id === base.repo.id;
  return { ...readItem("pull", pull), head: isOwn ? head.ref : undefined, commit: head.sha, base: base.ref, draft };
}

export function readRelease(release: Listed<"releases">): Release {
  const { id, draft, prerelease, tag_name: tag, upload_url: uploadUrl } = release;
  return {
    ...readPost({ ...release, user: release.author, created_at: release.published_at ?? release.created_at }),
    id,
    draft,
    prerelease,
    tag,
    uploadUrl,
    title: release.name ?? "",
    // An upload that broke off leaves an entry in another state, with no content.
    files: release.assets.flatMap(({ name, label, size, url, state }) =>
      state === "uploaded" ? { name, size, url, label: label ?? undefined } : [],
    ),
  };
}
