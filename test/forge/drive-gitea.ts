import { expect, vi } from "vitest";
import { startGitea } from "./gitea.js";
import { PAGE_SIZE } from "./stand-ins/store.js";

/** A real Gitea, with the same means of filling and reading it as the stand-ins have. It uses none of the product's code. */
export async function driveGitea(_dir, url) {
  const gitea = await startGitea({ server: { ROOT_URL: url }, api: { MAX_RESPONSE_ITEMS: PAGE_SIZE } });
  const call = async (method, path, body?, token?) => {
    const answer = await gitea.api(method, path, body, token);
    expect(answer.status, `${method} ${path}: ${answer.body?.message}`).toBeLessThan(300);
    return answer.body;
  };
  const list = async (path, page = 1) => {
    const found = await call("GET", `${path}${path.includes("?") ? "&" : "?"}page=${page}`);
    return found.length < PAGE_SIZE ? found : [...found, ...(await list(path, page + 1))];
  };
  const headers = { authorization: `token ${gitea.token}` };
  const readItem = async (path, { number, title, body, state, labels, milestone, head, base, draft, comments }) => ({
    ...{
      number,
      body,
      draft,
      title: title.replace(/^WIP: /, ""),
      closed: state === "closed",
      milestone: milestone?.title,
    },
    ...{ head: head?.ref, base: base?.ref, labels: labels.map(({ name }) => name) },
    comments: comments ? (await call("GET", `/repos/${path}/issues/${number}/comments`)).map((each) => each.body) : [],
  });
  const readItems = async (path, query) =>
    (await Promise.all((await list(`/repos/${path}/${query}`)).map((item) => readItem(path, item)))).sort(
      (a, b) => a.number - b.number,
    );
  const readRelease = async ({ tag_name: tag, name: title, body, draft, assets }) => {
    const read = async ({ name, uuid }) => [
      name,
      await (await fetch(`http://${gitea.host}/attachments/${uuid}`, { headers })).text(),
    ];
    return { tag, title, body, draft, files: Object.fromEntries(await Promise.all(assets.map(read))) };
  };
  const configure = (path, { mergeCommits, visibility, ...rest }) =>
    call("PATCH", `/repos/${path}`, {
      ...rest,
      has_pull_requests: true,
      allow_merge_commits: mergeCommits,
      private: visibility && visibility !== "public",
    });

  return {
    ...{ gitea, call, configure, target: `http://${gitea.host}`, token: gitea.token, stop: gitea.stop, violations: [] },
    readToken: gitea.createToken("read:repository,read:issue,read:organization"),
    async addRepo(path, { fork, topics, visibility } = {}) {
      const [owner, name] = path.split("/");
      await gitea.api("POST", "/orgs", { username: owner });
      if (fork) await call("POST", `/repos/${fork}/forks`, { organization: owner, name });
      else
        await call("POST", `/orgs/${owner}/repos`, { name, private: visibility !== "public", default_branch: "main" });
      if (topics) await call("PUT", `/repos/${path}/topics`, { topics });
    },
    /** Gitea learns of a push a moment after it. */
    settle: (path, refs) =>
      vi.waitFor(
        async () => {
          expect((await call("GET", `/repos/${path}`)).empty).toBe(false);
          for (const ref of refs) await call("GET", `/repos/${path}/${ref}`);
        },
        { timeout: 30_000 },
      ),
    addLabel: (path, name) => call("POST", `/repos/${path}/labels`, { name, color: "#ff0000" }),
    addMilestone: (path, title) => call("POST", `/repos/${path}/milestones`, { title, due_on: "2030-01-02T12:00:00Z" }),
    async addIssue(path, { labels = [], milestone, ...issue }) {
      const all = labels.length > 0 ? await list(`/repos/${path}/labels`) : [];
      const ids = all.flatMap(({ id, name }) => (labels.includes(name) ? id : []));
      const filed = milestone && (await call("GET", `/repos/${path}/milestones/${milestone}`)).id;
      return (await call("POST", `/repos/${path}/issues`, { ...issue, labels: ids, milestone: filed })).number;
    },
    addComment: (path, number, body) => call("POST", `/repos/${path}/issues/${number}/comments`, { body }),
    async addPull(path, { title, body, head, fork, draft }) {
      const pull = {
        title: draft ? `WIP: ${title}` : title,
        body,
        base: "main",
        head: fork ? `${fork.split("/")[0]}:${head}` : head,
      };
      return (await call("POST", `/repos/${path}/pulls`, pull)).number;
    },
    async addRelease(path, { tag, title, body, draft, files = {} }) {
      const { id } = await call("POST", `/repos/${path}/releases`, { tag_name: tag, name: title, body, draft });
      for (const [name, text] of Object.entries(files)) {
        const form = new FormData();
        form.append("attachment", new Blob([text]), name);
        await fetch(`http://${gitea.host}/api/v1/repos/${path}/releases/${id}/assets`, {
          method: "POST",
          headers,
          body: form,
        });
      }
    },
    merge: (path, number) =>
      vi.waitFor(() => call("POST", `/repos/${path}/pulls/${number}/merge`, { Do: "merge" }), {
        timeout: 60_000,
        interval: 300,
      }),
    async read(path) {
      const { description, archived } = await call("GET", `/repos/${path}`);
      return {
        ...{ description, archived, issues: await readItems(path, "issues?state=all&type=issues") },
        pulls: await readItems(path, "pulls?state=all"),
        labels: (await list(`/repos/${path}/labels`)).map(({ name }) => name),
        milestones: (await list(`/repos/${path}/milestones`)).map(
          ({ title, due_on }) => `${title} ${due_on?.slice(0, 10)}`,
        ),
        releases: (await Promise.all((await list(`/repos/${path}/releases`)).map(readRelease))).sort((a, b) =>
          a.tag.localeCompare(b.tag),
        ),
      };
    },
  };
}
