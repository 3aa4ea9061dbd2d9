import { type Access, Connection } from "../model/connection.js";
import type { Audience, Dialect, Forge, ForgeRepo, Label, NewItem, NewRelease, Stored } from "../model/forge.js";
import { MAX_TITLE, shorten } from "../model/shorten.js";
import {
  type GiteaIssue,
  type GiteaMilestone,
  type GiteaPost,
  type GiteaPull,
  type GiteaRelease,
  type GiteaRepo,
  readComment,
  readItem,
  readMilestone,
  readPull,
  readRelease,
} from "./answers.js";

const DIALECT: Dialect = {
  maxBody: 1_000_000,
  sigils: "#!",
  readsCode: false,
  hasDraftReleases: true,
  labelName: (name) => shorten(name, 50),
};

const AUDIENCE_BY_OWNER = { public: "public", limited: "internal", private: "organisation" } as const;

/** Gitea, and Forgejo, which has the same API. */
export function connect(access: Access): Forge {
  const api = new Api(access);
  const forge: Forge = {
    url: access.url,
    dialect: DIALECT,
    async listRepos(owner) {
      const repos = await api.list<GiteaRepo>(`/orgs/${encodeURIComponent(owner)}/repos`);
      return repos.map((repo) => ({ ...repo, path: repo.full_name, topics: repo.topics ?? [] }));
    },
    openRepo: async (path) => openRepo(forge, api, await api.call("GET", `/repos/${path}`)),
  };
  return forge;
}

function openRepo(forge: Forge, api: Api, repo: GiteaRepo): ForgeRepo {
  const { id, full_name: path, html_url: url, description, archived, permissions } = repo;
  const at = `/repos/${path}`;
  const readers: Audience = repo.private ? "private" : AUDIENCE_BY_OWNER[repo.owner.visibility];
  const ifOn = (isOn: boolean): Audience | undefined => (isOn ? readers : undefined);
  const audience = {
    issue: ifOn(repo.has_issues && !repo.external_tracker),
    pull: ifOn(repo.has_pull_requests),
    release: ifOn(repo.has_releases),
  };
  const site = url.slice(0, -path.length - 1);
  const fields = ({ title, body, labels, milestone }: Partial<NewItem>): object => ({
    title,
    body,
    milestone: milestone?.id,
    labels: labels?.map((label) => label.id),
  });
  const releaseFields = ({ tag, title, body, draft, prerelease }: NewRelease): object => ({
    body,
    draft,
    prerelease,
    tag_name: tag,
    name: title,
  });

  return {
    forge,
    id,
    path,
    url,
    description,
    archived,
    audience,
    role: () => Promise.resolve(permissions.admin ? "admin" : permissions.push ? "write" : "read"),
    tryWrite: (what) => (what === "settings" ? api.call("PATCH", at, {}) : api.call("POST", `${at}/${what}s`, {})),
    allowsMergeCommits: () => Promise.resolve(repo.allow_merge_commits),
    referenceUrl: (other = path, sigil, number) =>
      other.split("/").length === 2
        ? `${site}/${other}/${{ "!": "pulls", "@": "commit" }[sigil] ?? "issues"}/${number}`
        : undefined,
    linkUrl: (link) => `${url}/${link.replace(/^\//, "")}`,

    labels: () => api.list<Stored<Label>>(`${at}/labels`),
    createLabel: (label) => api.call("POST", `${at}/labels`, { ...label, color: `#${label.color}` }),
    milestones: async () => (await api.list<GiteaMilestone>(`${at}/milestones`, "state=all")).map(readMilestone),
    async createMilestone({ title, description, due, closed }) {
      const body = { title, description, due_on: due && `${due}T12:00:00Z`, state: closed ? "closed" : "open" };
      return readMilestone(await api.call("POST", `${at}/milestones`, body));
    },

    issues: async () =>
      (await api.list<GiteaIssue>(`${at}/issues`, "state=all&type=issues")).map((issue) => readItem("issue", issue)),
    pullRequests: async (state) => (await api.list<GiteaPull>(`${at}/pulls`, `state=${state}`)).map(readPull),
    createIssue: async (issue) => readItem("issue", await api.call("POST", `${at}/issues`, fields(issue))),
    async createPullRequest({ head, base, draft, ...pull }) {
      const title = shorten(`${draft ? "WIP: " : ""}${pull.title}`, MAX_TITLE);
      return readPull(await api.call("POST", `${at}/pulls`, { ...fields(pull), title, head, base }));
    },
    // A pull request has had its labels since it was created.
    edit: ({ number }, { body, close }) =>
      api.call("PATCH", `${at}/issues/${number}`, { body, state: close ? "closed" : undefined }),
    comments: async ({ number }) => (await api.list<GiteaPost>(`${at}/issues/${number}/comments`)).map(readComment),
    addComment: ({ number }, body) => api.call("POST", `${at}/issues/${number}/comments`, { body }),
    transferTo: () => undefined,

    releases: async () => (await api.list<GiteaRelease>(`${at}/releases`)).map((each) => readRelease(each, forge.url)),
    createRelease: async (release) =>
      readRelease(await api.call("POST", `${at}/releases`, releaseFields({ ...release, draft: true })), forge.url),
    finishRelease: async (release, content) =>
      readRelease(await api.call("PATCH", `${at}/releases/${release.id}`, releaseFields(content)), forge.url),
    download: (file) => api.connection.send(file.url, { isDownload: true }),
    attach(release, name, content) {
      const body = new FormData();
      body.append("attachment", content, name);
      const address = `${api.base}${at}/releases/${release.id}/assets?name=${encodeURIComponent(name)}`;
      return api.connection.send(address, { method: "POST", body });
    },

    setDescription: (text) => api.call("PATCH", at, { description: shorten(text, 2048) }),
    archive: () => api.call("PATCH", at, { archived: true }),
  };
}

class Api {
  readonly connection: Connection;
  readonly base: string;

  constructor(access: Access) {
    this.connection = new Connection(access);
    this.base = `${access.url}/api/v1`;
  }

  async call<T>(method: string, path: string, body?: object): Promise<T> {
    const call = { method, headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
    return (await this.connection.json<T>(this.base + path, call)).body;
  }

  /** Some lists have no Link header, a server may cap a page at any size, and comments come whole on every page. */
  async list<T extends { id: number }>(path: string, query = ""): Promise<T[]> {
    const found = new Map<number, T>();
    for (let page = 1; ; page++) {
      const { body, headers } = await this.connection.json<T[]>(`${this.base}${path}?limit=50&page=${page}&${query}`);
      const before = found.size;
      for (const each of body) found.set(each.id, each);
      if (found.size === before || found.size === Number(headers.get("x-total-count"))) return [...found.values()];
    }
  }
}
