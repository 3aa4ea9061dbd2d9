import { Gitlab } from "@gitbeaker/core";
import { createRequesterFn } from "@gitbeaker/requester-utils";
import { type Access, Connection, unlessMissing } from "../model/connection.js";
import type { Dialect, Forge, ForgeRepo, ItemKind, ItemRef, NewItem } from "../model/forge.js";
import { MAX_TITLE, shorten } from "../model/shorten.js";
import {
  audienceOf,
  type GitLabIssue,
  type GitLabMergeRequest,
  type GitLabNote,
  type GitLabProject,
  type GitLabRelease,
  readItem,
  readLabel,
  readMergeRequest,
  readMilestone,
  readNote,
  readRelease,
} from "./answers.js";

const DIALECT: Dialect = {
  // The limit is a million characters for a note, and a mebibyte for a description. A character may take three bytes.
  maxBody: 340_000,
  sigils: "#!%$",
  readsCode: true,
  hasDraftReleases: false,
  labelName: (name) => name.replaceAll(",", " "),
};

const [DEVELOPER, OWNER] = [30, 50];
const PAGES = { perPage: 100 };
/** In this order, an item that is added meanwhile does not shift the pages. */
const OLDEST_FIRST = { ...PAGES, orderBy: "created_at", sort: "asc" } as const;
const LIST_OF = { issue: "issues", pull: "merge_requests", release: "releases" };

export function connect(access: Access): Forge {
  const connection = new Connection(access);
  // The requester of @gitbeaker/rest sends its token after any redirect, and repeats a write that got a 502.
  const requesterFn = createRequesterFn(
    (_, options) => Promise.resolve(options),
    async (endpoint, options) => {
      const { prefixUrl = "", searchParams = "", ...call } = options as { prefixUrl?: string; searchParams?: string };
      const answer = await connection.json<never>(`${prefixUrl.replace(/\/$/, "")}/${endpoint}?${searchParams}`, call);
      return { ...answer, headers: Object.fromEntries(answer.headers) };
    },
  );
  const api = new Gitlab({ host: access.url, requesterFn, queryTimeout: null, rateLimits: {} });
  const forge: Forge = {
    url: access.url,
    dialect: DIALECT,
    async listRepos(group) {
      const options = { ...OLDEST_FIRST, includeSubgroups: true, withShared: false };
      return ((await api.Groups.allProjects(group, options)) as GitLabProject[]).map((project) => ({
        path: project.path_with_namespace,
        topics: project.topics ?? [],
        archived: project.archived ?? false,
        empty: project.empty_repo ?? false,
        fork: Boolean(project.forked_from_project),
      }));
    },
    openRepo: async (path) => openRepo(forge, api, connection, (await api.Projects.show(path)) as GitLabProject),
  };
  return forge;
}

function openRepo(forge: Forge, api: Gitlab, connection: Connection, project: GitLabProject): ForgeRepo {
  const { id, path_with_namespace: path, web_url: url, archived = false } = project;
  const audience = {
    issue: audienceOf(project, project.issues_access_level),
    pull: audienceOf(project, project.merge_requests_access_level),
    release: audienceOf(project, project.releases_access_level),
  };
  const withLabels = { ...OLDEST_FIRST, projectId: id, withLabelsDetails: true, scope: "all" } as const;
  const fields = ({ body, labels, milestone }: Partial<NewItem>): object => ({
    description: body,
    milestoneId: milestone?.id,
    labels: labels?.map(({ name }) => name).join(","),
  });
  const refOf = (kind: ItemKind, made: { iid: number; web_url: unknown }): ItemRef => ({
    kind,
    number: made.iid,
    url: String(made.web_url),
  });
  const notesOf = ({ kind }: ItemRef): Gitlab["IssueNotes"] =>
    kind === "issue" ? api.IssueNotes : (api.MergeRequestNotes as never);
  const releaseOf = (release: unknown): ReturnType<typeof readRelease> =>
    readRelease(release as GitLabRelease, project, forge.url);

  return {
    forge,
    id,
    path,
    url,
    archived,
    audience,
    description: project.description ?? "",
    // The project's own "permissions" leave out administrators, and the members of a group that it is shared with.
    async role() {
      const user = await api.Users.showCurrentUser();
      if (user.is_admin) return "admin";
      const member = await api.ProjectMembers.show(id, user.id, { includeInherited: true }).catch(unlessMissing);
      const level: number = member?.access_level ?? 0;
      return level >= OWNER ? "admin" : level >= DEVELOPER ? "write" : "read";
    },
    tryWrite: (what) =>
      what === "settings"
        ? api.Projects.edit(id, {})
        : api.Projects.requester.post(`projects/${id}/${LIST_OF[what]}`, { body: {} }),
    allowsMergeCommits: () => Promise.resolve(project.merge_method !== "ff" && project.squash_option !== "always"),
    referenceUrl(other = path, sigil, number) {
      const list = { "#": LIST_OF.issue, "!": LIST_OF.pull, "@": "commit" }[sigil];
      const full = other.includes("/") ? other : path.replace(/[^/]*$/, other);
      return list && `${forge.url}/${full}/-/${list}/${number}`;
    },
    linkUrl: (link) =>
      /^\/?uploads\//.test(link)
        ? `${forge.url}/-/project/${id}/${link.replace(/^\//, "")}`
        : new URL(link, `${url}/-/blob/HEAD/`).href,

    labels: async () => (await api.ProjectLabels.all(id, PAGES)).map(readLabel),
    createLabel: async ({ name, color, description }) =>
      readLabel(await api.ProjectLabels.create(id, name, `#${color}`, { description })),
    // A project cannot have a milestone of the same title as one of its groups.
    milestones: async () =>
      (await api.ProjectMilestones.all(id, { ...PAGES, includeAncestors: true } as object)).map(readMilestone),
    createMilestone: async ({ title, description, due }) =>
      readMilestone(await api.ProjectMilestones.create(id, title, { description, dueDate: due })),
    closeMilestone: (milestone, description) =>
      api.ProjectMilestones.edit(id, milestone, { description, stateEvent: "close" }),

    // What remains of an issue that was moved is only a pointer.
    issues: async () =>
      ((await api.Issues.all(withLabels)) as GitLabIssue[]).flatMap((issue) =>
        issue.moved_to_id ? [] : readItem("issue", issue),
      ),
    async pullRequests(state) {
      const all = await api.MergeRequests.all({ ...withLabels, ...(state === "open" && { state: "opened" }) });
      return (all as unknown as GitLabMergeRequest[]).map(readMergeRequest);
    },
    createIssue: async (issue) => refOf("issue", await api.Issues.create(id, issue.title, fields(issue))),
    async createPullRequest({ head, base, draft, ...pull }) {
      const title = shorten(`${draft ? "Draft: " : ""}${pull.title}`, MAX_TITLE);
      return refOf("pull", await api.MergeRequests.create(id, head, base, title, { ...fields(pull), squash: false }));
    },
    edit: ({ kind, number }, change) =>
      api[kind === "issue" ? "Issues" : "MergeRequests"].edit(id, number, {
        ...fields(change),
        stateEvent: change.close ? "close" : undefined,
      }),
    async comments(item) {
      const notes = (await notesOf(item).all(id, item.number, OLDEST_FIRST)) as GitLabNote[];
      return notes.flatMap((note) => (note.system ? [] : readNote(note, item)));
    },
    addComment: (item, body) => notesOf(item).create(id, item.number, body),
    transferTo: (other) => async (issue) =>
      refOf("issue", await api.Issues.move(id, issue.number, (await api.Projects.show(other)).id)),

    releases: async () => (await api.ProjectReleases.all(id, PAGES)).map(releaseOf),
    // With its old date, it counts as a historical release.
    createRelease: async ({ tag, title, body, date }) =>
      releaseOf(
        await api.ProjectReleases.create(id, { tagName: tag, name: title, description: body, releasedAt: date }),
      ),
    finishRelease: async ({ tag }, { body }) =>
      releaseOf(await api.ProjectReleases.edit(id, tag, { description: body })),
    download: (file) => connection.send(file.url, { isDownload: true }),
    async attach({ tag }, name, content) {
      const upload = await api.Projects.uploadForReference(id, { content, filename: name });
      return api.ReleaseLinks.create(id, tag, name, new URL(upload.full_path, forge.url).href);
    },

    setDescription: (text) => api.Projects.edit(id, { description: shorten(text, 2000) }),
    archive: () => api.Projects.archive(id),
  };
}
