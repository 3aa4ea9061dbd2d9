import { messageOf, restate } from "../../../lib/errors.js";
import { type Access, ForgeError } from "../model/connection.js";
import type { Audience, Dialect, Forge, ForgeRepo, Item, ItemKind, ItemRef, ListedRepo } from "../model/forge.js";
import { shorten } from "../model/shorten.js";
import { readItem, readLabel, readMilestone, readPost, readPull, readRelease } from "./answers.js";
import { createClient, type GitHubClient } from "./client.js";

const DIALECT: Dialect = {
  maxBody: 65_536,
  sigils: "#",
  readsCode: false,
  hasDraftReleases: true,
  labelName: (name) => shorten(name, 50),
};

const REPO = "/repos/{owner}/{repo}";

const TRANSFER = `mutation ($issueId: ID!, $repositoryId: ID!) {
  transferIssue(input: { issueId: $issueId, repositoryId: $repositoryId }) { issue { number url } }
}`;

export function connect(access: Access): Forge {
  const client = createClient(access);
  const { octokit } = client;
  const forge: Forge = {
    url: access.url,
    dialect: DIALECT,
    async listRepos(org) {
      const listed: ListedRepo[] = [];
      for (const each of await octokit.paginate("GET /orgs/{org}/repos", { org, per_page: 100 })) {
        const { full_name: path, topics = [], archived = false, fork, size } = each;
        // The size is worked out some time after a push, so a size of 0 proves nothing.
        const empty = !size && (await octokit.request(`GET ${REPO}/branches`, split(path))).data.length === 0;
        listed.push({ path, topics, archived, fork, empty });
      }
      return listed;
    },
    openRepo: (path) => openRepo(forge, client, path),
  };
  return forge;
}

async function openRepo(forge: Forge, client: GitHubClient, asked: string): Promise<ForgeRepo> {
  const { octokit, connection } = client;
  const { data: repo } = await octokit.request(`GET ${REPO}`, split(asked));
  const { full_name: path, html_url: url, archived, permissions } = repo;
  const at = split(path);
  const pages = { ...at, per_page: 100 };
  // In this order, an item that is added meanwhile does not shift the pages.
  const oldestFirst = { ...pages, sort: "created", direction: "asc" } as const;
  const readers: Audience = repo.visibility === "internal" ? "internal" : repo.private ? "private" : "public";
  const hasPulls = (repo as { has_pull_requests?: boolean }).has_pull_requests ?? true;
  const audience = {
    issue: repo.has_issues ? readers : undefined,
    pull: hasPulls ? readers : undefined,
    release: readers,
  };
  const refOf = (kind: ItemKind, { data }: { data: { number: number; html_url: string } }): ItemRef => ({
    kind,
    number: data.number,
    url: data.html_url,
  });

  return {
    forge,
    id: Number(repo.id),
    path,
    url,
    archived,
    audience,
    description: repo.description ?? "",
    // An app's token has no role, and is said not even to read.
    role: () =>
      Promise.resolve(
        !permissions?.pull ? undefined : permissions.admin ? "admin" : permissions.push ? "write" : "read",
      ),
    tryWrite: (what) =>
      octokit.request(what === "settings" ? `PATCH ${REPO}` : `POST ${REPO}/${what}s`, { ...at, data: {} }),
    async allowsMergeCommits(branch) {
      // Not every plan and version has rulesets.
      const rules = await octokit
        .paginate(`GET ${REPO}/rules/branches/{branch}`, { ...pages, branch })
        .catch((error) => {
          if (error instanceof ForgeError && [403, 404].includes(error.status)) return [];
          throw error;
        });
      return repo.allow_merge_commit !== false && !rules.some(({ type }) => type === "required_linear_history");
    },
    referenceUrl: (other = path, sigil, number) =>
      other.split("/").length === 2
        ? `${forge.url}/${other}/${sigil === "@" ? "commit" : "issues"}/${number}`
        : undefined,
    linkUrl: (link) => new URL(link, `${url}/issues/`).href,

    labels: async () =>
      (await octokit.paginate(`GET ${REPO}/labels`, pages)).map((label) => ({
        ...readLabel(label),
        id: Number(label.id),
      })),
    async createLabel(label) {
      const description = shorten(label.description, 100);
      const { data } = await octokit.request(`POST ${REPO}/labels`, { ...at, ...label, description });
      return { ...label, id: Number(data.id) };
    },
    milestones: async () =>
      (await octokit.paginate(`GET ${REPO}/milestones`, { ...pages, state: "all" })).map(readMilestone),
    async createMilestone({ title, description, due, closed }) {
      // GitHub takes the day from the time in California.
      const fields = {
        title,
        description,
        due_on: due && `${due}T12:00:00Z`,
        state: closed ? "closed" : "open",
      } as const;
      return readMilestone((await octokit.request(`POST ${REPO}/milestones`, { ...at, ...fields })).data);
    },

    async issues() {
      const all = await octokit.paginate(`GET ${REPO}/issues`, { ...oldestFirst, state: "all" });
      return all.flatMap((issue) => (issue.pull_request ? [] : readItem("issue", issue)));
    },
    pullRequests: async (state) =>
      (await octokit.paginate(`GET ${REPO}/pulls`, { ...oldestFirst, state })).map(readPull),
    async createIssue({ title, body, labels, milestone }) {
      const fields = { title, body, labels: labels.map(({ name }) => name), milestone: milestone?.id };
      return refOf("issue", await octokit.request(`POST ${REPO}/issues`, { ...at, ...fields }));
    },
    createPullRequest: async ({ title, body, head, base, draft }) =>
      refOf("pull", await octokit.request(`POST ${REPO}/pulls`, { ...at, title, body, head, base, draft })),
    edit: ({ number }, { body, labels, milestone, close }) =>
      octokit.request(`PATCH ${REPO}/issues/{issue_number}`, {
        ...at,
        issue_number: number,
        body,
        milestone: milestone?.id,
        labels: labels?.map(({ name }) => name),
        state: close ? "closed" : undefined,
      }),
    async comments({ number }) {
      const all = await octokit.paginate(`GET ${REPO}/issues/{issue_number}/comments`, {
        ...pages,
        issue_number: number,
      });
      return all.map((comment) => ({ ...readPost(comment), id: Number(comment.id) }));
    },
    addComment: ({ number }, body) =>
      octokit.request(`POST ${REPO}/issues/{issue_number}/comments`, { ...at, issue_number: number, body }),
    transferTo: (other) =>
      split(other).owner === at.owner ? (issue) => transfer(client, path, issue, other) : undefined,

    releases: async () => (await octokit.paginate(`GET ${REPO}/releases`, pages)).map(readRelease),
    async createRelease({ tag, title, body, prerelease }) {
      const fields = { tag_name: tag, name: title, body, prerelease, draft: true };
      return readRelease((await octokit.request(`POST ${REPO}/releases`, { ...at, ...fields })).data);
    },
    async finishRelease({ id: release_id }, { tag, body, draft }) {
      // A draft loses its tag in an edit that does not name it again.
      const fields = { release_id, tag_name: tag, body, draft, make_latest: "false" } as const;
      return readRelease((await octokit.request(`PATCH ${REPO}/releases/{release_id}`, { ...at, ...fields })).data);
    },
    async download(file) {
      const fetch = (address: string, call: object): Promise<Response> =>
        connection.fetch(address, { ...call, isDownload: true });
      const headers = { accept: "application/octet-stream" };
      const answer = await octokit.request(`GET ${file.url}`, {
        headers,
        request: { fetch, parseSuccessResponseBody: false },
      });
      return new Response(answer.data as ReadableStream);
    },
    attach: (release, name, data) =>
      octokit
        .request(`POST ${release.uploadUrl}`, {
          name,
          label: name,
          data,
          headers: { "content-type": "application/octet-stream" },
        })
        .catch((error) => {
          if (!messageOf(error).includes("already_exists")) throw error;
          const fix = `An upload that broke off has left an empty file of that name. Delete it at ${release.url}.`;
          return restate(({ message }) => ({ message: `${message}\n${fix}` }))(error);
        }),

    setDescription: (text) => octokit.request(`PATCH ${REPO}`, { ...at, description: shorten(text, 350) }),
    archive: () => octokit.request(`PATCH ${REPO}`, { ...at, archived: true }),
  };
}

/** Only the GraphQL API can move an issue, and it knows things by other ids. */
async function transfer(
  { octokit, connection }: GitHubClient,
  from: string,
  issue: Item,
  to: string,
): Promise<ItemRef> {
  const original = await octokit.request(`GET ${REPO}/issues/{issue_number}`, {
    ...split(from),
    issue_number: issue.number,
  });
  const target = await octokit.request(`GET ${REPO}`, split(to));
  const ids = { issueId: original.data.node_id, repositoryId: target.data.node_id };
  const { transferIssue } = await octokit
    .graphql<{ transferIssue: { issue: ItemRef } }>(TRANSFER, ids)
    .catch((error) => {
      throw error instanceof ForgeError ? error : connection.failure("Moving", issue.url, 422, messageOf(error));
    });
  return { ...transferIssue.issue, kind: "issue" };
}

function split(path: string): { owner: string; repo: string } {
  const [owner = "", repo = ""] = path.split("/");
  return { owner, repo };
}
