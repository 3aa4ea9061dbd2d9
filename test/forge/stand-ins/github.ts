import { lines } from "../../helpers/git.js";
import { listen } from "../front.js";
import { loadDescriptions } from "./github-description.js";
import { drive, findRoute, page, Refusal, refuseIf, Store } from "./store.js";

const R = "/repos/{owner}/{repo}";
let descriptions;

/** A stand-in for GitHub Enterprise Server. Its requests must be right for github.com too. */
export async function startGitHub(dir, url) {
  descriptions ??= loadDescriptions(["api.github.com", "ghes-3.19"]);
  const store = new Store(dir, url, { pullRefs: "refs/pull", sharedNumbers: true });
  const api = `${url}/api/v3`;
  // Like GitHub, it keeps files on another host, which must never see the token.
  const storage = await listen((request, response) => {
    if (request.headers.authorization) store.violations.push("The token went to the host of the files");
    const files = store.repos.flatMap(({ releases }) => releases.flatMap((release) => release.files));
    response.end(files.find(({ id }) => request.url === `/${id}`).content);
  });

  const state = ({ closed }) => (closed ? "closed" : "open");
  const showRepo = ({ id, path, url, description, archived, topics, visibility, fork }) => ({
    ...{
      id,
      description,
      archived,
      topics,
      visibility,
      fork: Boolean(fork),
      node_id: `R${id}`,
      full_name: path,
      html_url: url,
    },
    ...{ private: visibility !== "public", has_issues: true, size: 0 },
  });
  const showMilestone = (each) => ({
    ...{ id: each.id + 1000, number: each.id, title: each.title, description: each.description, state: state(each) },
    due_on: each.due ? `${each.due}T08:00:00Z` : null,
  });
  const showPost = ({ id, body, author, date }, html_url) => ({
    id,
    body,
    html_url,
    user: { login: author },
    created_at: date,
  });
  const showItem = (repo, item) => ({
    ...showPost(item, `${repo.url}/${item.kind === "pull" ? "pull" : "issues"}/${item.number}`),
    ...{ number: item.number, node_id: `I${item.id}`, title: item.title, state: state(item) },
    labels: repo.labels.filter(({ name }) => item.labels.includes(name)),
    milestone: repo.milestones.filter(({ title }) => title === item.milestone).map(showMilestone)[0] ?? null,
  });
  const showIssue = (repo, item) => ({
    ...showItem(repo, item),
    comments: item.comments.length,
    pull_request: item.head && {},
  });
  const showPull = (repo, pull) => ({
    ...{ ...showItem(repo, pull), draft: pull.draft ?? false, base: { ref: pull.base, repo: { id: repo.id } } },
    head: pull.fork
      ? { ref: pull.head, sha: pull.commit, repo: { id: store.repo(pull.fork).id } }
      : { ref: pull.head, sha: store.tip(repo, `refs/heads/${pull.head}`), repo: { id: repo.id } },
  });
  const showFile = (repo, { id, name, label = null, content }) => ({
    ...{ id, name, label, size: content.length, state: "uploaded" },
    url: `${api}/repos/${repo.path}/releases/assets/${id}`,
  });
  const showRelease = (repo, { id, tag, title, body, draft, date, author, files }) => ({
    ...{ id, body, draft, tag_name: tag, name: title, created_at: date, published_at: draft ? null : date },
    ...{ author: { login: author }, html_url: `${repo.url}/releases/tag/${draft ? `untagged-${id}` : tag}` },
    upload_url: `${url}/api/uploads/repos/${repo.path}/releases/${id}/assets{?name,label}`,
    assets: files.map((file) => showFile(repo, file)),
  });
  const inState = (list, query) => list.filter((each) => [state(each), "all"].includes(query.get("state") ?? "open"));
  const change = (repo, item, { title, body, labels, milestone, state }) => {
    const filed = repo.milestones.find(({ id }) => id === milestone)?.title;
    const fields = { title, body, labels, milestone: filed, closed: state && state === "closed" };
    return Object.assign(item, JSON.parse(JSON.stringify(fields)));
  };
  const add = (list, entry) => list[list.push({ id: store.nextId(), ...entry }) - 1];

  const routes = {
    "GET /orgs/{org}/repos": ({ org }) => {
      const repos = store.repos.filter(({ path }) => path.startsWith(`${org}/`));
      refuseIf(repos.length === 0, 404, "Not Found");
      return repos.map(showRepo);
    },
    [`GET ${R}`]: ({ repo }) => ({
      ...{ ...showRepo(repo), allow_merge_commit: repo.mergeCommits },
      permissions: { admin: repo.role === "admin", push: repo.role !== "read", pull: true },
    }),
    [`PATCH ${R}`]: ({ repo, body }) => showRepo(Object.assign(repo, body)),
    [`GET ${R}/branches`]: ({ repo }) =>
      lines(repo.dir, "branch", "--format=%(refname:short)").map((name) => ({ name })),
    [`GET ${R}/rules/branches/{branch}`]: () => [],
    [`GET ${R}/labels`]: ({ repo }) => repo.labels,
    [`POST ${R}/labels`]: ({ repo, body }) => {
      refuseIf(
        repo.labels.some(({ name }) => name.toLowerCase() === body.name.toLowerCase()),
        422,
        "already_exists",
      );
      refuseIf(
        body.name.length > 50 || body.description.length > 100 || !/^[\da-f]{6}$/.test(body.color),
        422,
        "invalid",
      );
      return add(repo.labels, body);
    },
    [`GET ${R}/milestones`]: ({ repo, query }) => inState(repo.milestones, query).map(showMilestone),
    [`POST ${R}/milestones`]: ({ repo, body: { title, description, due_on, state } }) => {
      refuseIf(
        repo.milestones.some((each) => each.title === title),
        422,
        "already_exists",
      );
      return showMilestone(
        add(repo.milestones, { title, description, due: due_on?.slice(0, 10), closed: state === "closed" }),
      );
    },
    [`GET ${R}/issues`]: ({ repo, query }) => inState(repo.items, query).map((item) => showIssue(repo, item)),
    [`POST ${R}/issues`]: ({ repo, body }) => showIssue(repo, change(repo, store.addItem(repo, "issue", {}), body)),
    [`GET ${R}/issues/{issue_number}`]: ({ repo, item }) => showIssue(repo, item),
    [`PATCH ${R}/issues/{issue_number}`]: ({ repo, item, body }) => showIssue(repo, change(repo, item, body)),
    [`GET ${R}/issues/{issue_number}/comments`]: ({ repo, item }) =>
      item.comments.map((each) => showPost(each, `${repo.url}/issues/${item.number}#issuecomment-${each.id}`)),
    [`POST ${R}/issues/{issue_number}/comments`]: ({ item, body }) =>
      showPost(add(item.comments, store.post(body.body)), ""),
    [`GET ${R}/pulls`]: ({ repo, query }) =>
      inState(repo.items, query).flatMap((item) => (item.head ? showPull(repo, item) : [])),
    [`POST ${R}/pulls`]: ({ repo, body }) => showPull(repo, store.addPull(repo, body)),
    [`GET ${R}/releases`]: ({ repo }) => repo.releases.toReversed().map((release) => showRelease(repo, release)),
    [`POST ${R}/releases`]: ({ repo, body: { tag_name: tag, name: title, body, draft } }) =>
      showRelease(repo, add(repo.releases, { ...store.post(body), tag, title, draft, files: [] })),
    [`PATCH ${R}/releases/{release_id}`]: ({ repo, release, body: { body, draft, make_latest } }) => {
      if (!draft && !store.tip(repo, `refs/tags/${release.tag}`)) throw new Error("GitHub would have made a tag");
      return showRelease(repo, Object.assign(release, { body, draft, announced: make_latest !== "false" }));
    },
    [`GET ${R}/releases/assets/{asset_id}`]: () => {},
    [`POST ${R}/releases/{release_id}/assets`]: ({ repo, release, query, bytes }) => {
      const name = query.get("name").replace(/[^\w.-]/g, ".");
      refuseIf(!release.draft, 422, "Cannot upload assets to an immutable release");
      refuseIf(
        release.files.some((file) => file.name === name),
        422,
        "already_exists",
      );
      return showFile(repo, add(release.files, { name, label: query.get("label"), content: bytes }));
    },
  };

  const transfer = ({ query, variables: { issueId, repositoryId } }) => {
    if (!/transferIssue\(input: \{ issueId: \$issueId, repositoryId: \$repositoryId \}\)/.test(query))
      throw new Error("No such query");
    const from = store.repos.find(({ items }) => items.some(({ id }) => `I${id}` === issueId));
    const to = store.repo(repositoryId.slice(1));
    const [issue] = from.items.splice(
      from.items.findIndex(({ id }) => `I${id}` === issueId),
      1,
    );
    const { number } = store.addItem(to, "issue", issue);
    return { data: { transferIssue: { issue: { number, url: `${to.url}/issues/${number}` } } } };
  };

  const server = await store.serve(async (call) => {
    const { method, url: address, headers, bytes } = call;
    const body = headers["content-type"]?.includes("json") && bytes.length > 0 ? JSON.parse(bytes) : undefined;
    if (address.pathname === "/api/graphql") return store.admit(call) ?? [200, transfer(body)];
    const { route, values } = findRoute(
      Object.keys(routes),
      method,
      address.pathname.replace(/^\/api\/(v3|uploads)/, ""),
    );
    const repo = values.repo && store.repo(`${values.owner}/${values.repo}`);
    store.admit(call, repo, route === `PATCH ${R}`);
    const [fault] = descriptions.flatMap((each) => each.checkRequest(route, address.searchParams, body) ?? []);
    if (fault) throw `${bytes}` === "{}" ? new Refusal(422, fault) : new Error(fault);
    refuseIf(
      body?.body?.length > 65_536 || body?.title?.length > 256,
      422,
      "body is too long (maximum is 65536 characters)",
    );
    if (values.asset_id && headers.accept === "application/octet-stream")
      return [302, {}, { location: `${storage.url}/${values.asset_id}` }];
    const item = values.issue_number && store.item(repo, "issue", values.issue_number);
    const release = repo?.releases?.find(({ id }) => `${id}` === values.release_id);
    const result = routes[route]({ ...values, repo, item, release, body, bytes, query: address.searchParams });
    const [status, answer, more] = Array.isArray(result)
      ? page(address, result)
      : [method === "POST" ? 201 : 200, result];
    return [status, descriptions[0].completeAnswer(route, status, answer), more];
  });
  const stop = () => [server, storage].forEach((each) => each.close());
  return { ...drive(store), target: server.url, stop };
}
