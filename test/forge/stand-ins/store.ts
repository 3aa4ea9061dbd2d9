import { randomUUID } from "node:crypto";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { git } from "../../helpers/git.js";
import { serveHttp } from "../../helpers/servers.js";

const READ_TOKEN = "stand-in-read-token";
/** A server may cap a page below what is asked for. */
export const PAGE_SIZE = 3;

export class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export function refuseIf(condition, status, message) {
  if (condition) throw new Refusal(status, message);
}

/** What a stand-in for a forge holds: real git repositories, and all else in memory. */
export class Store {
  token = randomUUID();
  repos = [];
  /** The ways in which a request or an answer broke the API's description. */
  violations = [];
  #lastId = 100;

  /** With `sharedNumbers`, issues and pull requests are counted together. */
  constructor(dir, url, { pullRefs, sharedNumbers }) {
    Object.assign(this, { dir, url, pullRefs, sharedNumbers });
  }

  nextId() {
    return ++this.#lastId;
  }

  repo(name) {
    const repo = this.repos.find(({ path, id }) => path === name || `${id}` === name);
    refuseIf(!repo, 404, "Not Found");
    return repo;
  }

  addRepo(path, options = {}) {
    const dir = join(this.dir, `${path}.git`);
    mkdirSync(dir, { recursive: true });
    git(dir, "init", "--bare", "--initial-branch=main");
    const lists = { topics: [], labels: [], milestones: [], items: [], releases: [] };
    const settings = { visibility: "private", description: "", archived: false, mergeCommits: true, role: "admin" };
    this.repos.push({ ...lists, ...settings, id: this.nextId(), path, dir, url: `${this.url}/${path}`, ...options });
  }

  tip(repo, ref) {
    return git(repo.dir, "for-each-ref", "--format=%(objectname)", ref);
  }

  item(repo, kind, number) {
    const item = repo.items.find(
      (each) => each.number === Number(number) && (this.sharedNumbers || each.kind === kind),
    );
    refuseIf(!item, 404, "Not Found");
    return item;
  }

  addItem(repo, kind, fields) {
    const counter = this.sharedNumbers ? "count" : `${kind}Count`;
    const number = (repo[counter] = (repo[counter] ?? 0) + 1);
    const item = {
      labels: [],
      comments: [],
      closed: false,
      ...this.post(""),
      ...fields,
      id: this.nextId(),
      kind,
      number,
    };
    repo.items.push(item);
    return item;
  }

  addPull(repo, { head, base, ...fields }, status = 422) {
    const [commit, onto] = [head, base].map((branch) => this.tip(repo, `refs/heads/${branch}`));
    refuseIf(!commit || !onto, status, "No such branch");
    refuseIf(!git(repo.dir, "rev-list", commit, `^${onto}`), status, `No commits between ${base} and ${head}`);
    refuseIf(
      repo.items.some((each) => !each.closed && each.head === head && each.base === base),
      status,
      "It exists",
    );
    const pull = this.addItem(repo, "pull", { ...fields, head, base, commit });
    git(repo.dir, "update-ref", `${this.pullRefs}/${pull.number}/head`, commit);
    return pull;
  }

  post(body, more = {}) {
    return { id: this.nextId(), body, author: "team", date: "2024-03-04T05:06:07Z", ...more };
  }

  /** Serves git, and gives every other request to `handle`, which returns `[status, body, headers]`. */
  serve(handle) {
    return serveHttp(this.dir, (request, response) => {
      if (/\.git\//.test(request.url)) return false;
      void (async () => {
        const bytes = Buffer.concat(await request.toArray());
        const token = request.headers.authorization?.replace("Bearer ", "");
        const call = {
          method: request.method,
          url: new URL(request.url, this.url),
          headers: request.headers,
          bytes,
          token,
        };
        const [status, body, headers] = await handle(call).catch((error) => {
          if (!(error instanceof Refusal)) this.violations.push(`${request.method} ${request.url}: ${error.stack}`);
          return [error.status ?? 400, { message: error.message }];
        });
        const type = Buffer.isBuffer(body) ? "application/octet-stream" : "application/json";
        response.writeHead(status, { "content-type": type, ...headers });
        response.end(Buffer.isBuffer(body) ? body : JSON.stringify(body));
      })();
      return true;
    });
  }

  /** The rules of access that both forges share. */
  admit({ method, token }, repo, changesSettings) {
    refuseIf(token && ![this.token, READ_TOKEN].includes(token), 401, "Bad credentials");
    refuseIf(!token && repo && repo.visibility !== "public", 404, "Not Found");
    refuseIf(method !== "GET" && token !== this.token, 403, "The token's scope is too narrow");
    refuseIf(method !== "GET" && repo?.archived, 403, "The repository is archived");
    refuseIf(changesSettings && repo.role !== "admin", 403, "Forbidden");
  }
}

export function page(url, all) {
  const number = Number(url.searchParams.get("page") ?? 1);
  const next = new URL(url);
  next.searchParams.set("page", number + 1);
  const headers = number * PAGE_SIZE < all.length ? { link: `<${next}>; rel="next"` } : {};
  return [200, all.slice((number - 1) * PAGE_SIZE, number * PAGE_SIZE), headers];
}

/** Finds a request among routes such as `GET /repos/{owner}`, and gives the values of its placeholders. */
export function findRoute(routes, method, path) {
  for (const route of routes) {
    const match = new RegExp(`^${route.replace(/\{(\w+)\}/g, "(?<$1>[^/]+)")}$`).exec(`${method} ${path}`);
    const values = Object.entries(match?.groups ?? {}).map(([name, value]) => [name, decodeURIComponent(value)]);
    if (match) return { route, values: Object.fromEntries(values) };
  }
  throw new Error("The stand-in has no such route");
}

/** What the tests do to a forge and ask of it, done directly in a store. `drive-gitea.ts` has the same for a real one. */
export function drive(store) {
  return {
    token: store.token,
    readToken: READ_TOKEN,
    store,
    violations: store.violations,
    addRepo: (path, options) => store.addRepo(path, options),
    configure: (path, settings) => Object.assign(store.repo(path), settings),
    addLabel: (path, name) =>
      store.repo(path).labels.push({ id: store.nextId(), name, color: "ff0000", description: "Red" }),
    addMilestone: (path, title) =>
      store
        .repo(path)
        .milestones.push({ id: store.nextId(), title, description: "", due: "2030-01-02", closed: false }),
    addIssue: (path, issue) => store.addItem(store.repo(path), "issue", issue).number,
    addComment: (path, number, body, more) =>
      store.item(store.repo(path), "issue", number).comments.push(store.post(body, more)),
    addPull(path, { fork, ...pull }) {
      const repo = store.repo(path);
      if (fork) git(repo.dir, "fetch", store.repo(fork).dir, `${pull.head}:${pull.head}`);
      const made = store.addPull(repo, { ...pull, base: "main", fork });
      if (fork) git(repo.dir, "branch", "-D", pull.head);
      return made.number;
    },
    addRelease(path, { files = {}, ...release }) {
      const stored = Object.entries(files).map(([name, text]) => ({
        id: store.nextId(),
        name,
        content: Buffer.from(text),
      }));
      store.repo(path).releases.push({ ...store.post(""), draft: false, ...release, files: stored });
    },
    merge(path, number) {
      const repo = store.repo(path);
      const pull = Object.assign(store.item(repo, "pull", number), { closed: true });
      const merge = git(
        repo.dir,
        "commit-tree",
        "-p",
        pull.base,
        "-p",
        pull.head,
        "-m",
        "Merge",
        `${pull.head}^{tree}`,
      );
      git(repo.dir, "update-ref", `refs/heads/${pull.base}`, merge);
    },
    read(path) {
      const { items, releases, labels, milestones, description, archived } = store.repo(path);
      const ofKind = (kind) =>
        items.flatMap((item) =>
          item.kind === kind && !item.movedTo ? { ...item, comments: item.comments.map(({ body }) => body) } : [],
        );
      const contents = (files) => Object.fromEntries(files.map(({ name, content }) => [name, `${content}`]));
      return {
        ...{ description, archived, issues: ofKind("issue"), pulls: ofKind("pull") },
        labels: labels.map(({ name }) => name),
        milestones: milestones.map(({ title, due }) => `${title} ${due}`),
        releases: releases.map((release) => ({ ...release, files: contents(release.files) })),
      };
    },
  };
}
