import type {
  Audience,
  Comment,
  Item,
  ItemKind,
  Label,
  Milestone,
  PullRequest,
  Release,
  Stored,
} from "../model/forge.js";

type Feature = "disabled" | "private" | "enabled";

export interface GitLabProject {
  id: number;
  path_with_namespace: string;
  web_url: string;
  description: string | null;
  topics?: string[];
  archived?: boolean;
  empty_repo?: boolean;
  forked_from_project?: object;
  /** Only someone who is signed in is told these. */
  visibility?: "private" | "internal" | "public";
  issues_access_level?: Feature;
  merge_requests_access_level?: Feature;
  releases_access_level?: Feature;
  merge_method?: "merge" | "rebase_merge" | "ff";
  squash_option?: string;
}

export interface GitLabLabel {
  id: number;
  name: string;
  color: string;
  description: string | null;
}

export interface GitLabMilestone {
  id: number;
  title: string;
  description: string | null;
  due_date?: string | null;
  state: string;
}

interface Authored {
  author?: { username: string } | null;
  created_at: string;
}

export interface GitLabIssue extends Authored {
  iid: number;
  web_url: string;
  title: string;
  description: string | null;
  state: string;
  labels: GitLabLabel[];
  milestone: GitLabMilestone | null;
  confidential?: boolean;
  moved_to_id?: number | null;
}

export interface GitLabMergeRequest extends GitLabIssue {
  draft: boolean;
  sha: string;
  source_branch: string;
  target_branch: string;
  source_project_id: number;
  target_project_id: number;
}

export interface GitLabNote extends Authored {
  id: number;
  body: string;
  system: boolean;
  internal?: boolean;
  /** The name of `internal` before GitLab 15.3. */
  confidential?: boolean;
}

export interface GitLabRelease extends Authored {
  tag_name: string;
  name: string | null;
  description: string | null;
  released_at: string;
  assets: { links: { name: string; url: string }[] };
}

const DRAFT_PREFIX = /^(draft:|\[draft\]|\(draft\))\s*(?=\S)/i;

/** A project that everyone can see may keep a feature to its members. */
export function audienceOf(
  { visibility = "public" }: GitLabProject,
  feature: Feature | undefined,
): Audience | undefined {
  return feature === "disabled" ? undefined : feature === "private" ? "private" : visibility;
}

export function readLabel({ id, name, color, description }: GitLabLabel): Stored<Label> {
  return { id, name, color: color.replace("#", ""), description: description ?? "" };
}

export function readMilestone({ id, title, description, due_date, state }: GitLabMilestone): Stored<Milestone> {
  return { id, title, description: description ?? "", due: due_date ?? undefined, closed: state === "closed" };
}

export function readItem(kind: ItemKind, issue: GitLabIssue): Item {
  const { iid: number, web_url: url, title, confidential } = issue;
  return {
    ...readAuthor(issue),
    kind,
    number,
    url,
    title,
    confidential,
    body: issue.description ?? "",
    closed: issue.state === "closed" || issue.state === "merged",
    labels: issue.labels.map(readLabel),
    milestone: issue.milestone ? readMilestone(issue.milestone) : undefined,
  };
}

export function readMergeRequest(request: GitLabMergeRequest): PullRequest {
  return {
    ...readItem("pull", request),
    title: request.title.replace(DRAFT_PREFIX, ""),
    draft: request.draft,
    head: request.source_project_id === request.target_project_id ? request.source_branch : undefined,
    commit: request.sha,
    base: request.target_branch,
  };
}

export function readNote(note: GitLabNote, { url }: Item): Comment {
  const { id, body } = note;
  return { ...readAuthor(note), id, body, url: `${url}#note_${id}`, confidential: note.internal || note.confidential };
}

/** A release has only links. Those that lead to the project's own uploads and packages are its files. */
export function readRelease(release: GitLabRelease, project: GitLabProject, forgeUrl: string): Release {
  const { tag_name: tag, assets } = release;
  const api = `${forgeUrl}/api/v4/projects`;
  const uploads = [project.web_url, `${forgeUrl}/-/project/${project.id}`].map((base) => `${base}/uploads/`);
  const packages = [project.id, encodeURIComponent(project.path_with_namespace)].map(
    (id) => `${api}/${id}/packages/generic/`,
  );
  // The page of an upload asks for a session, and only the API takes a token.
  const fileUrl = (url: string): string | undefined => {
    const upload = uploads.find((prefix) => url.startsWith(prefix));
    const [place, rest] = upload
      ? [`${api}/${project.id}/uploads/`, url.slice(upload.length)]
      : packages.flatMap((prefix) => (url.startsWith(prefix) ? [prefix, url.slice(prefix.length)] : []));
    // With ".." in it, a link could have the token fetch something else.
    return place && new URL(place + rest).href.startsWith(place) ? place + rest : undefined;
  };
  return {
    ...readAuthor(release),
    id: 0,
    tag,
    draft: false,
    prerelease: false,
    url: `${project.web_url}/-/releases/${encodeURIComponent(tag)}`,
    title: release.name ?? "",
    body: release.description ?? "",
    date: release.released_at,
    links: assets.links.filter(({ url }) => !fileUrl(url)),
    files: assets.links.flatMap(({ name, url }) => (fileUrl(url) ? { name, url: fileUrl(url)! } : [])),
  };
}

function readAuthor({ author, created_at }: Authored): { author: string; date: string } {
  return { author: author?.username ?? "ghost", date: created_at };
}
