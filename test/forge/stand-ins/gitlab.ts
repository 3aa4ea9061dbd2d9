import * as z from "zod";
import { gitLabAnswers, pathOf } from "./gitlab-answers.js";
import { drive, findRoute, page, Refusal, refuseIf, Store } from "./store.js";

const P = "/projects/{id}";
const flag = z.union([z.boolean(), z.enum(["true", "false"])]);
const text = (length) => z.string().max(length);
const PAGING = { page: z.string(), per_page: z.string() };
const ORDER = { ...PAGING, order_by: z.enum(["created_at", "updated_at"]), sort: z.enum(["asc", "desc"]) };
const LISTING = {
  ...ORDER,
  scope: z.enum(["all"]),
  with_labels_details: flag,
  state: z.enum(["opened", "closed", "all"]),
};
const FILING = { description: text(1_048_576), labels: z.string(), milestone_id: z.int() };
const EDITING = { ...FILING, state_event: z.enum(["close", "reopen"]) };

/**
 * A stand-in for GitLab, written from its API docs, as no package has its description. Each route has the attributes
 * that it requires, those of its other attributes that the stand-in knows, and what it does.
 */
export async function startGitLab(dir, url) {
  const store = new Store(dir, url, { pullRefs: "refs/merge-requests", sharedNumbers: false });
  const uploads = new Map();
  const add = (list, entry) => list[list.push({ id: store.nextId(), ...entry }) - 1];

  const { showProject, showLabel, showMilestone, showItem, showNote, showRelease } = gitLabAnswers(store, uploads);
  const change = (repo, item, { description: body, labels, milestone_id, state_event }) => {
    const milestone = repo.milestones.find(({ id }) => id === milestone_id)?.title;
    const fields = {
      body,
      milestone,
      labels: labels?.split(",").filter(Boolean),
      closed: state_event && state_event === "close",
    };
    return showItem(repo, Object.assign(item, JSON.parse(JSON.stringify(fields))));
  };
  const itemRoutes = (kind, at = `${P}/${pathOf(kind)}`) => ({
    [`GET ${at}`]: [
      {},
      LISTING,
      ({ repo, state, with_labels_details }) =>
        repo.items.flatMap((item) =>
          item.kind !== kind || (state === "opened" && item.closed) ? [] : showItem(repo, item, with_labels_details),
        ),
    ],
    [`PUT ${at}/{iid}`]: [{}, EDITING, ({ repo, iid, ...fields }) => change(repo, store.item(repo, kind, iid), fields)],
    [`GET ${at}/{iid}/notes`]: [
      {},
      ORDER,
      ({ repo, iid, sort }) => {
        const notes = [
          store.post("changed the description", { system: true }),
          ...store.item(repo, kind, iid).comments,
        ].map(showNote);
        return sort === "asc" ? notes : notes.reverse();
      },
    ],
    [`POST ${at}/{iid}/notes`]: [
      { body: text(1_000_000) },
      {},
      ({ repo, iid, body }) => showNote(add(store.item(repo, kind, iid).comments, store.post(body))),
    ],
  });

  const routes = {
    "GET /user": [{}, {}, () => ({ id: 7, username: "team" })],
    "GET /groups/{group}/projects": [
      {},
      { ...ORDER, include_subgroups: flag, with_shared: flag },
      ({ group, include_subgroups }) => {
        const repos = store.repos.filter(({ path }) =>
          new RegExp(`^${group}/${include_subgroups ? ".+" : "[^/]+"}$`).test(path),
        );
        refuseIf(repos.length === 0, 404, "404 Group Not Found");
        return repos.map(showProject);
      },
    ],
    [`GET ${P}`]: [{}, {}, ({ repo }) => showProject(repo)],
    [`PUT ${P}`]: [
      { description: text(2000) },
      {},
      ({ repo, description }) => showProject(Object.assign(repo, { description })),
    ],
    [`POST ${P}/archive`]: [{}, {}, ({ repo }) => showProject(Object.assign(repo, { archived: true }))],
    [`GET ${P}/members/all/7`]: [
      {},
      {},
      ({ repo }) => ({ id: 7, access_level: { read: 20, write: 40, admin: 50 }[repo.role] }),
    ],
    [`GET ${P}/labels`]: [{}, PAGING, ({ repo }) => repo.labels.map(showLabel)],
    [`POST ${P}/labels`]: [
      { name: z.string().regex(/^[^,]+$/), color: z.string().regex(/^#[\da-f]{6}$/) },
      { description: z.string() },
      ({ repo, name, color, description }) => {
        refuseIf(
          repo.labels.some((label) => label.name === name),
          409,
          "Label already exists",
        );
        return showLabel(add(repo.labels, { name, description, color: color.slice(1) }));
      },
    ],
    [`GET ${P}/milestones`]: [
      {},
      { ...PAGING, include_ancestors: flag },
      ({ repo }) => repo.milestones.map(showMilestone),
    ],
    [`POST ${P}/milestones`]: [
      { title: text(255) },
      { description: z.string(), due_date: z.iso.date() },
      ({ repo, title, description, due_date }) =>
        showMilestone(add(repo.milestones, { title, description, due: due_date })),
    ],
    [`PUT ${P}/milestones/{milestone}`]: [
      { state_event: z.enum(["close", "activate"]) },
      { description: z.string() },
      ({ repo, milestone, state_event, description }) =>
        showMilestone(
          Object.assign(
            repo.milestones.find(({ id }) => `${id}` === milestone),
            { closed: state_event === "close", description },
          ),
        ),
    ],
    ...itemRoutes("issue"),
    ...itemRoutes("pull"),
    [`POST ${P}/issues`]: [
      { title: text(255) },
      FILING,
      ({ repo, title, ...fields }) => change(repo, store.addItem(repo, "issue", { title }), fields),
    ],
    [`POST ${P}/issues/{iid}/move`]: [
      { to_project_id: z.int() },
      {},
      ({ repo, iid, to_project_id }) => {
        const [issue, to] = [store.item(repo, "issue", iid), store.repo(`${to_project_id}`)];
        refuseIf(issue.movedTo, 400, "It has been moved");
        const moved = store.addItem(to, "issue", issue);
        Object.assign(issue, { closed: true, movedTo: moved.id });
        return showItem(to, moved);
      },
    ],
    [`POST ${P}/merge_requests`]: [
      { title: text(255), source_branch: z.string(), target_branch: z.string() },
      { ...FILING, squash: flag },
      ({ repo, title, source_branch: head, target_branch: base, ...fields }) =>
        change(
          repo,
          store.addPull(
            repo,
            { title: title.replace(/^Draft: /, ""), draft: title.startsWith("Draft: "), head, base },
            409,
          ),
          fields,
        ),
    ],
    [`GET ${P}/releases`]: [
      {},
      PAGING,
      ({ repo }) => repo.releases.toReversed().map((release) => showRelease(repo, release)),
    ],
    [`POST ${P}/releases`]: [
      { tag_name: z.string() },
      { name: z.string(), description: text(1_000_000), released_at: z.iso.datetime({ offset: true }) },
      ({ repo, tag_name: tag, name: title, description, released_at }) => {
        refuseIf(!store.tip(repo, `refs/tags/${tag}`), 422, "Ref is not specified");
        refuseIf(
          repo.releases.some((release) => release.tag === tag),
          409,
          "Release already exists",
        );
        return showRelease(
          repo,
          add(repo.releases, {
            ...store.post(description),
            tag,
            title,
            draft: false,
            files: [],
            announced: !released_at,
          }),
        );
      },
    ],
    [`PUT ${P}/releases/{tag}`]: [
      {},
      { description: text(1_000_000) },
      ({ repo, release, description }) => showRelease(repo, Object.assign(release, { body: description })),
    ],
    [`POST ${P}/uploads`]: [
      { file: z.instanceof(Blob) },
      {},
      async ({ repo, file }) => {
        const id = store.nextId();
        uploads.set(`${id}`, Buffer.from(await file.arrayBuffer()));
        return { id, url: `/uploads/${id}/file`, full_path: `/-/project/${repo.id}/uploads/${id}/file` };
      },
    ],
    [`GET ${P}/uploads/{secret}/{filename}`]: [{}, {}, ({ secret }) => uploads.get(secret)],
    [`POST ${P}/releases/{tag}/assets/links`]: [
      { name: z.string(), url: z.url() },
      {},
      ({ release, name, url: link }) => {
        refuseIf(
          release.files.some((file) => file.name === name),
          400,
          "name has already been taken",
        );
        return { id: add(release.files, { name, content: uploads.get(link.split("/").at(-2)) }).id, name, url: link };
      },
    ],
  };

  const server = await store.serve(async (call) => {
    const { method, url: address, headers, bytes } = call;
    const { route, values } = findRoute(Object.keys(routes), method, address.pathname.replace(/^\/api\/v4/, ""));
    const repo = values.id && store.repo(values.id);
    store.admit(call, repo, route.endsWith("/archive"));
    const isForm = headers["content-type"]?.startsWith("multipart/");
    const body = isForm
      ? Object.fromEntries(await new Response(bytes, { headers }).formData())
      : JSON.parse(`${bytes}` || "{}");
    const [required, optional, act] = routes[route];
    const schema = z.strictObject({ ...z.object(optional).partial().shape, ...required });
    const { data, error } = schema.safeParse({ ...Object.fromEntries(address.searchParams), ...body });
    if (error) throw `${bytes}` === "{}" ? new Refusal(400, "An attribute is missing") : error;
    if (/^\/[a-z_]+( |$)/m.test(data.body ?? data.description ?? ""))
      throw new Error("GitLab would have run a quick action");
    const result = await act({
      ...data,
      ...values,
      repo,
      release: repo?.releases?.find(({ tag }) => tag === values.tag),
    });
    return Array.isArray(result) ? page(address, result) : [method === "POST" ? 201 : 200, result];
  });
  return { ...drive(store), target: server.url, stop: server.close };
}
